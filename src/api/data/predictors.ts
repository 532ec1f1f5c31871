// The mean of one column given others, by either of two models, with the errors that each makes on left-out rows.

import { type Matrix, rowRange } from "../../numerics/matrix.ts";
import { average, maxNorm, tabulate } from "../../numerics/vector.ts";
import { fitProcess } from "../../surrogates/fit.ts";
import { GaussianProcess, type Prediction } from "../../surrogates/gaussian_process.ts";
import {
  chooseSmoothness,
  highestDegree,
  KernelRegression,
  sizeRegression,
  type Smoothness,
} from "../../surrogates/kernel_regression.ts";

/** Inputs and one output, with the rows in random order. */
export interface Column {
  points: Matrix;
  values: Float64Array;
}

export interface Predictor {
  /** The mean at each point, and the variance of its error. */
  predict(points: Matrix): Prediction;
  /** For the first rows, each value less its prediction from the other rows. */
  residuals: Float64Array;
}

/** A process is fitted to this many rows and conditioned on this many, as its cost grows with their cube. */
export const PROCESS_ROWS = { fitted: 400, conditioned: 2000 };

/** The smoothness for a regression over `rows` generated rows, and its residuals on the data. */
export function crossValidateKernel(
  { points, values }: Column,
  rows: number,
  given?: Smoothness,
): { smoothness: Smoothness; residuals: Float64Array } {
  const smoothness = given ?? chooseSmoothness(points, values, highestDegree(points.columns, rows));
  const fitted = new KernelRegression(points, values, smoothness).leaveOneOut(points.rows);
  return { smoothness, residuals: values.map((value, i) => value - fitted[i]) };
}

/** A regression over generated rows. They carry no more information than the data, which alone set its error. */
export function kernelPredictor(
  generated: Column,
  { smoothness, residuals }: ReturnType<typeof crossValidateKernel>,
): Predictor {
  // A wide kernel takes in so many rows that a few replicas average out the sampler's own scatter.
  const count = residuals.length;
  const used = Math.min(generated.points.rows, smoothness.bandwidth > 1 ? 4 * count : Infinity);
  const regression = new KernelRegression(
    rowRange(generated.points, 0, used),
    generated.values.subarray(0, used),
    smoothness,
  );

  const copies = used / count;
  const noise = average(residuals.map((r) => r * r));
  // Gaussian weights that add up to w average noise like 2^(d / 2) w equal ones, where the points are dense.
  const worth = (mass: number): number =>
    Math.min(count, mass * Math.min(2 ** (generated.points.columns / 2), 1 + mass));
  return {
    residuals,
    predict(points) {
      const fits = regression.at(points, copies);
      return {
        mean: Float64Array.from(fits, ({ value }) => value),
        variance: Float64Array.from(
          fits,
          ({ leverage, mass }) => noise * Math.min(100, leverage / worth(mass / copies)),
        ),
      };
    },
  };
}

/** The local mean square of the residuals at each row, if it varies enough to matter. */
function varyingNoise(points: Matrix, residuals: Float64Array): number[] | undefined {
  const floor = average(residuals.map(Math.abs)) / 10;
  const noise = sizeRegression(points, residuals).leaveOneOut(points.rows).map((size) =>
    Math.PI / 2 * Math.max(size, floor) ** 2
  );
  return maxNorm(noise) > 9 * noise.reduce((a, b) => Math.min(a, b)) ? noise : undefined;
}

/** A Gaussian process with the likelier of two kernels, and a noise that may differ from place to place. */
export function processPredictor({ points, values }: Column): Predictor {
  const first = (count: number, noise?: number[]): Column & { noise?: number[] } => (
    { points: rowRange(points, 0, count), values: values.subarray(0, count), noise: noise?.slice(0, count) }
  );
  const { fitted, conditioned } = PROCESS_ROWS;
  const trend = points.rows > 4 * (points.columns + 1) ? "linear" : "constant";
  const options = { trend, estimateNugget: true, tolerance: 0.02 } as const;
  const smooth = fitProcess(first(fitted), { ...options, kernel: { family: "squaredExponential" }, starts: 1 });

  // Where the trend leaves only noise, neither another kernel nor a finer noise model has anything to explain.
  const isPlain = smooth.prior.variance < smooth.prior.nugget! / 10;
  const rough = isPlain ? smooth : fitProcess(first(fitted), {
    ...options,
    starts: 0,
    previous: {
      ...smooth.prior,
      kernel: { family: "matern", nu: 2.5 },
      lengthScales: smooth.prior.lengthScales.map((l) => 2 * l),
    },
  });

  const likelier = (a: GaussianProcess, b: GaussianProcess): GaussianProcess =>
    b.negativeLogLikelihood("reml") < a.negativeLogLikelihood("reml") - 1 ? b : a;
  const residualsOf = (process: GaussianProcess): Float64Array =>
    process.leaveOneOut().mean.map((mean, i) => values[i] - mean);
  const even = likelier(smooth, rough);
  let process = new GaussianProcess(first(conditioned), even.prior);

  const noise = !isPlain && varyingNoise(process.data.points, residualsOf(process));
  if (noise) {
    const uneven = fitProcess(first(fitted, noise), {
      ...options,
      kernel: even.prior.kernel,
      starts: 0,
      previous: even.prior,
    });
    if (likelier(even, uneven) === uneven) process = new GaussianProcess(first(conditioned, noise), uneven.prior);
  }
  return { predict: (at) => process.predict(at), residuals: residualsOf(process) };
}

/** The root mean square of the residuals on the rows that both models were tested on. */
export function predictionError(residuals: Float64Array): number {
  return Math.sqrt(average(tabulate(Math.min(residuals.length, PROCESS_ROWS.conditioned), (i) => residuals[i] ** 2)));
}
