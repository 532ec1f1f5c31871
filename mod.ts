/**
 * Leeway: optimization under uncertainty. Given a slow simulator with uncertain inputs, it finds the design that is
 * best and still meets its limits, in few runs, and says how sure it is.
 *
 * @example
 * ```ts
 * import { atMost, defineProblem, mean, normal, optimize, quantile } from "@leeway/leeway";
 *
 * const problem = defineProblem({
 *   design: { width: { min: 1, max: 40, start: 30 } },
 *   uncertain: { load: normal(500, 100) },
 *   model: ({ width }, { load }) => ({ area: width, stress: load / width }),
 *   minimize: mean("area"),
 *   subjectTo: [atMost(quantile("stress", 0.95), 40)],
 * });
 *
 * const { design, constraints } = await optimize(problem, { budget: 20_000, seed: 1 });
 * ```
 *
 * @module
 */

export {
  type Distribution,
  empirical,
  gumbel,
  logNormal,
  normal,
  triangular,
  truncatedNormal,
  uniform,
  weibull,
} from "./src/problem/distributions.ts";
export { LeewayError } from "./src/problem/errors.ts";
export {
  atLeast,
  atMost,
  cvar,
  type Limit,
  maximum,
  mean,
  meanPlusSigma,
  type Measure,
  minimum,
  probabilityAbove,
  quantile,
  standardDeviation,
  variance,
} from "./src/problem/measures.ts";
export {
  defineProblem,
  type DesignVariable,
  type Level,
  type Problem,
  type RunContext,
} from "./src/problem/problem.ts";
export { estimate } from "./src/study/estimate.ts";
export type { MultilevelOptions } from "./src/study/multilevel_options.ts";
export { optimize } from "./src/study/optimize.ts";
export type { OptimizeOptions, SnowpacOptions, StudyOptions } from "./src/study/options.ts";
export type {
  Assessment,
  LimitEstimate,
  MeasureEstimate,
  OptimizeResult,
  OutputHistogram,
  Progress,
  Snapshot,
  Spending,
  Status,
  StudyResult,
} from "./src/study/results.ts";
