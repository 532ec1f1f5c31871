// `optimize`: checks the arguments, settles how the budget is spent, runs a method and shapes the result.

import { EstimateSource } from "../estimators/multilevel/estimate_source.ts";
import { Aborted } from "../evaluators/meter.ts";
import { snowpac, type SnowpacEnding } from "../methods/snowpac/snowpac.ts";
import { Streams } from "../numerics/random.ts";
import { normalQuantile } from "../numerics/special.ts";
import { checkProblem, type Problem } from "../problem/problem.ts";
import { unlessImportedByWorker } from "../problem/registry.ts";
import { localStart, snowpacRadii } from "./local_start.ts";
import { checkOptimizeOptions, type OptimizeOptions } from "./options.ts";
import { DEFAULT_BUDGET, planSpending } from "./plan.ts";
import { assess, type OptimizeResult, type Snapshot } from "./results.ts";
import { type Evidence, SamplingOracle } from "./sampling_oracle.ts";
import { Study } from "./study.ts";
import { endingOf, optimizationWarnings } from "./verdict.ts";

/**
 * Finds the best design that meets the limits.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { defineProblem, mean, normal, optimize } from "@leeway/leeway";
 *
 * const problem = defineProblem({
 *   design: { aim: { min: -5, max: 5 } },
 *   uncertain: { wind: normal(1, 0.5) },
 *   model: ({ aim }, { wind }) => ({ miss: (aim + wind) ** 2 }),
 *   minimize: mean("miss"),
 * });
 * const { design } = await optimize(problem, { budget: 10_000, seed: 1 });
 * assert.ok(Math.abs(design.aim + 1) < 0.05);
 * ```
 */
export async function optimize<Design extends string, Uncertain extends string, Output extends string>(
  problem: Problem<Design, Uncertain, Output>,
  options: OptimizeOptions<NoInfer<Design>> = {},
): Promise<OptimizeResult<Design>> {
  await unlessImportedByWorker();
  const checked = checkProblem(problem);
  checkOptimizeOptions(options);
  const { confidence = 0.95, commonRandomNumbers = false, snowpac: settings = {} } = options;
  const start = localStart(checked),
    radii = snowpacRadii(checked, settings.radius),
    safety = normalQuantile(confidence);
  using study = new Study(checked, options as OptimizeOptions);
  const history: Snapshot[] = [], iteratesEach = options.multilevel?.iteration !== undefined;
  let plan = { budget: options.budget ?? DEFAULT_BUDGET, samples: options.samples ?? 1 };
  let reason: SnowpacEnding["reason"] = "aborted", best = assess(checked, start);
  let evidence: Evidence = { samplesPerLevel: checked.levels.map(() => 0), histograms: [], warnings: [] };
  try {
    plan = await planSpending(study, start, options as OptimizeOptions);
    const source = new EstimateSource(study.sampler, {
      ...plan,
      commonRandomNumbers,
      iteratesEach: iteratesEach && plan.samples > 1,
    });
    const oracle = new SamplingOracle(source, safety);
    const ending = await snowpac(oracle, {
      start: oracle.freePart(start),
      radii: radii && oracle.freePart(radii),
      smoothing: settings.smoothing ?? "regression",
      minRadius: settings.minRadius ?? 1e-7,
      safety,
      random: new Streams(study.seed, "snowpac").at(0),
      onIteration: (incumbent) => history.push(study.announce(oracle.assess(incumbent), plan.budget)),
    });
    if (ending.incumbent) [best, evidence] = [oracle.assess(ending.incumbent), oracle.evidence(ending.incumbent)];
    reason = ending.reason;
  } catch (error) {
    if (!(error instanceof Aborted)) throw error;
  }
  return {
    ...endingOf(study, reason, best),
    ...best,
    ...study.spending,
    ...plan,
    ...evidence,
    levelCosts: [...study.meter.costs],
    seed: study.seed,
    method: "snowpac",
    methodReason: options.method ? "It was asked for." : "The problem has one objective and continuous variables.",
    history,
    warnings: [...optimizationWarnings(study, best, { ...plan, reason, confidence }), ...evidence.warnings],
  };
}
