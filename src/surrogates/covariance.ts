// Stationary covariances with one length scale for each input.

import { correlate, correlationMatrix, matern, squaredDistances } from "../numerics/correlation.ts";
import type { ClosedForm, Correlations } from "../numerics/kernels/twins.ts";
import { copy, type Matrix } from "../numerics/matrix.ts";

/**
 * A correlation as a function of the scaled distance h. The Matern is in Stein's form, with argument 2 sqrt(nu) h; the
 * others are exp(-h^2 / 2) and (1 + h^2 / (2 alpha))^-alpha.
 */
export type Kernel =
  | { family: "squaredExponential" }
  | { family: "matern"; nu: number }
  | { family: "rationalQuadratic"; alpha: number };

/** A kernel with its scales. */
export interface Covariance {
  kernel: Kernel;
  variance: number;
  lengthScales: readonly number[];
}

/** The points in units of the length scales. */
export function scalePoints(points: Matrix, lengthScales: readonly number[]): Matrix {
  const scaled = copy(points), data = scaled.data;
  for (let at = 0; at < data.length;) for (let j = 0; j < points.columns; j++) data[at++] /= lengthScales[j];
  return scaled;
}

/** The kernel as the SIMD code takes it, if it does. */
function closedForm(kernel: Kernel): ClosedForm | undefined {
  if (kernel.family === "squaredExponential") return { form: kernel.family };
  if (kernel.family === "rationalQuadratic") return { form: kernel.family, shape: kernel.alpha };
  return kernel.nu === 1.5 || kernel.nu === 2.5 ? { form: "matern", shape: kernel.nu } : undefined;
}

/** The kernel at each squared scaled distance. */
export function correlations(kernel: Kernel, squared: Float64Array): Correlations {
  return kernel.family === "matern" ? matern(squared, kernel.nu) : correlate(squared, closedForm(kernel)!);
}

/** The covariance of each row of `a` with each row of `b`. */
export function covarianceMatrix({ kernel, variance, lengthScales }: Covariance, a: Matrix, b: Matrix): Matrix {
  const left = scalePoints(a, lengthScales), right = scalePoints(b, lengthScales), form = closedForm(kernel);
  const data = form
    ? correlationMatrix(left, right, form).data
    : correlations(kernel, squaredDistances(left, right).data).values;
  for (let i = 0; i < data.length; i++) data[i] *= variance;
  return { rows: a.rows, columns: b.rows, data };
}
