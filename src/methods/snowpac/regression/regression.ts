// Bayesian weighted regression of one output on its Taylor terms, with the prior's parameters chosen by the evidence.
//
//   m  sites     T  m x p  the terms at the sites         v  m  each value's variance: noise and remainder
//   p  terms     D  p      the terms' prior variances     L  p x p  the Cholesky factor of T' T / v + 1 / D

import {
  cholesky,
  choleskyWithJitter,
  invertUpper,
  logDeterminant,
  multiplyTransposed,
  solveFactored,
  solveRows,
} from "../../../numerics/linear_algebra.ts";
import { addToDiagonal, type Matrix, rowSquares, times, zeros } from "../../../numerics/matrix.ts";
import { basisMatrix, Polynomial } from "../../../numerics/polynomial.ts";
import { addScaled, clamp, dot, maxNorm, type Vector } from "../../../numerics/vector.ts";
import type { Neighbourhood } from "./neighbourhood.ts";
import type { TaylorPrior } from "./taylor_prior.ts";

/** One output's values as the regression takes them: from the centre's, in units of their variation over the region. */
export interface Target {
  offset: number;
  scale: number;
  values: number[];
  noise: number[];
  isExact: boolean;
}

/** The precision of the constant and linear terms: flat, but for a gradient that failed runs left undetermined. */
const FLAT = 1e-8;
/** No value is trusted to more than this share of the variation, which bounds the condition of the normal equations. */
const PRECISION = 1e-6;
/** A change beyond this many times what a quadratic would reach is ignored, or it would decide the whole fit. */
const WILD = 300;
/** The search for the prior's parameters takes at most this many steps, each at most this long in any logarithm. */
const SCORING = { rounds: 6, longestStep: 4 };

export function targetOf({ sites, distances, noise, points }: Neighbourhood, output: number): Target {
  const offset = sites[0].values[output];
  const changes = sites.map(({ values }) => values[output] - offset);
  const roundOff = 4 * Number.EPSILON * Math.abs(offset);
  const inside = changes.flatMap((change, j) => {
    return distances[j] <= 1.001 || j <= points[0].length ? [change / Math.max(distances[j], 0.3)] : [];
  });
  const scale = Math.max(maxNorm(inside), Math.sqrt(noise[output][0]), roundOff) || maxNorm(changes) || 1e-100;

  const isWild = changes.map((change, j) => !(Math.abs(change) <= WILD * scale * Math.max(1, distances[j]) ** 2));
  const values = changes.map((change, j) => isWild[j] ? 0 : change / scale);
  const floor = PRECISION ** 2 + (roundOff / scale) ** 2;
  return {
    offset,
    scale,
    values,
    noise: values.map((y, j) => isWild[j] ? 1e100 : noise[output][j] / scale / scale + floor + (PRECISION * y) ** 2),
    isExact: noise[output][0] === 0,
  };
}

/**
 * The curvature of the cost in the logarithm of one variance, given the square that was seen and the one expected, both
 * over that variance. The Fisher information is the first term; the second keeps a step from overshooting where the
 * variance is far too small.
 */
function curvatureOf(seen: number, expected: number): number {
  return Math.max(expected * expected, seen / 4) / 2;
}

/** The posterior for given parameters of the prior. */
export class Regression {
  readonly lower: Matrix;
  /** The negative logarithm of the evidence and of the parameters' own prior. */
  readonly cost: number;
  readonly #remainder: ReturnType<TaylorPrior["remainder"]>;
  readonly #coefficients: Float64Array;
  readonly #precisions: number[];
  readonly #variances: number[];
  readonly #residuals: number[];
  #siteVariances: Float64Array | undefined;

  /** `parameters` are for the target's units. */
  constructor(
    readonly prior: TaylorPrior,
    readonly near: Neighbourhood,
    readonly target: Target,
    readonly parameters: number[],
  ) {
    const { rows: p, columns: m, data } = near.termsByColumn;
    this.#remainder = prior.remainder(parameters);
    const variances = near.points.map((u, j) => target.noise[j] + this.#remainder(u));
    const precisions = prior.recipes.map((recipe) =>
      recipe.length > 0 ? Math.exp(-recipe.reduce((total, i) => total + parameters[i], 0)) : FLAT
    );
    this.#variances = variances;
    this.#precisions = precisions;

    // Solve the weighted normal equations.
    const weights = variances.map((variance) => 1 / Math.sqrt(variance));
    const weighted = zeros(p, m);
    const out = weighted.data;
    for (let k = 0; k < p; k++) {
      const first = k * m;
      for (let j = 0; j < m; j++) out[first + j] = data[first + j] * weights[j];
    }
    this.lower = choleskyWithJitter(addToDiagonal(multiplyTransposed(weighted, weighted), precisions))!.lower;
    this.#coefficients = solveFactored(this.lower, times(weighted, weights.map((w, j) => w * target.values[j])));
    this.#residuals = addScaled(target.values, -1, times(near.terms, this.#coefficients));

    // Twice the cost: the misfit of the values, then of the coefficients, then of the parameters.
    let twice = logDeterminant(this.lower);
    for (let j = 0; j < m; j++) twice += this.#residuals[j] ** 2 / variances[j] + Math.log(variances[j]);
    for (let k = 0; k < p; k++) twice += this.#coefficients[k] ** 2 * precisions[k] - Math.log(precisions[k]);
    prior.centre(1).forEach((centre, i) => twice += ((parameters[i] - centre) / prior.spreads[i]) ** 2);
    this.cost = twice / 2;
  }

  /** The posterior mean, in the output's own units. */
  polynomial(): Polynomial {
    return new Polynomial(this.prior.basis, this.#coefficients).affine(this.target.scale, this.target.offset);
  }

  /** The variance of the remainder at a point, in the output's own units. */
  remainderAt(u: Vector): number {
    return this.#remainder(u) * this.target.scale ** 2;
  }

  /** The posterior variance of the output at each point. */
  variancesAt(points: readonly Vector[]): number[] {
    const explained = rowSquares(solveRows(this.lower, basisMatrix(this.prior.basis, points)));
    return points.map((u, j) => explained[j] * this.target.scale ** 2 + this.remainderAt(u));
  }

  #fitVariances(): Float64Array {
    this.#siteVariances ??= rowSquares(solveRows(this.lower, this.near.terms));
    return this.#siteVariances;
  }

  /** The posterior mean and variance of the output at one of the sites, the remainder there included. */
  atSite(j: number): { value: number; variance: number } {
    const { offset, scale, values, noise } = this.target;
    const toNoise = noise[j] / this.#variances[j];
    const variance = toNoise ** 2 * this.#fitVariances()[j] + (1 - toNoise) * noise[j];
    return { value: offset + scale * (values[j] - toNoise * this.#residuals[j]), variance: variance * scale ** 2 };
  }

  /** The scoring step towards parameters of lower cost, and the fall in cost that it promises. */
  scoringStep(): { step: number[]; gain: number } {
    const { prior, parameters } = this;
    const size = parameters.length;
    const curvatures = prior.spreads.map((spread) => spread ** -2);
    const roots = zeros(size, this.near.points.length);
    const ascent = prior.centre(1).map((centre, i) => (centre - parameters[i]) * curvatures[i]);
    const slopes = new Float64Array(size);
    const fitted = this.#fitVariances();
    const posterior = rowSquares(invertUpper(this.lower));

    // What the residuals say of the remainder.
    this.near.points.forEach((u, j) => {
      const variance = this.#variances[j];
      if (this.#remainder(u, slopes) < 1e-4 * variance) return;
      const seen = this.#residuals[j] ** 2 / variance;
      const expected = clamp(1 - fitted[j] / variance, 0, 1);
      const weight = Math.sqrt(curvatureOf(seen, expected)) / variance;
      for (let i = 0; i < size; i++) {
        ascent[i] += slopes[i] / variance * (seen - expected) / 2;
        roots.data[i * roots.columns + j] = slopes[i] * weight;
      }
    });

    // What the coefficients say of the terms' variances.
    const information = addToDiagonal(multiplyTransposed(roots, roots), curvatures);
    prior.recipes.forEach((recipe, k) => {
      const seen = this.#coefficients[k] ** 2 * this.#precisions[k];
      const expected = clamp(1 - posterior[k] * this.#precisions[k], 0, 1);
      for (const i of recipe) {
        ascent[i] += (seen - expected) / 2;
        for (const j of recipe) information.data[i * size + j] += curvatureOf(seen, expected);
      }
    });

    const lower = cholesky(information);
    const step = lower ? Array.from(solveFactored(lower, ascent)) : ascent.map(() => 0);
    return { step, gain: dot(step, ascent) / 2 };
  }
}

/** The regression whose parameters have about the greatest posterior density, searched for from `start`. */
export function fitRegression(prior: TaylorPrior, near: Neighbourhood, target: Target, start: number[]): Regression {
  const centre = prior.centre(1);
  const at = (parameters: number[]): Regression =>
    new Regression(
      prior,
      near,
      target,
      parameters.map((value, i) => clamp(value, centre[i] - 8 * prior.spreads[i], centre[i] + 4 * prior.spreads[i])),
    );

  let best = at(start);
  for (let round = 0; round < SCORING.rounds; round++) {
    const { step, gain } = best.scoringStep();
    const { parameters, cost } = best;
    // Chance alone leaves the best parameters half a unit of log-likelihood each ahead of the true ones.
    if (!(gain > step.length / 8)) break;
    const length = Math.min(1, SCORING.longestStep / maxNorm(step));
    let next = at(addScaled(parameters, length, step));
    if (!(next.cost < cost)) next = at(addScaled(parameters, length / 4, step));
    if (!(next.cost < cost)) break;
    best = next;
  }
  return best;
}
