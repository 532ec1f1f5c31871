// Polynomials in several variables.

import { type Matrix, zeros } from "./matrix.ts";
import type { Derivatives, SmoothFunction } from "./solvers/smooth_function.ts";
import { tabulate, type Vector } from "./vector.ts";

/** A product of variables, as their indices in ascending order: [0, 0, 2] is x0^2 x2 and [] is 1. */
export type Monomial = readonly number[];

/** Every monomial of exactly this degree, in lexical order. */
export function monomialsOfDegree(dimension: number, degree: number): Monomial[] {
  if (degree === 0) return [[]];
  return monomialsOfDegree(dimension, degree - 1).flatMap((head) => {
    const first = head.at(-1) ?? 0;
    return tabulate(dimension - first, (i) => [...head, first + i]);
  });
}

/** Every monomial up to this degree, lowest degree first. */
export function monomialsUpTo(dimension: number, degree: number): Monomial[] {
  return tabulate(degree + 1, (d) => monomialsOfDegree(dimension, d)).flat();
}

/** The monomial's value at x, with the factors at up to two positions left out. */
function product(monomial: Monomial, x: Vector, skip: number, skipToo: number): number {
  let value = 1;
  for (let k = 0; k < monomial.length; k++) if (k !== skip && k !== skipToo) value *= x[monomial[k]];
  return value;
}

/** The value of each monomial (columns) at each point (rows). */
export function basisMatrix(basis: readonly Monomial[], points: readonly Vector[]): Matrix {
  const result = zeros(points.length, basis.length);
  const data = result.data;
  let at = 0;
  for (let i = 0; i < points.length; i++) {
    for (let k = 0; k < basis.length; k++) data[at++] = product(basis[k], points[i], -1, -1);
  }
  return result;
}

/** The derivative of each monomial (columns) with respect to each variable (rows) at x. */
export function basisGradients(basis: readonly Monomial[], x: Vector): Matrix {
  const result = zeros(x.length, basis.length);
  basis.forEach((monomial, k) => {
    for (let a = 0; a < monomial.length; a++) {
      result.data[monomial[a] * basis.length + k] += product(monomial, x, a, -1);
    }
  });
  return result;
}

/** A weighted sum of monomials. */
export class Polynomial implements SmoothFunction {
  constructor(readonly basis: readonly Monomial[], readonly coefficients: Float64Array) {}

  value(x: Vector): number {
    let total = 0;
    for (let k = 0; k < this.basis.length; k++) total += this.coefficients[k] * product(this.basis[k], x, -1, -1);
    return total;
  }

  derivatives(x: Vector): Derivatives {
    const n = x.length;
    const gradient = tabulate(n, () => 0);
    const hessian = zeros(n, n);
    for (let k = 0; k < this.basis.length; k++) {
      const monomial = this.basis[k];
      const coefficient = this.coefficients[k];
      for (let a = 0; a < monomial.length; a++) {
        gradient[monomial[a]] += coefficient * product(monomial, x, a, -1);
        for (let b = 0; b < a; b++) {
          const second = coefficient * product(monomial, x, a, b);
          hessian.data[monomial[a] * n + monomial[b]] += second;
          hessian.data[monomial[b] * n + monomial[a]] += second;
        }
      }
    }
    return { gradient, hessian };
  }

  /** factor p + constant. The basis must start with the constant monomial. */
  affine(factor: number, constant: number): Polynomial {
    const coefficients = this.coefficients.map((c) => c * factor);
    coefficients[0] += constant;
    return new Polynomial(this.basis, coefficients);
  }

  /** A bound on how far the value moves from that at the origin within the cube [-1, 1]^n. */
  variation(): number {
    return this.coefficients.reduce((total, c, k) => this.basis[k].length > 0 ? total + Math.abs(c) : total, 0);
  }
}
