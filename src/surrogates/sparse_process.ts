// The Gaussian process seen through m inducing points (thesis 17.2), which costs n m^2 in place of n^3. It is a
// Bayesian linear regression whose first m coefficients are standard normal, and whose trend has a flat prior.
//
//   n  points           U  the inducing points        L  the Cholesky factor of their covariance
//   m  inducing points  F  n x (m + q)  for each point, L^-1 k(U, x) and then the terms of the trend
//   q  trend terms      v  n  each value's variance   A  F' F / v, with 1 added to the first m of its diagonal

import {
  choleskyWithJitter,
  logDeterminant,
  multiplyTransposed,
  solveFactored,
  solveRows,
  solveUpperRows,
} from "../numerics/linear_algebra.ts";
import {
  addToDiagonal,
  type Matrix,
  rowRange,
  rowSquares,
  scaleRows,
  sideBySide,
  times,
  transpose,
  transposeTimes,
} from "../numerics/matrix.ts";
import { addScaled, tabulate, type Vector } from "../numerics/vector.ts";
import { covarianceMatrix } from "./covariance.ts";
import {
  type Criterion,
  noiseAt,
  type Prediction,
  type Prior,
  type Process,
  type TrainingData,
  withValue,
} from "./gaussian_process.ts";
import { TrendBasis } from "./trend.ts";

/**
 * What becomes of the variance that the inducing points do not explain. The subset of regressors, "sor", drops it;
 * "dtc" adds it to predictions; "fitc" also counts it as noise in the data.
 */
export type Approximation = "sor" | "dtc" | "fitc";

/** The inducing points, and how they stand in for the data. */
export interface Inducing {
  approximation: Approximation;
  points: Matrix;
}

/** This share of the variance is added to that of each value, since exact ones would have infinite weight. */
export const LEAST_NOISE = 1e-10;
/** The points of a prediction that are in memory at once. */
const BLOCK = 1024;

export class SparseProcess implements Process {
  /** L */
  readonly root: Matrix;
  /** F */
  readonly features: Matrix;
  /** v */
  readonly variances: number[];
  /** The Cholesky factor of A. */
  readonly lower: Matrix;
  readonly coefficients: Float64Array;
  readonly residuals: number[];
  readonly #offset: number;

  /** `cross` is the covariance of the data's points with the inducing points. */
  constructor(
    readonly data: TrainingData,
    readonly prior: Prior,
    readonly inducing: Inducing,
    readonly basis: TrendBasis = new TrendBasis(prior.trend, data.points),
    cross: Matrix = covarianceMatrix(prior, data.points, inducing.points),
  ) {
    const { points, values } = data;
    const m = inducing.points.rows;
    this.root = choleskyWithJitter(covarianceMatrix(prior, inducing.points, inducing.points))!.lower;
    const { features, unexplained } = this.#describe(points, cross);
    const isCounted = inducing.approximation === "fitc";
    this.features = features;
    this.variances = tabulate(
      points.rows,
      (i) => noiseAt(data, prior, i) + LEAST_NOISE * prior.variance + (isCounted ? unexplained[i] : 0),
    );
    this.#offset = prior.trend === "zero" ? 0 : values[0];
    const weighted = transpose(scaleRows(features, this.variances.map((v) => v ** -0.5)));
    const normal = addToDiagonal(multiplyTransposed(weighted, weighted), tabulate(weighted.rows, (k) => Number(k < m)));
    this.lower = choleskyWithJitter(normal)!.lower;
    const centred = tabulate(points.rows, (i) => values[i] - this.#offset);
    this.coefficients = solveFactored(
      this.lower,
      transposeTimes(features, centred.map((y, i) => y / this.variances[i])),
    );
    this.residuals = addScaled(centred, -1, times(features, this.coefficients));
  }

  #describe(
    points: Matrix,
    cross: Matrix = covarianceMatrix(this.prior, points, this.inducing.points),
  ): { explained: Matrix; features: Matrix; unexplained: Float64Array } {
    const explained = solveRows(this.root, cross);
    const kept = this.inducing.approximation === "sor" ? 0 : 1;
    const unexplained = rowSquares(explained).map((square) => kept * Math.max(0, this.prior.variance - square));
    return { explained, features: sideBySide(explained, this.basis.at(points)), unexplained };
  }

  predict(points: Matrix): Prediction {
    const mean = new Float64Array(points.rows);
    const variance = new Float64Array(points.rows);
    for (let first = 0; first < points.rows; first += BLOCK) {
      const { features, unexplained } = this.#describe(rowRange(points, first, first + BLOCK));
      mean.set(times(features, this.coefficients).map((value) => this.#offset + value), first);
      variance.set(addScaled(rowSquares(solveRows(this.lower, features)), 1, unexplained), first);
    }
    return { mean, variance };
  }

  /** The covariance of the function at the points, given the data. */
  covariance(points: Matrix): Matrix {
    const { explained, features } = this.#describe(points);
    const roots = solveRows(this.lower, features);
    const result = multiplyTransposed(roots, roots);
    if (this.inducing.approximation === "sor") return result;
    const whole = covarianceMatrix(this.prior, points, points).data;
    const less = multiplyTransposed(explained, explained);
    for (let i = 0; i < whole.length; i++) result.data[i] += whole[i] - less.data[i];
    return result;
  }

  krigingWeights(points: Matrix): Matrix {
    const roots = solveRows(this.lower, this.#describe(points).features);
    const solved = solveUpperRows(this.lower, roots);
    return multiplyTransposed(solved, scaleRows(this.features, this.variances.map((v) => 1 / v)));
  }

  leaveOneOut(): Prediction {
    const fitted = rowSquares(solveRows(this.lower, this.features));
    const { unexplained } = this.#describe(this.data.points);
    const rest = fitted.map((variance, i) => 1 - variance / this.variances[i]);
    const isNeeded = (i: number) => rest[i] < 1e-12;
    return {
      mean: rest.map((share, i) => this.data.values[i] - (isNeeded(i) ? 0 : this.residuals[i] / share)),
      variance: rest.map((share, i) => isNeeded(i) ? Infinity : fitted[i] / share + unexplained[i]),
    };
  }

  negativeLogLikelihood(criterion: Criterion): number {
    const m = this.inducing.points.rows;
    const { rows, data } = this.lower;
    let twice = 0;
    this.variances.forEach((v, i) => twice += Math.log(2 * Math.PI * v) + this.residuals[i] ** 2 / v);
    for (let k = 0; k < m; k++) twice += this.coefficients[k] ** 2;
    if (criterion === "reml") return (twice + logDeterminant(this.lower) - this.basis.logVolume(this.data.points)) / 2;
    for (let k = 0; k < m; k++) twice += 2 * Math.log(data[k * rows + k]);
    return twice / 2;
  }

  withPoint(point: Vector, value: number, noise: number = 0): SparseProcess {
    return new SparseProcess(withValue(this.data, point, value, noise), this.prior, this.inducing);
  }
}
