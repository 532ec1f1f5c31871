// How many samples each level should have (thesis 6.26 and 12.10 to 12.39).

import { dot, maxNorm, sum } from "../../numerics/vector.ts";
import { errorAt, type LevelError } from "../moment_measures.ts";

/** What one measure asks of an allocation. */
export interface Demand {
  errors: LevelError[];
  /** The most variance allowed; under a budget, its size relative to the other demands'. */
  target: number;
}

/** The levels in use. Nothing is taken back, so an allocation is never below `counts`. */
export interface Levels {
  costs: readonly number[];
  counts: readonly number[];
}

/** The closed form 12.39 for each measure, and of those the most on each level. */
function analyticShape(demands: Demand[], { costs, counts }: Levels): number[] {
  const shapes = demands.map(({ errors, target }) => {
    const roots = errors.map((error, l) => Math.sqrt(errorAt(error, Math.max(2, counts[l])) * Math.max(2, counts[l])));
    const total = dot(roots, costs.map(Math.sqrt));
    return roots.map((root, l) => root / Math.sqrt(costs[l]) * total / target);
  });
  return costs.map((_, l) => maxNorm(shapes.map((shape) => shape[l])));
}

/**
 * The cheapest allocation that meets all targets at once, with the terms in 1 / N^2. The problem is convex. Each pass
 * solves its stationarity conditions for the present multipliers, then raises those of the targets that are missed.
 */
function numericalShape(demands: Demand[], levels: Levels): number[] {
  const { costs, counts } = levels;
  const atLeastHeld = (n: number, l: number): number => Math.max(n, counts[l], 2);
  let shape = analyticShape(demands, levels).map(atLeastHeld);
  let multipliers = demands.map(({ target }) => dot(shape, costs) / target / demands.length);
  for (let pass = 0; pass < 100; pass++) {
    shape = shape.map((n, l) => {
      const slopes = demands.map(({ errors }) => errors[l].a + errors[l].b * (2 * n - 1) / (n - 1) ** 2);
      return atLeastHeld(Math.sqrt(dot(multipliers, slopes) / costs[l]), l);
    });
    multipliers = multipliers.map((multiplier, k) =>
      multiplier * Math.max(0.2, varianceOf(demands[k].errors, shape) / demands[k].target)
    );
  }
  return shape;
}

/** The variance of an estimate with these counts. */
export function varianceOf(errors: readonly LevelError[], counts: readonly number[]): number {
  return sum(errors.map((error, l) => errorAt(error, counts[l])));
}

/** Where, in the logarithm of a scale, a condition that holds for all large scales begins to. */
function threshold(holds: (scale: number) => boolean): { below: number; above: number } {
  let below = 1e-30;
  let above = 1e30;
  for (let step = 0; step < 45; step++) {
    const middle = Math.sqrt(below * above);
    if (holds(middle)) above = middle;
    else below = middle;
  }
  return { below, above };
}

/**
 * The whole numbers of samples that meet every target at the least cost or, if those would cost more than `budget`
 * beyond the samples already held or `spendsAll` is set, that come closest for that much.
 */
export function allocate(
  all: Demand[],
  levels: Levels,
  { budget, spendsAll, isNumerical }: { budget: number; spendsAll: boolean; isNumerical: boolean },
): number[] {
  const { costs, counts } = levels;
  let demands = all.filter(({ errors, target }) => target > 0 && errors.some(({ a, b }) => a + b > 0));
  if (demands.length === 0 && !spendsAll) return [...counts];
  // Outputs that have not varied yet may still do so, and only the finest level can show it.
  if (demands.length === 0) {
    demands = [{ errors: costs.map((_, l) => ({ a: Number(l === costs.length - 1), b: 0 })), target: 1 }];
  }
  if (spendsAll) {
    const scale = dot(analyticShape(demands, levels), costs) / (budget + dot(counts, costs));
    demands = demands.map(({ errors, target }) => ({ errors, target: target * scale }));
  }
  const shape = (isNumerical ? numericalShape : analyticShape)(demands, levels);
  const at = (scale: number, round: (n: number) => number): number[] =>
    shape.map((n, l) => Math.max(counts[l], round(scale * n)));
  const extraCost = (wanted: number[]): number => sum(wanted.map((n, l) => (n - counts[l]) * costs[l]));
  if (!spendsAll) {
    const meets = (scale: number): boolean =>
      demands.every(({ errors, target }) => varianceOf(errors, at(scale, (n) => n)) <= target);
    const wanted = at(threshold(meets).above, Math.ceil);
    if (extraCost(wanted) <= budget) return wanted;
  }
  return at(threshold((scale) => extraCost(at(scale, Math.floor)) > budget).below, Math.floor);
}
