// Where a criterion is worth computing, and the best predicted design near a point.

import { fromRows } from "../../numerics/matrix.ts";
import type { Stream } from "../../numerics/random.ts";
import { evolve } from "../../numerics/solvers/differential_evolution.ts";
import { tabulate } from "../../numerics/vector.ts";
import { type Belief, scoresAt } from "./belief.ts";

/**
 * Points spread over the whole space, and points around the better runs at distances from `finest` to a third of it.
 */
export function candidates(
  { setting: { space }, ranked }: Belief,
  finest: number,
  random: Stream,
): { far: number[][]; near: number[][] } {
  const nearCount = ranked.length > 0 ? 300 + 30 * space.dimension : 0;
  const farCount = 500 + 100 * space.dimension;
  const near = tabulate(nearCount, () => {
    // The cube of a uniform number favours the first ranks, and the distance is uniform in its logarithm.
    const { point } = ranked[Math.floor(random.uniform() ** 3 * ranked.length)];
    return space.near(space.toUnit(point), finest * (0.3 / finest) ** random.uniform(), random);
  });
  return { far: space.spread(farCount, random), near };
}

/** The point of the cube with the best prediction in the valley of `unit`. */
export function bestNear(belief: Belief, unit: number[], random: Stream): number[] {
  const { space } = belief.setting;
  const size = 10 + 3 * space.dimension;
  const starts = [unit, ...tabulate(2 * size, () => space.near(unit, 0.03 * random.uniform() ** 2, random))];
  const scores = (units: number[][]): ReturnType<typeof scoresAt> =>
    scoresAt(belief, fromRows(units.map((u) => space.snap(u))));
  return space.snap(evolve(scores, starts, space.cube, { size, generations: 25 + 5 * space.dimension, random }));
}
