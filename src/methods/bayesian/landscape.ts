// What a global search believes at its end, as data for pictures.

import { type Belief, believedAt, type Run } from "./belief.ts";
import type { MinimizerLaw } from "./minimizers.ts";
import { sum, tabulate } from "../../numerics/vector.ts";
import type { Incumbent } from "../oracle.ts";
import type { Landscape, MeasureEstimate } from "../../study/results.ts";

const SLICE_POINTS = 101;
const SURFACE_POINTS = 41;

/** `objectiveOf` turns what the search believes into the problem's own objective. */
export function landscapeOf(
  belief: Belief,
  { variables, best, runs, law }: { variables: string[]; best: number[]; runs: readonly Run[]; law: MinimizerLaw },
  objectiveOf: (believed: Incumbent) => MeasureEstimate,
): Landscape {
  const { space } = belief.setting;
  const centre = space.toUnit(best);
  const predict = (unit: number[]): MeasureEstimate => objectiveOf(believedAt(belief, space.snap(unit)));
  const slices = variables.map((_, j) => {
    const shares = tabulate(SLICE_POINTS, (k) => space.snap(centre.with(j, k / (SLICE_POINTS - 1)))[j]);
    return [...new Set(shares)].map((share) => {
      const unit = centre.with(j, share);
      const { value, standardError } = predict(unit);
      return { at: space.toPoint(unit)[j] + 0, value, standardError };
    });
  });
  const node = (k: number): number[] =>
    [k % SURFACE_POINTS, Math.floor(k / SURFACE_POINTS)].map((i) => i / (SURFACE_POINTS - 1));
  const [lower, upper] = [space.cube.lower, space.cube.upper].map((corner) => space.toPoint(corner));
  const surface = tabulate(
    variables.length === 2 ? SURFACE_POINTS ** 2 : 0,
    (k) => [...node(k).map((u, j) => lower[j] + u * (upper[j] - lower[j])), predict(node(k)).value],
  );
  const total = sum(law.points.map(({ probability }) => probability));
  return {
    variables,
    runs: runs.map(({ point, observation }) => ({
      at: point.map((x) => x + 0),
      objective: observation
        ? objectiveOf({ ...observation, point, variances: observation.values.map(() => 0) }).value
        : null,
    })),
    slices,
    surface,
    minimizer: law.points.map(({ unit, probability }) => ({
      at: space.toPoint(unit).map((x) => x + 0),
      probability: probability / total,
    })),
  };
}
