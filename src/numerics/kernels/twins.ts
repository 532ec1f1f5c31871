// Each kernel again in plain TypeScript: the oracle of its tests and the baseline of its benchmark.
// They also serve matrices so small that copying them to the kernels' memory would cost more than it saves.

import { copy, type Matrix, row, zeros } from "../matrix.ts";

/** A correlation function that has a kernel. `shape` is alpha or nu. */
export type ClosedForm =
  | { form: "squaredExponential" }
  | { form: "rationalQuadratic"; shape: number }
  | { form: "matern"; shape: 1.5 | 2.5 };

/** Correlations, and their derivatives with respect to the squared distance. */
export interface Correlations {
  values: Float64Array;
  slopes: Float64Array;
}

/** A B'. */
export function multiplyTransposed(a: Matrix, b: Matrix): Matrix {
  const result = zeros(a.rows, b.rows);
  const depth = a.columns;
  const left = a.data;
  const right = b.data;
  for (let i = 0; i < a.rows; i++) {
    for (let j = 0; j < b.rows; j++) {
      let total = 0;
      for (let k = 0; k < depth; k++) total += left[i * depth + k] * right[j * depth + k];
      result.data[i * b.rows + j] = total;
    }
  }
  return result;
}

/** The lower Cholesky factor, or undefined if `a` is not positive definite. */
export function cholesky(a: Matrix): Matrix | undefined {
  const n = a.rows;
  const result = zeros(n, n);
  const l = result.data;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = a.data[i * n + j];
      for (let k = 0; k < j; k++) rest -= l[i * n + k] * l[j * n + k];
      if (j === i && !(rest > 0 && rest < Infinity)) return undefined;
      l[i * n + j] = j === i ? Math.sqrt(rest) : rest / l[j * n + j];
    }
  }
  return result;
}

/** For each row x of `rows`, the solution of L y = x. */
export function solveRows(lower: Matrix, rows: Matrix): Matrix {
  const n = lower.rows;
  const result = copy(rows);
  const l = lower.data;
  const y = result.data;
  for (let at = 0; at < y.length; at += n) {
    for (let j = 0; j < n; j++) {
      let rest = y[at + j];
      for (let k = 0; k < j; k++) rest -= l[j * n + k] * y[at + k];
      y[at + j] = rest / l[j * n + j];
    }
  }
  return result;
}

/** Squared distances between the rows of `a` and the rows of `b`. */
export function squaredDistances(a: Matrix, b: Matrix): Matrix {
  const result = zeros(a.rows, b.rows);
  const d = a.columns;
  for (let i = 0; i < a.rows; i++) {
    for (let j = 0; j < b.rows; j++) {
      let total = 0;
      for (let k = 0; k < d; k++) total += (a.data[i * d + k] - b.data[j * d + k]) ** 2;
      result.data[i * b.rows + j] = total;
    }
  }
  return result;
}

/** The correlation at each squared distance. */
export function correlate(squared: Float64Array, kernel: ClosedForm): Correlations {
  const values = new Float64Array(squared.length);
  const slopes = new Float64Array(squared.length);
  for (let i = 0; i < squared.length; i++) {
    if (kernel.form === "squaredExponential") {
      values[i] = Math.exp(-squared[i] / 2);
      slopes[i] = -values[i] / 2;
    } else if (kernel.form === "rationalQuadratic") {
      const base = 1 + squared[i] / (2 * kernel.shape);
      values[i] = base ** -kernel.shape;
      slopes[i] = -values[i] / (2 * base);
    } else {
      const t = Math.sqrt(4 * kernel.shape * squared[i]);
      const decay = Math.exp(-t);
      values[i] = (kernel.shape === 1.5 ? 1 + t : 1 + t + t * t / 3) * decay;
      slopes[i] = (kernel.shape === 1.5 ? -3 : -5 / 3 * (1 + t)) * decay;
    }
  }
  return { values, slopes };
}

/** Weighted means, one row for each point, and on request the logarithm of each point's sum of weights. */
export interface GaussianMeans {
  means: Matrix;
  logSums(): Float64Array;
}

/** At each point, the mean of the rows of `values` with weights exp(-|point - centre|^2 / (2 bandwidth^2)). */
export function gaussianMeans(centres: Matrix, values: Matrix, bandwidth: number, points: Matrix): GaussianMeans {
  const k = values.columns;
  const means = zeros(points.rows, k);
  const logSums = new Float64Array(points.rows);
  for (let i = 0; i < points.rows; i++) {
    const squares = squaredDistances({ rows: 1, columns: points.columns, data: row(points, i) }, centres).data;
    const nearest = squares.reduce((a, b) => Math.min(a, b));
    const mean = row(means, i);
    let total = 0;
    for (let j = 0; j < centres.rows; j++) {
      const weight = Math.exp((nearest - squares[j]) / (2 * bandwidth ** 2));
      total += weight;
      for (let c = 0; c < k; c++) mean[c] += weight * values.data[j * k + c];
    }
    for (let c = 0; c < k; c++) mean[c] /= total;
    logSums[i] = Math.log(total) - nearest / (2 * bandwidth ** 2);
  }
  return { means, logSums: () => logSums };
}
