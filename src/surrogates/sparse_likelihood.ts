// The likelihood of a sparse process, with its gradient in the parameters and the inducing points. See
// sparse_process.ts for the notation.
//
// With P the precision of the data and a = P y, a change dC of their covariance changes the negative log-likelihood by
// half the trace of (P - a a') dC. Neither n x n matrix is formed: the first m columns of P F are those of F A^-1 / v.

import { squaredDistances } from "../numerics/correlation.ts";
import { invertFactored, invertUpper, multiply, multiplyTransposed } from "../numerics/linear_algebra.ts";
import { type Matrix, pickColumns, pickRows, sideBySide, squared, transpose, zeros } from "../numerics/matrix.ts";
import { dot, tabulate } from "../numerics/vector.ts";
import { correlations, embed, perInput, pullBack } from "./covariance.ts";
import type { Criterion, Prior, TrainingData } from "./gaussian_process.ts";
import type { LikelihoodGradient } from "./likelihood.ts";
import { type Inducing, LEAST_NOISE, SparseProcess } from "./sparse_process.ts";
import type { TrendBasis } from "./trend.ts";

/** `points` has the derivative in each coordinate of each inducing point. */
export type SparseGradient = Omit<LikelihoodGradient, "shape"> & { points: Matrix };

/** The derivatives of the likelihood in each entry of K(X, U) and of K(U, U), and in a noise added to every value. */
function sensitivities(process: SparseProcess, criterion: Criterion): { cross: Matrix; own: Matrix; noise: number } {
  const { lower, variances, residuals, coefficients, inducing } = process;
  const m = inducing.points.rows;
  const first = tabulate(m, (k) => k);
  const isRestricted = criterion === "reml";
  const explained = pickColumns(process.features, first);
  const features = isRestricted ? process.features : explained;
  const inverse = invertFactored(isRestricted ? lower : pickColumns(pickRows(lower, first), first));
  const { rows: n, columns: p, data: f } = features;
  const solved = multiplyTransposed(features, inverse).data;
  const product = zeros(n, m);
  const out = product.data;
  const counted = inducing.approximation === "fitc" ? 1 : 0;
  let noise = 0;
  for (let i = 0; i < n; i++) {
    const weight = 1 / variances[i];
    const a = residuals[i] * weight;
    let fitted = 0;
    for (let at = i * p; at < (i + 1) * p; at++) fitted += solved[at] * f[at];
    const diagonal = weight * (1 - weight * fitted) - a * a;
    noise += diagonal / 2;
    for (let k = 0; k < m; k++) {
      out[i * m + k] = weight * solved[i * p + k] - a * coefficients[k] - counted * diagonal * f[i * p + k];
    }
  }
  const upper = invertUpper(process.root);
  const cross = multiplyTransposed(product, upper);
  const own = multiplyTransposed(multiplyTransposed(transpose(cross), transpose(explained)), upper);
  for (let i = 0; i < own.data.length; i++) own.data[i] /= -2;
  return { cross, own, noise };
}

/** With weights E on the pairs of `points` (rows) and `centres`: the sums of E (u - x), and of E (u - x)^2. */
function pairSums(weights: Matrix, points: Matrix, centres: Matrix): { moves: Matrix; squares: number[] } {
  const d = points.columns;
  const ones = { rows: points.rows, columns: 1, data: new Float64Array(points.rows).fill(1) };
  const sums = multiply(transpose(sideBySide(sideBySide(points, squared(points)), ones)), weights).data;
  const m = centres.rows;
  const moves = zeros(m, d);
  const squares = tabulate(d, () => 0);
  for (let k = 0; k < m; k++) {
    for (let j = 0; j < d; j++) {
      const u = centres.data[k * d + j];
      const move = moves.data[k * d + j] = u * sums[2 * d * m + k] - sums[j * m + k];
      squares[j] += u * move - u * sums[j * m + k] + sums[(d + j) * m + k];
    }
  }
  return { moves, squares };
}

/** The process for these parameters, its negative log-likelihood, and the gradient on request. */
export function evaluateSparse(
  data: TrainingData,
  prior: Prior,
  inducing: Inducing,
  criterion: Criterion,
  basis?: TrendBasis,
): { process: SparseProcess; value: number; gradient(): SparseGradient } {
  const points = embed(data.points, prior);
  const centres = embed(inducing.points, prior);
  const { variance, kernel } = prior;
  const across = correlations(kernel, squaredDistances(points, centres).data);
  const covariance = { rows: points.rows, columns: centres.rows, data: across.values.slice() };
  for (let i = 0; i < covariance.data.length; i++) covariance.data[i] *= variance;
  const process = new SparseProcess(data, prior, inducing, basis, covariance);

  function gradient(): SparseGradient {
    const { cross, own, noise } = sensitivities(process, criterion);
    const among = correlations(kernel, squaredDistances(centres, centres).data);
    const onDiagonal = noise * (LEAST_NOISE + (inducing.approximation === "fitc" ? 1 : 0));
    const inVariance = variance * (dot(cross.data, across.values) + dot(own.data, among.values) + onDiagonal);
    // Distances do not change with the origin, and the sums keep more digits about one that is among the points.
    const centred = (a: Matrix): Matrix => ({ ...a, data: a.data.map((x, i) => x - centres.data[i % a.columns]) });
    const [far, near] = [{ weights: cross, ...across, from: points }, { weights: own, ...among, from: centres }].map(
      ({ weights, slopes, from }) => {
        for (let i = 0; i < slopes.length; i++) weights.data[i] *= 2 * variance * slopes[i];
        return pairSums(weights, centred(from), centred(centres));
      },
    );
    const moves = { ...far.moves, data: far.moves.data.map((move, i) => move + 2 * near.moves.data[i]) };
    return {
      variance: inVariance,
      lengthScales: perInput(prior, far.squares.map((square, j) => -square - near.squares[j])),
      nugget: (prior.nugget ?? 0) * noise,
      points: pullBack(prior, centres, moves),
    };
  }
  return { process, value: process.negativeLogLikelihood(criterion), gradient };
}
