// The best design on models that are cheap to ask.

import { sobol } from "../../numerics/designs.ts";
import type { Stream } from "../../numerics/random.ts";
import { compareScores, evolve, type Score } from "../../numerics/solvers/differential_evolution.ts";
import { type Box, project } from "../../numerics/solvers/smooth_function.ts";
import { tabulate } from "../../numerics/vector.ts";
import { designMap } from "../../problem/design/design_map.ts";
import type { CheckedProblem } from "../../problem/problem.ts";

/** A box in which some sides are lists of choices: `choices` has the number of those, and 0 for any other side. */
type SearchBox = Box & { choices?: number[] };

/** Every point of the regular grid with `nodes` along each side of the box, or with every choice. */
export function gridOver({ lower, upper, choices }: SearchBox, nodes: number): number[][] {
  function side(j: number): number[] {
    if (lower[j] === upper[j]) return [lower[j]];
    const count = choices?.[j] || nodes;
    return tabulate(count, (k) => k === count - 1 ? upper[j] : lower[j] + (upper[j] - lower[j]) * k / (count - 1));
  }
  return lower.reduce((points: number[][], _, j) => points.flatMap((point) => side(j).map((x) => [...point, x])), [[]]);
}

/** Points all over the box: a grid in one or two variables, and a Sobol design in more. */
function spreadOver(box: SearchBox, random: Stream): number[][] {
  const { lower, upper } = box;
  if (lower.length <= 2) return gridOver(box, lower.length === 1 ? 400 : 45);
  return sobol(1024, lower.length, random).map((u) => u.map((share, j) => lower[j] + share * (upper[j] - lower[j])));
}

/** The points that the search moves have an entry for each variable: on its axis, or 0 if it has none. */
interface Region {
  box: SearchBox;
  /** The point of the box that is nearest to a design, and the allowed design that is nearest to a point. */
  toPoint(design: number[]): number[];
  toDesign(point: number[]): number[];
}

function regionOf(problem: CheckedProblem): Region {
  const map = designMap(problem);
  const axes = problem.variables.map((variable) => map.axes.find(({ name }) => name === variable.name));
  const box = {
    lower: axes.map((axis) => axis?.min ?? 0),
    upper: axes.map((axis) => axis?.max ?? 0),
    choices: axes.map((axis) => axis?.choices ?? 0),
  };
  return {
    box,
    toPoint: (design) => project(axes.map((axis, j) => axis?.fromValue(design[j]) ?? 0), box),
    toDesign(point) {
      const free = point.filter((_, j) => axes[j]).map((x, j) => map.axes[j].integer ? Math.round(x) : x);
      return map.toDesign(map.allowed?.nearest(free) ?? free);
    },
  };
}

/** At most this many of the data's own designs are starts. */
const MAX_DESIGNS = 1000;

/**
 * With `nodes`, the best design of that grid. Otherwise an evolution from the best of the data's own designs and a
 * grid, or in more than two variables a Sobol design.
 */
export function searchDesigns(
  scoresAt: (designs: number[][]) => Score[],
  problem: CheckedProblem,
  { designs, nodes, random }: { designs: number[][]; nodes?: number; random: Stream },
): number[] {
  const { box, toPoint, toDesign } = regionOf(problem);
  const n = box.lower.length;
  const score = (points: number[][]): Score[] => scoresAt(points.map(toDesign));
  if (nodes !== undefined) {
    const grid = gridOver(box, nodes);
    const scores = score(grid);
    return toDesign(grid[scores.reduce((best, other, i) => compareScores(other, scores[best]) < 0 ? i : best, 0)]);
  }

  const starts = [...spreadOver(box, random), ...designs.slice(0, MAX_DESIGNS).map(toPoint)];
  const effort = { size: Math.min(20 + 4 * n, 100), generations: Math.min(20 + 6 * n, 150), random };
  return toDesign(evolve(score, starts, box, effort));
}
