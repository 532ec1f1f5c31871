// Gradient descent on differences of noisy values: Kiefer and Wolfowitz (1952), who move one variable at a time, and
// Spall's simultaneous perturbation, SPSA (1992), which moves all at once. Both have Spall's decays of the step and of
// the difference. Neither knows of constraints, so they descend an augmented Lagrangian.
//
// Each output is divided by the running size of its gradient. One set of gains then serves problems of any scale,
// which stands in for the tuning that a user would do for each. The default gains are about the best of a grid of 72, on
// the thesis' eight problems from four starts that the default comparison does not use.

import { project } from "../../src/numerics/solvers/smooth_function.ts";
import { addScaled, average, dot, norm, tabulate } from "../../src/numerics/vector.ts";
import type { Oracle } from "../../src/methods/oracle.ts";
import type { BaselineSettings } from "./baseline.ts";

export interface Gains {
  /** The length of the first step, and of the first difference, in the variables' units. */
  step: number;
  difference: number;
  /** The penalty on a violation, over the length of the step. */
  penalty: number;
}

/** The share of a gradient's size that is forgotten in each iteration. */
const FORGETTING = 0.1;
/** Spall's exponents, with which the step and the difference shrink over the iterations. */
const DECAY = { step: 0.602, difference: 0.101 };
/** A multiplier is at most this, so that a limit that stays broken does not drown the objective. */
const MAX_MULTIPLIER = 3;

async function descend(
  oracle: Oracle,
  settings: BaselineSettings,
  gains: Gains,
  directions: () => number[][],
): Promise<void> {
  const multipliers: number[] = [];
  const sizes: number[] = [];
  let x = settings.start;
  let along = directions();
  const total = oracle.remaining / (2 * along.length);
  for (let k = 0; k + 1 <= total; k++) {
    if (k > 0) along = directions();
    const step = gains.step / (1 + k / (1 + total / 20)) ** DECAY.step;
    const difference = gains.difference / (k + 1) ** DECAY.difference;
    const points = along.flatMap((d) => [difference, -difference].map((h) => project(addScaled(x, h, d), oracle.box)));
    const seen = (await oracle.observe(points)).map((observation) => observation?.values);
    if (!seen.every((values) => values !== undefined)) continue;

    const move = seen[0].reduce((sum: number[], _, j) => {
      const slopes = along.map((_, i) => (seen[2 * i][j] - seen[2 * i + 1][j]) / (2 * difference));
      const gradient = along.reduce((g, direction, i) => addScaled(g, slopes[i], direction), x.map(() => 0));
      sizes[j] = (sizes[j] ?? dot(gradient, gradient)) * (1 - FORGETTING) + FORGETTING * dot(gradient, gradient);
      const size = Math.sqrt(sizes[j]) || 1;
      const distance = average(seen.map((values) => values[j])) / size;
      if (j === 0) return addScaled(sum, 1 / size, gradient);
      const weight = Math.max(0, (multipliers[j] ?? 0) + gains.penalty * distance / step);
      multipliers[j] = Math.min(MAX_MULTIPLIER, (multipliers[j] ?? 0) * 0.8 + 0.2 * weight);
      return addScaled(sum, weight / size, gradient);
    }, x.map(() => 0));
    x = project(addScaled(x, -step / Math.max(1, norm(move)), move), oracle.box);
    settings.onIteration({ point: x });
  }
}

export function spsa(
  oracle: Oracle,
  settings: BaselineSettings,
  gains: Gains = { step: 0.6, difference: 0.3, penalty: 0.3 },
): Promise<void> {
  const { start, random } = settings;
  return descend(oracle, settings, gains, () => [start.map(() => (2 * random.below(2) - 1) / Math.sqrt(start.length))]);
}

export function kieferWolfowitz(
  oracle: Oracle,
  settings: BaselineSettings,
  gains: Gains = { step: 0.5, difference: 0.3, penalty: 0.9 },
): Promise<void> {
  const n = settings.start.length;
  return descend(oracle, settings, gains, () => tabulate(n, (i) => tabulate(n, (j) => Number(i === j))));
}
