// The Gaussian process, for use on its own.

import { fromRows, type Matrix, toRows } from "../../numerics/matrix.ts";
import { drawSeed, Streams } from "../../numerics/random.ts";
import {
  checkArray,
  checkChoice,
  checkFields,
  checkNumber,
  checkNumbers,
  COUNT,
  NOT_NEGATIVE,
  POSITIVE,
  refuse,
  wholeNumber,
} from "../../problem/checks.ts";
import { APPROXIMATIONS, chooseProcess } from "../../surrogates/choose_process.ts";
import { checkKernel, type Kernel } from "../../surrogates/covariance.ts";
import {
  GaussianProcess,
  type Prediction,
  type Prior,
  type Process,
  type TrainingData,
} from "../../surrogates/gaussian_process.ts";
import { simulate, simulateSparse } from "../../surrogates/simulate.ts";
import { pickInducing, usualInducingCount } from "../../surrogates/sparse_fit.ts";
import { SparseProcess } from "../../surrogates/sparse_process.ts";
import type { Trend } from "../../surrogates/trend.ts";
import { checkSeedAndWorkers } from "../../study/options.ts";

/** The options of {@linkcode fitGaussianProcess}. */
export interface GaussianProcessOptions {
  /** By default the Matern with nu = 2.5. "select" takes the likeliest of all four families. */
  kernel?: Kernel | "select";
  /** Estimate the kernel's `nu`, `alpha` or `period` too, starting from the value given. */
  estimateShape?: boolean;
  /**
   * See the data through inducing points, which is far faster: "fitc", "dtc" or "sor" (subset of regressors). By
   * default "dtc" for more than 2000 noisy values or 5000 exact ones, and otherwise "none".
   */
  approximation?: "none" | "sor" | "dtc" | "fitc";
  /** The number of inducing points. By default 3 times the root of the number of values, and at most 500. */
  inducingPoints?: number;
  /** By default "constant". */
  trend?: Trend;
  /** Maximum likelihood, "ml", or by default restricted maximum likelihood, "reml". */
  criterion?: "ml" | "reml";
  /** The variance of the values' errors: one for all, one for each, or "estimate". By default they are exact. */
  noise?: number | readonly number[] | "estimate";
  /** Use these in place of estimates. */
  parameters?: { variance: number; lengthScales: readonly number[] };
}

/** A Gaussian process given its data. */
export interface GaussianProcessModel {
  /** As estimated or given. `noise` is the estimated variance, beyond any that was stated. */
  readonly parameters: { kernel: Kernel; variance: number; lengthScales: number[]; noise: number };
  /** As chosen or given. */
  readonly approximation: "none" | "sor" | "dtc" | "fitc";
  /** By the criterion of the fit. */
  readonly logLikelihood: number;
  /** The mean and variance of the noise-free function at each point. */
  predict(points: readonly (readonly number[])[]): { mean: number[]; variance: number[] };
  /** The prediction at each data point from all the others. */
  leaveOneOut(): { mean: number[]; variance: number[] };
  /** Paths of the noise-free function that agree with the data: one list for each, with its value at each point. */
  simulate(points: readonly (readonly number[])[], options?: { count?: number; seed?: number | string }): number[][];
}

/** A fit or a simulation costs the cube of its points. */
const MAX_POINTS = 5000;
/** The most numbers that one simulation holds. */
const MAX_SIMULATED = 5e7;
/** A sparse fit holds a few matrices of the points by the inducing points. */
const MAX_SPARSE = { points: 100_000, entries: 2.5e7 };
/** Beyond this many noisy values the full process takes minutes, and gains little. */
const LARGE = 2000;

const OPTION_NAMES = [
  "kernel",
  "estimateShape",
  "trend",
  "criterion",
  "noise",
  "parameters",
  "approximation",
  "inducingPoints",
];

function checkPoints(value: unknown, most: number, dimension?: number): Matrix {
  const list = checkArray("points", value, "a list of points, each a list of numbers");
  if (list.length > most || (list.length === 0 && !dimension)) {
    refuse("points", `${list.length} points`, `1 to ${most}`);
  }
  dimension ??= (list[0] as number[])?.length || 1;
  return fromRows(list.map((point, i) => checkNumbers(`points[${i}]`, point, dimension)), dimension);
}

/** How many inducing points there are to be, and how they are used; by default as the size of the data asks. */
function checkApproximation(
  options: GaussianProcessOptions,
  rows: number,
): { approximation: typeof APPROXIMATIONS[number]; inducingPoints: number } {
  const isNoisy = [options.noise ?? 0].flat().some((variance) => variance !== 0);
  const isLarge = rows > (isNoisy && !options.parameters ? LARGE : MAX_POINTS);
  const usual = isLarge || options.inducingPoints !== undefined ? "dtc" : "none";
  const approximation = checkChoice("approximation", options.approximation ?? usual, APPROXIMATIONS);
  const most = Math.min(rows, MAX_POINTS, Math.floor(MAX_SPARSE.entries / rows));
  if (approximation === "none" && rows > MAX_POINTS) {
    refuse("points", `${rows} points`, `at most ${MAX_POINTS} with no approximation`);
  }
  if (approximation === "none" && options.inducingPoints !== undefined) {
    refuse("inducingPoints", options.inducingPoints, 'nothing, as the approximation is "none"');
  }
  const count = options.inducingPoints ?? Math.min(most, usualInducingCount(rows));
  return { approximation, inducingPoints: checkNumber("inducingPoints", count, wholeNumber(1, most)) };
}

/** The process with parameters that the user has given. */
function processWith(data: TrainingData, prior: Prior, sparse: ReturnType<typeof checkApproximation>): Process {
  const { approximation, inducingPoints } = sparse;
  if (approximation === "none") return new GaussianProcess(data, prior);
  return new SparseProcess(data, prior, { approximation, points: pickInducing(data.points, prior, inducingPoints) });
}

/** The values at the points, each with the variance of its error if that was stated. */
function checkData(points: Matrix, values: unknown, noise: GaussianProcessOptions["noise"]): TrainingData {
  const { rows } = points;
  const stated = typeof noise === "number" ? Array(rows).fill(checkNumber("noise", noise, NOT_NEGATIVE)) : noise;
  const isStated = noise !== undefined && noise !== "estimate";
  return {
    points,
    values: checkNumbers("values", values, rows),
    noise: isStated ? checkNumbers("noise", stated, rows, NOT_NEGATIVE) : undefined,
  };
}

function checkParameters(parameters: unknown, dimension: number): Pick<Prior, "variance" | "lengthScales"> {
  const given = checkFields("parameters", parameters, ["variance", "lengthScales"]);
  return {
    variance: checkNumber("parameters.variance", given.variance, POSITIVE),
    lengthScales: checkNumbers("parameters.lengthScales", given.lengthScales, dimension, POSITIVE),
  };
}

/** Paths of a process that was fitted at `inputs`. */
function simulatePaths(
  process: Process,
  inputs: Matrix,
  at: unknown,
  settings: { count?: number; seed?: number | string },
): number[][] {
  checkSeedAndWorkers(checkFields("", settings, ["count", "seed"]));
  const grid = checkPoints(at, MAX_POINTS, inputs.columns);
  const count = checkNumber("count", settings.count ?? 1, COUNT);
  const isSparse = process instanceof SparseProcess;
  const most = Math.floor(MAX_SIMULATED / (grid.rows + (isSparse ? 0 : inputs.rows)));
  if (count > most) refuse("count", count, `at most ${most} paths of this length`);

  const random = new Streams(settings.seed ?? drawSeed(), "paths").at(0);
  if (isSparse) return toRows(simulateSparse(process, grid, count, random));
  return toRows(simulate(process as GaussianProcess, grid, count, random));
}

function inLists({ mean, variance }: Prediction): { mean: number[]; variance: number[] } {
  return { mean: Array.from(mean), variance: Array.from(variance) };
}

/**
 * Fits a Gaussian process, with a length scale for each input, to values at points (Kriging).
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { fitGaussianProcess } from "@leeway/leeway";
 *
 * const points = [[0], [1], [2], [3], [4], [5]];
 * const model = fitGaussianProcess(points, points.map(([x]) => Math.sin(x)));
 * const { mean, variance } = model.predict([[2.5]]);
 * assert.ok(Math.abs(mean[0] - Math.sin(2.5)) < 3 * Math.sqrt(variance[0]));
 * const [path] = model.simulate([[0.5], [1], [1.5]], { seed: 1 });
 * assert.ok(Math.abs(path[1] - Math.sin(1)) < 1e-4);
 * ```
 */
export function fitGaussianProcess(
  points: readonly (readonly number[])[],
  values: readonly number[],
  options: GaussianProcessOptions = {},
): GaussianProcessModel {
  checkFields("", options, OPTION_NAMES);
  const inputs = checkPoints(points, MAX_SPARSE.points);
  const { rows, columns } = inputs;
  const { noise, parameters, estimateShape } = options;
  const kernel = checkKernel("kernel", options.kernel ?? { family: "matern", nu: 2.5 });
  const sparse = checkApproximation(options, rows);
  const trend = checkChoice("trend", options.trend ?? "constant", ["zero", "constant", "linear", "quadratic"]);
  const criterion = checkChoice("criterion", options.criterion ?? "reml", ["ml", "reml"]);
  const isEstimated = noise === "estimate";
  const data = checkData(inputs, values, noise);
  if (parameters && (isEstimated || estimateShape || kernel === "select")) {
    refuse("parameters", parameters, "none, as something is to be estimated");
  }

  // With many points the likelihood seldom has a second peak, and the best of the scan is start enough.
  const starts = rows > 20 * columns ? 1 : 3;
  const estimateNugget = isEstimated || undefined;
  const process = parameters
    ? processWith(data, { kernel: kernel as Kernel, trend, ...checkParameters(parameters, columns) }, sparse)
    : chooseProcess(data, { ...sparse, kernel, trend, criterion, estimateShape, estimateNugget, starts });

  const { prior } = process;
  return {
    parameters: {
      kernel: { ...prior.kernel },
      variance: prior.variance,
      lengthScales: [...prior.lengthScales],
      noise: prior.nugget ?? 0,
    },
    approximation: sparse.approximation,
    logLikelihood: -process.negativeLogLikelihood(criterion),
    predict: (at) => inLists(process.predict(checkPoints(at, Infinity, columns))),
    leaveOneOut: () => inLists(process.leaveOneOut()),
    simulate: (at, settings = {}) => simulatePaths(process, inputs, at, settings),
  };
}
