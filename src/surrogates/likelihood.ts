// The likelihood of a Gaussian process with its gradient in the logarithms of the parameters.
//
// With Q the precision and w the weights of the process, the derivative of the negative log-likelihood with respect to
// any parameter is the sum of the entries of (Q - w w') / 2 times those of the derivative of K.

import { squaredDistances } from "../numerics/correlation.ts";
import { multiplyTransposed } from "../numerics/linear_algebra.ts";
import { addOuterProduct, type Matrix, row, transpose } from "../numerics/matrix.ts";
import { dot, sum, tabulate } from "../numerics/vector.ts";
import { correlations, covarianceMatrix, embed, perInput, shapeOf, withShape } from "./covariance.ts";
import { type Criterion, factorData, GaussianProcess, type Prior, type TrainingData } from "./gaussian_process.ts";
import type { TrendBasis } from "./trend.ts";

/** Derivatives of the negative log-likelihood with respect to the logarithm of each parameter. */
export interface LikelihoodGradient {
  variance: number;
  lengthScales: number[];
  nugget: number;
  /** For nu, alpha or the period. Computed on request, since it may cost two more matrices. */
  shape(): number;
}

/** The derivative of each correlation with respect to the logarithm of the kernel's own parameter. */
function shapeDerivatives(prior: Prior, points: Matrix, squared: Float64Array, values: Float64Array): Float64Array {
  const { kernel } = prior;
  if (kernel.family === "squaredExponential") return new Float64Array(squared.length);
  if (kernel.family === "rationalQuadratic") {
    return squared.map((h2, i) => {
      const x = h2 / (2 * kernel.alpha);
      return values[i] * kernel.alpha * (x / (1 + x) - Math.log1p(x));
    });
  }
  // By differences, since the Bessel function has no closed derivative in its order.
  const step = kernel.family === "matern" ? 1e-4 : 1e-6;
  const [below, above] = [-step, step].map((change) => {
    const moved = withShape(kernel, shapeOf(kernel) * Math.exp(change));
    return covarianceMatrix({ ...prior, kernel: moved, variance: 1 }, points, points).data;
  });
  return above.map((value, i) => (value - below[i]) / (2 * step));
}

/** The process for these parameters, its negative log-likelihood, and the gradient on request. */
export function evaluateLikelihood(
  data: TrainingData,
  prior: Prior,
  criterion: Criterion,
  basis?: TrendBasis,
): { process: GaussianProcess; value: number; gradient(): LikelihoodGradient } {
  const n = data.points.rows;
  const scaled = embed(data.points, prior);
  const squared = squaredDistances(scaled, scaled).data;
  const { values, slopes } = correlations(prior.kernel, squared);
  const signal = { rows: n, columns: n, data: values.slice() };
  for (let i = 0; i < n * n; i++) signal.data[i] *= prior.variance;
  const factor = factorData(signal, data, prior);
  const process = new GaussianProcess(data, prior, { factor, basis });

  function gradient(): LikelihoodGradient {
    const sensitivity = process.precision(criterion);
    addOuterProduct(sensitivity, -1, process.weights);
    const trace = sum(tabulate(n, (i) => sensitivity.data[i * n + i]));
    // For symmetric M, the sum of M_ij (x_i - x_j)^2 is 2 sum(x_i^2 (M 1)_i) - 2 x' M x: one matrix product serves all.
    const m = { rows: n, columns: n, data: slopes.slice() };
    for (let i = 0; i < n * n; i++) m.data[i] = squared[i] > 0 ? m.data[i] * sensitivity.data[i] : 0;
    const inputs = transpose(scaled);
    const rowSums = tabulate(n, (i) => sum(row(m, i)));
    for (let j = 0; j < inputs.rows; j++) row(inputs, j).set(row(inputs, j).map((x, _, all) => x - all[0]));
    const products = multiplyTransposed(inputs, m);
    const lengthScales = tabulate(inputs.rows, (j) => {
      const x = row(inputs, j);
      return 2 * prior.variance * (dot(x, row(products, j)) - dot(x.map((value) => value * value), rowSums));
    });
    return {
      variance: prior.variance * (dot(sensitivity.data, values) + factor.jitter * trace) / 2,
      lengthScales: perInput(prior, lengthScales),
      nugget: (prior.nugget ?? 0) * trace / 2,
      shape: () => prior.variance * dot(sensitivity.data, shapeDerivatives(prior, data.points, squared, values)) / 2,
    };
  }
  return { process, value: process.negativeLogLikelihood(criterion), gradient };
}
