// The best design on models that are cheap to ask.

import { sobol } from "../../numerics/designs.ts";
import { fromRows, type Matrix, rowRange, toRows } from "../../numerics/matrix.ts";
import type { Stream } from "../../numerics/random.ts";
import { compareScores, evolve, type Score } from "../../numerics/solvers/differential_evolution.ts";
import { type Box, project } from "../../numerics/solvers/smooth_function.ts";
import { tabulate } from "../../numerics/vector.ts";

/** Every point of the regular grid with `nodes` along each side of the box. */
export function gridOver({ lower, upper }: Box, nodes: number): number[][] {
  const side = (j: number): number[] =>
    lower[j] === upper[j]
      ? [lower[j]]
      : tabulate(nodes, (k) => k === nodes - 1 ? upper[j] : lower[j] + (upper[j] - lower[j]) * k / (nodes - 1));
  return lower.reduce((points: number[][], _, j) => points.flatMap((point) => side(j).map((x) => [...point, x])), [[]]);
}

/** Points all over the box: a grid in one or two variables, and a Sobol design in more. */
function spreadOver(box: Box, random: Stream): number[][] {
  const { lower, upper } = box;
  if (lower.length <= 2) return gridOver(box, lower.length === 1 ? 400 : 45);
  return sobol(1024, lower.length, random).map((u) => u.map((share, j) => lower[j] + share * (upper[j] - lower[j])));
}

/** At most this many of the data's own designs are starts. */
const MAX_DESIGNS = 1000;

/**
 * With `nodes`, the best point of that grid. Otherwise an evolution from the best of the data's own designs and a
 * grid, or in more than two variables a Sobol design. `snap` moves a point to one that is allowed.
 */
export function searchDesigns(
  scoresAt: (points: Matrix) => Score[],
  box: Box,
  { designs, nodes, snap, random }: {
    designs: Matrix;
    nodes?: number;
    snap: (point: number[]) => number[];
    random: Stream;
  },
): number[] {
  const n = box.lower.length;
  const score = (points: number[][]): Score[] => scoresAt(fromRows(points.map(snap)));
  if (nodes !== undefined) {
    const grid = gridOver(box, nodes);
    const scores = score(grid);
    return snap(grid[scores.reduce((best, other, i) => compareScores(other, scores[best]) < 0 ? i : best, 0)]);
  }

  const known = toRows(rowRange(designs, 0, MAX_DESIGNS)).map((design) => project(design, box));
  const starts = [...spreadOver(box, random), ...known];
  const effort = { size: Math.min(20 + 4 * n, 100), generations: Math.min(20 + 6 * n, 150), random };
  return snap(evolve(score, starts, box, effort));
}
