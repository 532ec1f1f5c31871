// The distinct places where the minimum may lie, and the probability that it is far below the best run.

import { fromRows, row } from "../../numerics/matrix.ts";
import type { Stream } from "../../numerics/random.ts";
import { compareScores, type Score } from "../../numerics/solvers/differential_evolution.ts";
import { addScaled, average, tabulate } from "../../numerics/vector.ts";
import { type Belief, scoresAt } from "./belief.ts";
import { bestNear } from "./candidates.ts";
import { minimaOf, minimizerShares, pathsOn, resampledGrid } from "./grid.ts";
import { squaredGap } from "./space.ts";

const GRID = 300, PATHS = 500;
/** Valleys beyond this many are not refined, and those less likely than this are not listed. */
const MOST_VALLEYS = 12, LEAST_PROBABILITY = 0.01;
/** Without a tolerance, objectives that differ by this share of their range are ties. */
const TIE = 2e-5;

/** Points of the cube in one valley of the prediction, the best first. */
type Valley = number[][];

/** Joins each group to the nearest better one that no ridge of the prediction parts it from. */
function joinValleys(belief: Belief, groups: Valley[], tie: number): Valley[] {
  const scores = scoresAt(belief, fromRows(groups.map(([best]) => best)), 0), valleys: Valley[] = [];
  const isRidge = (between: Score, end: Score): boolean =>
    between.violation > end.violation + 1 || (end.violation === 0 && between.value > end.value + tie);
  for (const i of groups.map((_, i) => i).sort((i, j) => compareScores(scores[i], scores[j]))) {
    const [from] = groups[i];
    const nearest = valleys.flatMap((valley) => valley.map((unit) => ({ valley, unit, gap: squaredGap(from, unit) })))
      .sort((a, b) => a.gap - b.gap).slice(0, 1);
    const home = [...nearest, ...valleys.map((valley) => ({ valley, unit: valley[0] }))].find(({ unit }) => {
      const way = addScaled(unit, -1, from),
        line = tabulate(5, (k) => belief.setting.space.snap(addScaled(from, (k + 1) / 6, way)));
      const [end, ...between] = scoresAt(belief, fromRows([unit, ...line]), 0);
      return !between.some((score) => isRidge(score, end.value > scores[i].value ? end : scores[i]));
    });
    if (home) home.valley.push(...groups[i]);
    else valleys.push([...groups[i]]);
  }
  return valleys;
}

/** The best run's objective less `tolerance`, on the scale of its model. */
function clearlyBetter({ models: [{ scale }], target }: Belief, tolerance: number): number {
  return scale.forward(scale.back(target) - tolerance);
}

/** The distribution of the minimizer. */
export interface MinimizerLaw {
  /** The best point of each likely valley, the likeliest first. Valleys that tie on a path share it. */
  valleys: { unit: number[]; probability: number }[];
  /** Single points, with the share of the paths that are least there. */
  points: { unit: number[]; probability: number }[];
}

export function minimizerLaw(belief: Belief, tolerance: number | undefined, random: Stream): MinimizerLaw {
  const { setting: { space }, ranked, target } = belief, grid = resampledGrid(belief, GRID, random);
  const tie = tolerance !== undefined && target < Infinity ? target - clearlyBetter(belief, tolerance) : TIE;
  const shares = minimizerShares(pathsOn(belief, fromRows(grid), PATHS, random).feasible);
  const points = grid.map((unit, g) => ({ unit, probability: shares[g] })).filter(({ probability }) => probability > 0);
  if (points.length === 0) return { valleys: [], points };
  // The better runs bring in valleys that are known so well that the grid has no point low enough in them.
  const runs = ranked.slice(0, Math.min(60, Math.ceil(ranked.length / 2))).map(({ point }) => space.toUnit(point));
  const rough = joinValleys(belief, [...points.map(({ unit }) => unit), ...runs].map((unit) => [unit]), tie);
  const refined = rough.map((valley, k) =>
    k < MOST_VALLEYS ? [bestNear(belief, valley[0], random), ...valley] : valley
  );
  const valleys = joinValleys(belief, refined, tie), owners = valleys.flatMap((valley, k) => valley.map(() => k));
  const { feasible } = pathsOn(belief, fromRows(valleys.flat()), PATHS, random), votes = valleys.map(() => 0);
  minimaOf(feasible).forEach(({ value }, p) => {
    const path = row(feasible, p), tied = new Set(owners.filter((_, g) => path[g] < value + tie));
    for (const k of tied) votes[k] += 1 / tied.size;
  });
  const likely = valleys.map(([unit], k) => ({ unit, probability: votes[k] / PATHS }))
    .filter(({ probability }) => probability >= LEAST_PROBABILITY);
  return { valleys: likely.sort((a, b) => b.probability - a.probability), points };
}

/** P(F* < fMin - delta). The paper's stopping rule has + delta, with which this never falls below one half. */
export function chanceOfBetter(belief: Belief, tolerance: number, random: Stream): number {
  const grid = resampledGrid(belief, GRID, random), level = clearlyBetter(belief, tolerance);
  grid.push(bestNear(belief, belief.setting.space.toUnit(belief.ranked[0].point), random));
  const { feasible } = pathsOn(belief, fromRows(grid), PATHS, random);
  return average(minimaOf(feasible).map(({ value }) => Number(value < level)));
}
