// The Gaussian process, for use on its own.

import { fromRows, type Matrix, toRows } from "../numerics/matrix.ts";
import { drawSeed, Streams } from "../numerics/random.ts";
import {
  checkArray,
  checkChoice,
  checkFields,
  checkNumber,
  checkRecord,
  COUNT,
  FINITE,
  NOT_NEGATIVE,
  type NumberRule,
  POSITIVE,
  refuse,
} from "../problem/checks.ts";
import type { Kernel } from "../surrogates/covariance.ts";
import { fitProcess } from "../surrogates/fit.ts";
import { GaussianProcess, type Prediction } from "../surrogates/gaussian_process.ts";
import { simulate } from "../surrogates/simulate.ts";
import type { Trend } from "../surrogates/trend.ts";
import { checkSeedAndWorkers } from "./options.ts";

/** The options of {@linkcode fitGaussianProcess}. */
export interface GaussianProcessOptions {
  /** By default the Matern with nu = 2.5. */
  kernel?: Kernel;
  /** Estimate the kernel's `nu` or `alpha` too, starting from the value given. */
  estimateShape?: boolean;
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
const MAX_POINTS = 5000, MAX_SIMULATED = 5e7;

function checkNumbers(field: string, value: unknown, length: number, rule: NumberRule = FINITE): number[] {
  const list = value instanceof Float64Array
    ? Array.from(value)
    : checkArray(field, value, `a list of ${length} numbers`);
  if (list.length !== length) refuse(field, value, `${length} numbers`);
  return list.map((entry, i) =>
    typeof entry === "number" && rule.test(entry) ? entry : checkNumber(`${field}[${i}]`, entry, rule)
  );
}

function checkPoints(value: unknown, most: number, dimension?: number): Matrix {
  const list = checkArray("points", value, "a list of points, each a list of numbers");
  if (list.length > most || (list.length === 0 && !dimension)) {
    refuse("points", `${list.length} points`, `1 to ${most}`);
  }
  dimension ??= (list[0] as number[])?.length || 1;
  return fromRows(list.map((point, i) => checkNumbers(`points[${i}]`, point, dimension)), dimension);
}

function checkKernel(value: unknown): Kernel {
  const shapes = { matern: ["nu"], squaredExponential: [], rationalQuadratic: ["alpha"] };
  const family = checkChoice(
    "kernel.family",
    checkRecord("kernel", value).family,
    Object.keys(shapes) as Kernel["family"][],
  );
  const kernel = checkFields("kernel", value, ["family", ...shapes[family]]);
  for (const name of shapes[family]) checkNumber(`kernel.${name}`, kernel[name], POSITIVE);
  return { ...kernel } as Kernel;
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
  checkFields("", options, ["kernel", "estimateShape", "trend", "criterion", "noise", "parameters"]);
  const inputs = checkPoints(points, MAX_POINTS),
    { rows, columns } = inputs,
    { noise, parameters, estimateShape } = options;
  const kernel = checkKernel(options.kernel ?? { family: "matern", nu: 2.5 });
  const trend = checkChoice("trend", options.trend ?? "constant", ["zero", "constant", "linear", "quadratic"]);
  const criterion = checkChoice("criterion", options.criterion ?? "reml", ["ml", "reml"]),
    isEstimated = noise === "estimate";
  const stated = typeof noise === "number" ? Array(rows).fill(checkNumber("noise", noise, NOT_NEGATIVE)) : noise;
  const data = {
    points: inputs,
    values: checkNumbers("values", values, rows),
    noise: stated === undefined || isEstimated ? undefined : checkNumbers("noise", stated, rows, NOT_NEGATIVE),
  };
  if (parameters && (isEstimated || estimateShape)) {
    refuse("parameters", parameters, "none, as something is to be estimated");
  }
  const given = parameters && checkFields("parameters", parameters, ["variance", "lengthScales"]);
  const process = given
    ? new GaussianProcess(data, {
      kernel,
      trend,
      variance: checkNumber("parameters.variance", given.variance, POSITIVE),
      lengthScales: checkNumbers("parameters.lengthScales", given.lengthScales, columns, POSITIVE),
    })
    // With many points the likelihood seldom has a second peak, and the best of the scan is start enough.
    : fitProcess(data, {
      kernel,
      trend,
      criterion,
      estimateShape,
      estimateNugget: isEstimated || undefined,
      starts: rows > 20 * columns ? 1 : 3,
    });
  const { prior } = process;
  return {
    parameters: {
      kernel: { ...prior.kernel },
      variance: prior.variance,
      lengthScales: [...prior.lengthScales],
      noise: prior.nugget ?? 0,
    },
    logLikelihood: -process.negativeLogLikelihood(criterion),
    predict: (at) => inLists(process.predict(checkPoints(at, Infinity, columns))),
    leaveOneOut: () => inLists(process.leaveOneOut()),
    simulate(at, settings = {}) {
      checkSeedAndWorkers(checkFields("", settings, ["count", "seed"]));
      const grid = checkPoints(at, MAX_POINTS, columns), count = checkNumber("count", settings.count ?? 1, COUNT);
      const most = Math.floor(MAX_SIMULATED / (grid.rows + rows));
      if (count > most) refuse("count", count, `at most ${most} paths of this length`);
      return toRows(simulate(process, grid, count, new Streams(settings.seed ?? drawSeed(), "paths").at(0)));
    },
  };
}
