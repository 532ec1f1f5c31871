// Sorts points into the valleys of the prediction.

import { fromRows } from "../../numerics/matrix.ts";
import { compareScores, type Score } from "../../numerics/solvers/differential_evolution.ts";
import { tabulate } from "../../numerics/vector.ts";
import { type Belief, scoresAt } from "./belief.ts";

/** Points of the cube in one valley of the prediction, the best first. */
type Valley = number[][];

/** A ridge is looked for at this many points, evenly spaced between two others. */
const PROBES = 5;

/** Joins each group to a better one that no ridge parts it from. A ridge rises above the objective `rim(floor)`. */
export function joinValleys(belief: Belief, groups: Valley[], rim: (floor: number) => number): Valley[] {
  const scores = scoresAt(belief, fromRows(groups.map(([best]) => best)), 0);
  const { space } = belief.setting;
  const valleys: Valley[] = [];
  const { scale } = belief.models[0];
  const isRidge = (between: Score, end: Score): boolean =>
    between.violation > end.violation + 1 ||
    (end.violation === 0 && scale.back(between.value) > rim(scale.back(end.value)));

  for (const i of groups.map((_, i) => i).sort((i, j) => compareScores(scores[i], scores[j]))) {
    const [from] = groups[i];
    const nearest = valleys.flatMap((valley) => valley.map((unit) => ({ valley, unit, gap: space.gap(from, unit) })))
      .sort((a, b) => a.gap - b.gap).slice(0, 1);
    const home = [...nearest, ...valleys.map((valley) => ({ valley, unit: valley[0] }))].find(({ unit }) => {
      const line = tabulate(PROBES, (k) => space.between(from, unit, (k + 1) / (PROBES + 1)));
      const [end, ...between] = scoresAt(belief, fromRows([unit, ...line]), 0);
      return !between.some((score) => isRidge(score, end.value > scores[i].value ? end : scores[i]));
    });
    if (home) home.valley.push(...groups[i]);
    else valleys.push([...groups[i]]);
  }
  return valleys;
}
