// What the inner solvers ask of a function, and the repair of a Hessian that they share.

import { cholesky } from "../linear_algebra.ts";
import { addToDiagonal, copy, identity, type Matrix } from "../matrix.ts";
import { maxNorm, type Vector } from "../vector.ts";

/** First and second derivatives at one point. */
export interface Derivatives {
  gradient: number[];
  hessian: Matrix;
}

/** A function with two derivatives. */
export interface SmoothFunction {
  value(x: Vector): number;
  derivatives(x: Vector): Derivatives;
}

/** Lower and upper bounds, which may be infinite. */
export interface Box {
  lower: readonly number[];
  upper: readonly number[];
}

/** The point of the box nearest to x. */
export function project(x: Vector, { lower, upper }: Box): number[] {
  return lower.map((low, i) => Math.min(Math.max(x[i], low), upper[i]));
}

/** The Cholesky factor of H + shift I, for about the least shift from `least` upwards that makes it definite. */
export function convexFactor(hessian: Matrix, least: number): Matrix {
  const size = maxNorm(hessian.data);
  for (let shift = least; shift < Infinity && size < Infinity; shift = Math.max(5 * shift, 1e-6 * size, 1e-300)) {
    const lower = cholesky(addToDiagonal(copy(hessian), shift));
    if (lower) return lower;
  }
  return identity(hessian.rows);
}
