// EGO's choice: the design with the greatest expected improvement, times the probability that it is feasible.
//
// Logarithms keep a slope where the improvement itself underflows. Under noise, the improvement is on the best
// prediction and not the luckiest value, and is discounted where a run would add little (Huang and others, 2006).

import { fromRows, type Matrix } from "../../numerics/matrix.ts";
import type { Stream } from "../../numerics/random.ts";
import { minimizeInBox, type Probe } from "../../numerics/solvers/box_minimizer.ts";
import type { Box } from "../../numerics/solvers/smooth_function.ts";
import { logNormalCdf, logNormalDensity, logNormalExcess } from "../../numerics/special.ts";
import { addScaled, sum } from "../../numerics/vector.ts";
import type { GaussianProcess } from "../../surrogates/gaussian_process.ts";
import { predictionGradients } from "../../surrogates/gradient.ts";
import { type Belief, floored, hurdles } from "./belief.ts";
import { candidates } from "./candidates.ts";

/** The logarithm of the expected amount by which a normal value falls below `target`. */
export function logExpectedImprovement(mean: number, sd: number, target: number): number {
  return Math.log(sd) + logNormalExcess((target - mean) / sd);
}

/** One factor of the criterion as a function of a prediction: its logarithm, and that one's two derivatives. */
interface Factor {
  process: GaussianProcess;
  log(mean: number, variance: number): number;
  slopes(mean: number, variance: number): [number, number];
}

function improvement({ models: [{ process, noise }], target }: Belief): Factor {
  return {
    process,
    log(mean, variance) {
      const total = variance + noise;
      const discount = variance / (total + Math.sqrt(noise * total));
      return logExpectedImprovement(mean, Math.sqrt(variance), target) + Math.log(discount);
    },
    slopes(mean, variance) {
      const sd = Math.sqrt(variance);
      const u = (target - mean) / sd;
      const log = logNormalExcess(u);
      const total = variance + noise;
      const discount = 1 / variance - (1 + Math.sqrt(noise / total) / 2) / (total + Math.sqrt(noise * total));
      return [-Math.exp(logNormalCdf(u) - log) / sd, Math.exp(logNormalDensity(u) - log) / (2 * variance) + discount];
    },
  };
}

function feasibility({ process, noise }: ReturnType<typeof hurdles>[number]): Factor {
  return {
    process,
    log: (mean, variance) => logNormalCdf(-mean / Math.sqrt(variance + noise)),
    slopes(mean, variance) {
      const sd = Math.sqrt(variance + noise);
      const u = -mean / sd;
      const hazard = Math.exp(logNormalDensity(u) - logNormalCdf(u));
      return [-hazard / sd, -hazard * u / (2 * sd * sd)];
    },
  };
}

/** Until a run meets the limits, the only aim is to find one that does. */
function factorsOf(belief: Belief): Factor[] {
  return [...belief.target < Infinity ? [improvement(belief)] : [], ...hurdles(belief).map(feasibility)];
}

function logsAt(factors: Factor[], units: Matrix): Float64Array {
  const logs = new Float64Array(units.rows);
  for (const { process, log } of factors) {
    const { mean, variance } = process.predict(units);
    for (let i = 0; i < logs.length; i++) logs[i] += log(mean[i], floored(process, variance[i]));
  }
  return logs;
}

/** The negative logarithm of the criterion, with its gradient. */
export function probeCriterion(belief: Belief, unit: number[]): Probe {
  const parts = factorsOf(belief).map((factor) => {
    const { mean, variance } = factor.process.predict(fromRows([unit]));
    return { ...factor, mean: mean[0], variance: floored(factor.process, variance[0]) };
  });
  return {
    value: -sum(parts.map(({ log, mean, variance }) => log(mean, variance))),
    derivatives: () => ({
      gradient: parts.reduce((total, { process, slopes, mean, variance }) => {
        const [byMean, byVariance] = slopes(mean, variance);
        const gradients = predictionGradients(process, unit);
        const next = addScaled(addScaled(total, -byMean, gradients.mean), -byVariance, gradients.variance);
        return next.every(Number.isFinite) ? next : total;
      }, unit.map(() => 0)),
    }),
  };
}

/** This many of the best far candidates are polished, and as many of the near ones. */
const POLISHED = 3;
/** Candidates come as near to a run as this share of the space. */
const FINEST = 1e-4;

/** A point of the cube, with the logarithm of its criterion. */
export interface Choice {
  unit: number[];
  log: number;
}

type Test = (unit: number[]) => boolean;

/** The best few of the points that are not taken, each moved uphill within the box. */
export function polish(belief: Belief, units: number[][], box: Box, isTaken: Test): Choice[] {
  const { space } = belief.setting;
  const logs = logsAt(factorsOf(belief), fromRows(units, space.dimension));
  const starts: Choice[] = [];
  for (const entry of units.map((unit, i) => ({ unit, log: logs[i] })).sort((a, b) => b.log - a.log)) {
    if (!isTaken(entry.unit)) starts.push(entry);
    if (starts.length === POLISHED) break;
  }

  return starts.map((start) => {
    const [lower, upper] = [box.lower, box.upper].map((bound) =>
      start.unit.map((u, j) => space.isInteger[j] ? u : bound[j])
    );
    const effort = { tolerance: 1e-3, maxIterations: 25, maxStep: 0.1 };
    const { x, value } = minimizeInBox((unit) => probeCriterion(belief, unit), start.unit, { lower, upper }, effort);
    if (!space.allowed) return isTaken(x) ? start : { unit: x, log: -value };

    const unit = space.snap(x);
    const log = -probeCriterion(belief, unit).value;
    return isTaken(unit) || !(log > start.log) ? start : { unit, log };
  });
}

/** The best choice, with its improvement as a share of the objective's range. */
export function bestOf({ models: [{ scale }], target }: Belief, choices: Choice[]): Choice | undefined {
  const [best] = choices.sort((a, b) => b.log - a.log);
  const stretch = scale.slope(scale.back(target)) * scale.range;
  return best && { unit: best.unit, log: target < Infinity ? best.log - Math.log(stretch) : Infinity };
}

export function chooseByImprovement(belief: Belief, isTaken: Test, random: Stream): Choice | undefined {
  const { far, near } = candidates(belief, FINEST, random);
  return bestOf(belief, [far, near].flatMap((units) => polish(belief, units, belief.setting.space.cube, isTaken)));
}
