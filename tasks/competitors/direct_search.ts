// Mesh adaptive direct search on an oracle. It is the algorithm at the heart of NOMAD, and not NOMAD itself, which adds
// searches on quadratic models and by Nelder and Mead's method.

import { meshSteps } from "../../src/numerics/solvers/mesh_search.ts";
import { sum } from "../../src/numerics/vector.ts";
import type { Oracle } from "../../src/methods/oracle.ts";
import { Space } from "../../src/methods/space.ts";
import type { BaselineSettings } from "./baseline.ts";

/** The oracle's bounds, and `reach` from the start where it has none. */
export function spaceAround(oracle: Oracle, { start, isInteger = [] }: BaselineSettings, reach: number): Space {
  const [lower, upper] = [oracle.box.lower, oracle.box.upper].map((faces) =>
    faces.map((face, i) => Number.isFinite(face) ? face : start[i] + Math.sign(face) * reach)
  );
  return new Space({ lower, upper }, isInteger);
}

/** The sum of the squares of the constraints' positive parts. */
export function squaredViolation(values: number[]): number {
  return sum(values.slice(1).map((value) => Math.max(0, value) ** 2));
}

/** Far enough to hold any sensible design. The first frame is an eighth of the space. */
const REACH = 16;

export async function directSearch(oracle: Oracle, settings: BaselineSettings): Promise<void> {
  const { start, random, onIteration } = settings;
  const space = spaceAround(oracle, settings, REACH);
  const steps = meshSteps([space.toUnit(start)], {
    evaluations: Infinity,
    random,
    isOpportunistic: true,
    grains: space.grains,
  });

  // Rounding to integers makes many trials the same. Like NOMAD, it runs no point twice.
  const known = new Map<string, number[] | undefined>();
  let step = steps.next([]);
  for (;;) {
    const { points: [unit], best: [best] } = step.value;
    if (best) onIteration({ point: space.toPoint(best.point) });
    if (step.done || oracle.remaining < 1) return;

    const point = space.toPoint(unit);
    const key = point.join();
    if (!known.has(key)) known.set(key, (await oracle.observe([point]))[0]?.values);
    const values = known.get(key);
    step = steps.next([{ values: [values?.[0] ?? Infinity], violation: values ? squaredViolation(values) : Infinity }]);
  }
}
