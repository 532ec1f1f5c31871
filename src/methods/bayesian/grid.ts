// Paths on a finite grid, and a grid that follows the distribution of the minimizer (Villemonteix and others, 3 and
// 5.2).

import { fromRows, type Matrix, row } from "../../numerics/matrix.ts";
import type { Stream } from "../../numerics/random.ts";
import { logNormalCdf } from "../../numerics/special.ts";
import { tabulate } from "../../numerics/vector.ts";
import { simulate } from "../../surrogates/simulate.ts";
import { type Belief, floored, logFeasibility } from "./belief.ts";
import { candidates } from "./candidates.ts";
import { squaredGap } from "../space.ts";

/**
 * Paths of the objective, and the same with infinity wherever a path of a limit breaks it or a run is likely to fail.
 */
export interface Paths {
  values: Matrix;
  feasible: Matrix;
}

export function pathsOn({ models, failure }: Belief, grid: Matrix, count: number, random: Stream): Paths {
  const [values, ...limits] = models.map(({ process }) => simulate(process, grid, count, random));
  const fails = failure?.predict(grid).mean;
  if (limits.length === 0 && !fails) return { values, feasible: values };
  const data = values.data.map((value, at) =>
    limits.some(({ data }) => data[at] > 0) || (fails && fails[at % grid.rows] > 0) ? Infinity : value
  );
  return { values, feasible: { ...values, data } };
}

/** The place and value of each path's minimum. The value is infinite if the path has no feasible point. */
export function minimaOf(paths: Matrix): { place: number; value: number }[] {
  return tabulate(paths.rows, (p) => {
    const path = row(paths, p);
    let place = 0;
    for (let g = 1; g < path.length; g++) if (path[g] < path[place]) place = g;
    return { place, value: path[place] };
  });
}

/** For each point, the share of the paths that are least there (equation 8). */
export function minimizerShares(paths: Matrix): number[] {
  const shares = tabulate(paths.columns, () => 0);
  for (const { place, value } of minimaOf(paths)) if (value < Infinity) shares[place] += 1 / paths.rows;
  return shares;
}

/** Grid points lie on a lattice of this many steps. With no such floor, refining one valley would never stop paying. */
const LATTICE = 512;

/**
 * Up to `size` points of the cube. A first grid is drawn by the probability of improving on the best run. The points at
 * which paths on it are least then stay, and have others put around them.
 */
export function resampledGrid(belief: Belief, size: number, random: Stream): number[][] {
  const { setting: { space }, models: [{ process }], target, ranked } = belief;
  const distinct = (units: number[][]): number[][] => {
    const rounded = units.map((unit) =>
      space.snap(unit.map((u, j) => space.isInteger[j] ? u : Math.round(u * LATTICE) / LATTICE))
    );
    return [...new Map(rounded.map((unit) => [unit.join(), unit])).values()];
  };

  const { far, near } = candidates(belief, 1 / LATTICE, random);
  const pool = distinct([...far, ...near]);
  const units = fromRows(pool);
  const { mean, variance } = process.predict(units);
  const feasibility = logFeasibility(belief, units);

  // Adding Gumbel numbers to the logarithms of weights, and sorting, draws without replacement.
  const drawn = pool.map((unit, i) => {
    const improves = target < Infinity
      ? logNormalCdf((target - mean[i]) / Math.sqrt(floored(process, variance[i])))
      : 0;
    return { unit, key: improves + feasibility[i] - Math.log(-Math.log(random.uniform())) };
  }).sort((a, b) => b.key - a.key).map(({ unit }) => unit);
  const first = distinct([...ranked.slice(0, 1).map(({ point }) => space.toUnit(point)), ...drawn.slice(0, size - 1)]);

  const winners = minimaOf(pathsOn(belief, fromRows(first), Math.ceil(size / 2), random).feasible)
    .filter(({ value }) => value < Infinity).map(({ place }) => first[place]);
  const children = winners.map((unit) => {
    const gap = first.reduce((least, other) => other === unit ? least : Math.min(least, squaredGap(unit, other)), 1);
    return space.near(unit, Math.sqrt(gap / space.dimension), random);
  });
  return distinct([...first.slice(0, 1), ...winners, ...children, ...first]).slice(0, size);
}
