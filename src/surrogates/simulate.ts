// Conditional simulation by Kriging (Villemonteix, Vazquez and Walter, equation 7).

import { choleskyWithJitter, multiplyTransposed } from "../numerics/linear_algebra.ts";
import { addToDiagonal, mapEntries, type Matrix, stack, zeros } from "../numerics/matrix.ts";
import type { Stream } from "../numerics/random.ts";
import { covarianceMatrix } from "./covariance.ts";
import { type GaussianProcess, noiseAt } from "./gaussian_process.ts";
import { LEAST_NOISE, type SparseProcess } from "./sparse_process.ts";

/** `count` draws (rows) with this covariance and a mean of 0. */
function drawNormal(covariance: Matrix, count: number, random: Stream): Matrix {
  const normals = zeros(count, covariance.rows);
  for (let i = 0; i < normals.data.length; i++) normals.data[i] = random.normal();
  return multiplyTransposed(normals, choleskyWithJitter(covariance)!.lower, true);
}

/** As {@linkcode simulate}. The data may be far too many to simulate at, so paths come from the posterior itself. */
export function simulateSparse(process: SparseProcess, points: Matrix, count: number, random: Stream): Matrix {
  const { mean } = process.predict(points);
  const covariance = addToDiagonal(process.covariance(points), LEAST_NOISE * process.prior.variance);
  return mapEntries(drawNormal(covariance, count, random), (error, j) => mean[j] + error);
}

/**
 * `count` paths (rows) of the noise-free function at the points (columns). Each is the prediction, plus the error that
 * the same prediction makes on an unconditioned path that is observed with the data's noise.
 */
export function simulate(process: GaussianProcess, points: Matrix, count: number, random: Stream): Matrix {
  const { data, prior } = process;
  const all = stack([points, data.points]);
  const n = all.rows;
  const free = drawNormal(covarianceMatrix(prior, all, all), count, random).data;
  const observed = mapEntries(zeros(count, data.points.rows), (_, i, p) => {
    const noise = noiseAt(data, prior, i);
    return free[p * n + points.rows + i] + (noise > 0 ? Math.sqrt(noise) * random.normal() : 0);
  });
  const paths = multiplyTransposed(observed, process.krigingWeights(points));
  const { mean } = process.predict(points);
  for (let p = 0; p < count; p++) {
    for (let g = 0; g < points.rows; g++) {
      const at = p * points.rows + g;
      paths.data[at] = mean[g] + (free[p * n + g] - paths.data[at]);
    }
  }
  return paths;
}
