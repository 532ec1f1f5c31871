// The gradient of a prediction in its point.

import { squaredDistances } from "../numerics/correlation.ts";
import { fromRows } from "../numerics/matrix.ts";
import { correlations, embed } from "./covariance.ts";
import type { GaussianProcess } from "./gaussian_process.ts";

/**
 * For a zero or constant trend, and a kernel that is not periodic. The Kriging weights minimize the variance, so their
 * own change adds nothing.
 */
export function predictionGradients(process: GaussianProcess, x: number[]): { mean: number[]; variance: number[] } {
  const { prior: { kernel, variance: size, lengthScales }, data: { points } } = process;
  const at = fromRows([x]);
  const squared = squaredDistances(embed(at, process.prior), embed(points, process.prior)).data;
  const { slopes } = correlations(kernel, squared);
  const weights = process.krigingWeights(at).data;
  const mean = x.map(() => 0);
  const variance = x.map(() => 0);
  for (let i = 0; i < points.rows; i++) {
    for (let j = 0; j < x.length; j++) {
      const change = 2 * size * slopes[i] * (x[j] - points.data[i * x.length + j]) / lengthScales[j] ** 2;
      mean[j] += process.weights[i] * change;
      variance[j] -= 2 * weights[i] * change;
    }
  }
  return { mean, variance };
}
