// The prior of the regression: how large each term of an output's Taylor series is expected to be, and how large the
// remainder that the terms leave out.
//
// Its parameters are logarithms of variances, in local coordinates. The first n are the bends b_i, which say how much
// more or less than the others variable i departs from a quadratic.
//
//   term                       log variance
//   1, u_i                     next to unlimited
//   u_i^2                      SQUARES
//   u_i u_j                    CROSS
//   degree 3                   LEVEL + the sum of its variables' b_i, + MIXED if they differ
//   degree 4                   the same + QUARTIC
//   remainder at u             exp(LEVEL) (exp(NEAR) s^3 + exp(FAR) s^5), with s the sum of exp(b_i) u_i^2

import { type Monomial, monomialsOfDegree, monomialsUpTo } from "../../../numerics/polynomial.ts";
import { average, tabulate, type Vector } from "../../../numerics/vector.ts";

/** Positions in the parameter vector, after the bends. */
const [SQUARES, CROSS, LEVEL, MIXED, QUARTIC, NEAR, FAR] = [0, 1, 2, 3, 4, 5, 6];

/** Whole degrees above 2 are included while the terms number no more than this; beyond, only powers of one variable. */
const MAX_FULL_TERMS = 60;

/**
 * Added to every squared distance. Without it the remainder would vanish at the centre, and the weights of exact
 * values would differ by more than a double can hold.
 */
const BLUR = 0.003;

/** The prior for one number of variables. */
export class TaylorPrior {
  readonly basis: Monomial[];
  /** For each term, the positions of the parameters whose sum is its log variance; none for the unlimited ones. */
  readonly recipes: number[][];
  /** The standard deviation of each parameter's own prior. */
  readonly spreads: number[];
  readonly #hasMixedCubics: boolean;

  constructor(readonly dimension: number) {
    const n = dimension;
    this.basis = monomialsUpTo(n, 2);
    let full = this.basis.length;
    for (let degree = 3; degree <= 4; degree++) {
      full *= (n + degree) / degree;
      const powers = tabulate(n, (i) => tabulate(degree, () => i));
      this.basis.push(...full <= MAX_FULL_TERMS ? monomialsOfDegree(n, degree) : powers);
    }

    const isMixed = (term: Monomial): boolean => term[0] !== term.at(-1);
    this.#hasMixedCubics = n === 1 || this.basis.some((term) => term.length === 3 && isMixed(term));
    this.recipes = this.basis.map((term) => {
      if (term.length < 2) return [];
      if (term.length === 2) return [n + (isMixed(term) ? CROSS : SQUARES)];
      return [...term, n + LEVEL, ...isMixed(term) ? [n + MIXED] : [], ...term.length > 3 ? [n + QUARTIC] : []];
    });
    this.spreads = [...tabulate(n, () => 1.2), 6, 6, 6, 2, 2.5, 2.5, 3];
  }

  /** The most likely parameters before any data, for an output that varies by `scale` over the region. */
  centre(scale: number): number[] {
    const log = 2 * Math.log(scale);
    return [...tabulate(this.dimension, () => 0), log, log - 2, log - 5, 0, -2, this.#hasMixedCubics ? -5 : -3, -7];
  }

  /** The same beliefs after each radius has been multiplied by its factor. */
  rescale(parameters: readonly number[], factors: readonly number[]): number[] {
    const logs = factors.map((factor) => 2 * Math.log(factor));
    const mean = average(logs);
    const shifts = [...logs.map((log) => log - mean), ...[2, 2, 3, 0, 1, 0, 2].map((power) => power * mean)];
    return parameters.map((value, i) => value + shifts[i]);
  }

  /** For each variable, the variance of all that is not quadratic, one radius along its axis. */
  axisRemainders(parameters: readonly number[]): number[] {
    const at = (position: number): number => Math.exp(parameters[this.dimension + position]);
    return tabulate(this.dimension, (i) => {
      const s = Math.exp(parameters[i]);
      return at(LEVEL) * s ** 3 * (1 + at(NEAR) + at(QUARTIC) * s + at(FAR) * s * s);
    });
  }

  /** The remainder's variance as a function of the point. It writes its derivatives in the parameters to `slopes`. */
  remainder(parameters: readonly number[]): (u: Vector, slopes?: Float64Array) => number {
    const n = this.dimension;
    const bends = tabulate(n, (i) => Math.exp(parameters[i]));
    const blur = BLUR / n;
    const [near, far] = [NEAR, FAR].map((position) => Math.exp(parameters[n + LEVEL] + parameters[n + position]));
    return (u, slopes) => {
      let s = 0;
      for (let i = 0; i < n; i++) s += bends[i] * (u[i] * u[i] + blur);
      const third = near * s * s * s;
      const fifth = far * s * s * s * s * s;
      if (slopes) {
        for (let i = 0; i < n; i++) slopes[i] = (3 * third + 5 * fifth) * bends[i] * (u[i] * u[i] + blur) / s;
        slopes[n + LEVEL] = third + fifth;
        slopes[n + NEAR] = third;
        slopes[n + FAR] = fifth;
      }
      return third + fifth;
    };
  }
}
