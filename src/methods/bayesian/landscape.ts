// What a global search believes at its end, as data for pictures.

import type { Reading } from "../../estimators/reading.ts";
import { sum, tabulate } from "../../numerics/vector.ts";
import type { Landscape } from "../method.ts";
import type { Incumbent } from "../oracle.ts";
import type { Space } from "../space.ts";
import { type Belief, believedAt, type Run } from "./belief.ts";
import type { MinimizerLaw } from "./minimizers.ts";

/** The points along one variable, and along each side of the map of two. */
const POINTS = { slice: 101, surface: 41 };

type Predict = (unit: number[]) => Reading;

/** Adding 0 turns -0, which JSON does not keep, into 0. */
function plain(x: number): number {
  return x + 0;
}

function sliceAlong(j: number, centre: number[], space: Space, predict: Predict): Landscape["slices"][number] {
  const shares = tabulate(POINTS.slice, (k) => space.snap(centre.with(j, k / (POINTS.slice - 1)))[j]);
  return [...new Set(shares)].map((share) => {
    const unit = centre.with(j, share);
    const { value, variance } = predict(unit);
    return { at: plain(space.toPoint(unit)[j]), value: plain(value), standardError: Math.sqrt(variance) };
  });
}

function surfaceOver(space: Space, predict: Predict): number[][] {
  const lower = space.toPoint(space.cube.lower);
  const upper = space.toPoint(space.cube.upper);
  const side = POINTS.surface;
  return tabulate(side ** 2, (k) => {
    const node = [k % side, Math.floor(k / side)].map((i) => i / (side - 1));
    return [...node.map((u, j) => lower[j] + u * (upper[j] - lower[j])), plain(predict(node).value)];
  });
}

/** `objectiveOf` turns what the search believes into the problem's own objective. */
export function landscapeOf(
  belief: Belief,
  { variables, best, runs, law }: { variables: string[]; best: number[]; runs: readonly Run[]; law: MinimizerLaw },
  objectiveOf: (believed: Incumbent) => Reading,
): Landscape {
  const { space } = belief.setting;
  const predict: Predict = (unit) => objectiveOf(believedAt(belief, space.snap(unit)));
  const seenAt = ({ point, observation }: Run): number | null => {
    if (!observation) return null;
    return plain(objectiveOf({ ...observation, point, variances: observation.values.map(() => 0) }).value);
  };
  const total = sum(law.points.map(({ probability }) => probability));
  return {
    variables,
    runs: runs.map((run) => ({ at: run.point.map(plain), objective: seenAt(run) })),
    slices: variables.map((_, j) => sliceAlong(j, space.toUnit(best), space, predict)),
    surface: variables.length === 2 ? surfaceOver(space, predict) : [],
    minimizer: law.points.map(({ unit, probability }) => ({
      at: space.toPoint(unit).map(plain),
      probability: probability / total,
    })),
  };
}
