// Chooses the point to return. The trust region's centre need not be the best: it may be a hair outside a limit.

import { argMax, dot, norm } from "../../numerics/vector.ts";
import type { Incumbent } from "../oracle.ts";

/** A shortfall from a safety margin counts at this many times its price, so that keeping the margin pays. */
const SHORTFALL_WEIGHT = 3;

/** The size of the constraints' positive parts, each in its own unit. */
export function violation(values: number[], units: number[]): number {
  return norm(units.map((unit, k) => Math.max(0, values[k + 1]) / unit));
}

/**
 * The best of the candidates. Among those believed feasible it is the one with the least objective, counting its error
 * and any shortfall from the safety margins against it; if there is none, the one with the least violation.
 */
export function bestOf(candidates: Incumbent[], units: number[], prices: readonly number[], safety: number): Incumbent {
  const feasible = candidates.filter(({ values }) => violation(values, units) === 0);
  if (feasible.length === 0) return candidates[argMax(candidates.map(({ values }) => -violation(values, units)))];

  const merits = feasible.map(({ values, variances }) => {
    const shortfalls = prices.map((_, k) => Math.max(0, values[k + 1] + safety * Math.sqrt(variances[k + 1])));
    return values[0] + Math.sqrt(variances[0]) + SHORTFALL_WEIGHT * dot(prices, shortfalls);
  });
  return feasible[argMax(merits.map((merit) => -merit))];
}
