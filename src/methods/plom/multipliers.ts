// The Lagrange multipliers that give a density prescribed expectations (Gual Navarro, 27 to 32).
//
// The density nearest the old one is the old one times exp(-lambda . h). Its multipliers maximize a concave function
// whose gradient is E[h] - b and whose Hessian is -cov(h), so Newton's step is cov(h)^-1 (E[h] - b).

import { symmetricEigen } from "../../numerics/eigen.ts";
import { multiplyTransposed } from "../../numerics/linear_algebra.ts";
import {
  columnMoments,
  fromRows,
  mapEntries,
  type Matrix,
  row,
  times,
  transpose,
  transposeTimes,
} from "../../numerics/matrix.ts";
import { addScaled, dot, maxNorm, norm, sum, tabulate } from "../../numerics/vector.ts";

/** Newton's method converges within `tolerance`. It gives up after `iterations`, or at multipliers that run away. */
const NEWTON = { tolerance: 1e-9, iterations: 100, runaway: 1e4 };

/** The mean and covariance of h. */
export interface Expectations {
  mean: number[];
  covariance: Matrix;
}

/** Of the rows of `values`, with weights that add up to 1, or equal ones. */
export function expectationsOf(
  values: Matrix,
  weights: Float64Array = new Float64Array(values.rows).fill(1 / values.rows),
): Expectations {
  const mean = Array.from(transposeTimes(values, weights));
  const centred = transpose(mapEntries(values, (value, k, i) => (value - mean[k]) * Math.sqrt(weights[i])));
  return { mean, covariance: multiplyTransposed(centred, centred) };
}

/** Newton's step towards E[h] = target, and its decrement: the distance from the target in standard deviations. */
export function newtonStep(
  { mean, covariance }: Expectations,
  target: readonly number[],
): { step: number[]; decrement: number } {
  const gap = addScaled(mean, -1, target);
  const { values, vectors } = symmetricEigen(covariance);
  const step = Array.from(
    transposeTimes(vectors, times(vectors, gap).map((part, k) => part / Math.max(values[k], 1e-14 * values[0]))),
  );
  return { step, decrement: Math.sqrt(dot(step, gap)) };
}

/** The step damped as for a self-concordant function: whole near the solution, and never of decrement above 1. */
export function dampedStep(
  expectations: Expectations,
  target: readonly number[],
): { step: number[]; decrement: number } {
  const { step, decrement } = newtonStep(expectations, target);
  return { step: step.map((value) => value / (1 + decrement)), decrement };
}

/**
 * Independent combinations of the constraints, as rows to multiply h - target by, each of unit variance. `conflicts`
 * lists the constraints that are tied to each other, or to a constant, in a way that their targets break.
 */
export function reduceConstraints(
  values: Matrix,
  target: readonly number[],
): { combinations: Matrix; conflicts: number[] } {
  const { means, spreads } = columnMoments(values);
  const units = spreads.map((spread, k) => Math.max(spread, 1e-9 * Math.abs(means[k])) || 1);
  const { covariance } = expectationsOf(mapEntries(values, (value, k) => (value - means[k]) / units[k]));
  const gap = means.map((mean, k) => (mean - target[k]) / units[k]);

  const { values: variances, vectors } = symmetricEigen(covariance);
  const rank = variances.filter((variance) => variance > 1e-9).length;
  const broken = tabulate(target.length - rank, (k) => row(vectors, rank + k)).filter((tie) =>
    Math.abs(dot(tie, gap)) > 1e-3
  );
  return {
    combinations: fromRows(
      tabulate(rank, (k) => row(vectors, k).map((value, j) => value / units[j] / Math.sqrt(variances[k]))),
      target.length,
    ),
    conflicts: tabulate(target.length, (j) => j).filter((j) => broken.some((tie) => Math.abs(tie[j]) > 0.01)),
  };
}

/** The weights exp(-lambda . h) of the rows, scaled to add up to 1. */
export function tiltedWeights(values: Matrix, multipliers: readonly number[]): Float64Array {
  const exponents = times(values, multipliers);
  const least = exponents.reduce((a, b) => Math.min(a, b));
  const weights = exponents.map((exponent) => Math.exp(least - exponent));
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/**
 * The multipliers under which the rows of `values` have mean 0, with the error before each step. Undefined if none do.
 */
export function solveOnSample(values: Matrix): { multipliers: number[]; errors: number[] } | undefined {
  const zero = tabulate(values.columns, () => 0);
  const errors: number[] = [];
  let multipliers = zero;
  while (errors.length < NEWTON.iterations && maxNorm(multipliers) < NEWTON.runaway) {
    const expectations = expectationsOf(values, tiltedWeights(values, multipliers));
    const { step } = dampedStep(expectations, zero);
    const error = norm(expectations.mean);
    errors.push(error);
    if (error < NEWTON.tolerance) return { multipliers, errors };
    multipliers = addScaled(multipliers, 1, step);
  }
}
