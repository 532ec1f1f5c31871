// Strictly convex quadratic programs, by the dual active-set method of Goldfarb and Idnani (1983).
//
//   L L'   the Hessian                      J   n x n, with J' J its inverse; row k is `basis[k]`
//   N      the active normals, as columns   R   upper triangular, with J N = [R; 0]; column k is `triangle[k]`

import { solveFactored, solveRows } from "../linear_algebra.ts";
import { identity, type Matrix } from "../matrix.ts";
import { dot, norm, tabulate, type Vector } from "../vector.ts";

/** The constraint normal . x <= bound. */
export interface HalfSpace {
  normal: Vector;
  bound: number;
}

/** The minimizer, and a multiplier for each constraint. */
export interface QuadraticSolution {
  x: number[];
  multipliers: number[];
}

/** Turns two rows of J by the rotation that takes (a, b) to (hypot(a, b), 0). */
function rotate(first: number[], second: number[], cosine: number, sine: number): void {
  for (let i = 0; i < first.length; i++) {
    const a = first[i];
    const b = second[i];
    first[i] = cosine * a + sine * b;
    second[i] = cosine * b - sine * a;
  }
}

/** The factors J and R of the active set. */
class ActiveSet {
  readonly basis: number[][];
  readonly triangle: number[][] = [];
  readonly members: number[] = [];

  constructor(lower: Matrix) {
    const n = lower.rows;
    const inverse = solveRows(lower, identity(n)).data;
    this.basis = tabulate(n, (k) => tabulate(n, (i) => inverse[i * n + k]));
  }

  /** How the active multipliers fall for each unit of a new one whose normal has the given image under J. */
  multiplierRates(image: number[]): number[] {
    const rates = image.slice(0, this.members.length);
    for (let k = rates.length - 1; k >= 0; k--) {
      rates[k] /= this.triangle[k][k];
      for (let i = 0; i < k; i++) rates[i] -= this.triangle[k][i] * rates[k];
    }
    return rates;
  }

  add(constraint: number, image: number[]): void {
    for (let k = image.length - 1; k > this.members.length; k--) {
      if (image[k] === 0) continue;
      const length = Math.sqrt(image[k - 1] ** 2 + image[k] ** 2);
      rotate(this.basis[k - 1], this.basis[k], image[k - 1] / length, image[k] / length);
      [image[k - 1], image[k]] = [length, 0];
    }
    this.triangle.push(image);
    this.members.push(constraint);
  }

  drop(position: number): void {
    this.triangle.splice(position, 1);
    this.members.splice(position, 1);
    for (let k = position; k < this.members.length; k++) {
      const column = this.triangle[k];
      const length = Math.sqrt(column[k] ** 2 + column[k + 1] ** 2);
      const cosine = column[k] / length;
      const sine = column[k + 1] / length;
      rotate(this.basis[k], this.basis[k + 1], cosine, sine);
      for (const later of this.triangle.slice(k)) {
        [later[k], later[k + 1]] = [cosine * later[k] + sine * later[k + 1], cosine * later[k + 1] - sine * later[k]];
      }
    }
  }
}

/** Minimizes x' L L' x / 2 + gradient . x over the half-spaces. Undefined if they have no point in common. */
export function solveQuadraticProgram(
  lower: Matrix,
  gradient: Vector,
  constraints: readonly HalfSpace[],
): QuadraticSolution | undefined {
  const n = gradient.length;
  const x = Array.from(solveFactored(lower, gradient), (value) => -value);
  const lengths = constraints.map(({ normal }) => norm(normal) || 1);
  const multipliers = constraints.map(() => 0);
  const active = new ActiveSet(lower);
  const excess = (i: number): number => dot(constraints[i].normal, x) - constraints[i].bound;
  // Exact arithmetic cannot cycle; the limit ends a cycle that round-off starts.
  for (let passes = 10 * (n + constraints.length); passes > 0; passes--) {
    let entering = -1;
    let worst = 1e-13 * (1 + norm(x));
    for (let i = 0; i < constraints.length; i++) {
      const violation = excess(i) / lengths[i];
      if (violation > worst && !active.members.includes(i)) [entering, worst] = [i, violation];
    }
    if (entering < 0) return { x, multipliers };
    for (;;) {
      const image = active.basis.map((vector) => dot(vector, constraints[entering].normal));
      const size = active.members.length;
      const rates = active.multiplierRates(image);
      let room = 0;
      let leaving = -1;
      let partial = Infinity;
      for (let k = size; k < n; k++) room += image[k] ** 2;
      rates.forEach((rate, k) => {
        const limit = multipliers[active.members[k]] / rate;
        if (rate > 0 && limit < partial) [leaving, partial] = [k, limit];
      });
      const independent = room > 1e-24 * dot(image, image);
      const full = independent ? excess(entering) / room : Infinity;
      const length = Math.min(full, partial);
      if (!(length < Infinity)) return undefined;
      for (let k = size; independent && k < n; k++) {
        const vector = active.basis[k];
        const move = length * image[k];
        for (let i = 0; i < n; i++) x[i] -= move * vector[i];
      }
      rates.forEach((rate, k) => multipliers[active.members[k]] -= length * rate);
      multipliers[entering] += length;
      if (full <= partial) {
        active.add(entering, image);
        break;
      }
      multipliers[active.members[leaving]] = 0;
      active.drop(leaving);
    }
  }
  return undefined;
}
