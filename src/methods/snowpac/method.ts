// `optimize` by SNOWPAC.

import { EstimateSource } from "../../estimators/multilevel/estimate_source.ts";
import { Aborted } from "../../evaluators/meter.ts";
import { snowpac, type SnowpacEnding } from "./snowpac.ts";
import { Streams } from "../../numerics/random.ts";
import { normalQuantile } from "../../numerics/special.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import { freeVariables } from "../bayesian/settings.ts";
import { localStart, snowpacRadii } from "./settings.ts";
import { type OptimizeOptions, usesProcesses } from "../../study/options.ts";
import { DEFAULT_BUDGET, planSpending } from "./plan.ts";
import { assess, type MethodResult, type Snapshot } from "../../study/results.ts";
import { noEvidence, SamplingOracle } from "../sampling_oracle.ts";
import { Study } from "../../study/study.ts";
import { endingOf, optimizationWarnings } from "../../study/verdict.ts";

export async function optimizeLocally(problem: CheckedProblem, options: OptimizeOptions): Promise<MethodResult> {
  const { confidence = 0.95, commonRandomNumbers = false, snowpac: settings = {} } = options;
  const start = localStart(problem);
  const radii = snowpacRadii(problem, settings.radius);
  const safety = normalQuantile(confidence);
  await using study = new Study(problem, options);
  const history: Snapshot[] = [];
  const iteratesEach = options.multilevel?.iteration !== undefined;
  let plan = { budget: options.budget ?? DEFAULT_BUDGET, samples: options.samples ?? 1 };
  let reason: SnowpacEnding["reason"] = "aborted";
  let best = assess(problem, start);
  let evidence = noEvidence(problem);
  try {
    plan = await planSpending(study, start, options);
    const budgets = study.stages(plan.budget);
    plan.budget = budgets.at(-1)!;
    const source = new EstimateSource(study.sampler, {
      budgets,
      samples: plan.samples,
      commonRandomNumbers,
      iteratesEach: iteratesEach && plan.samples > 1,
    });
    const oracle = new SamplingOracle(source, safety);
    const ending = await snowpac(oracle, {
      start: oracle.freePart(start),
      radii: radii && oracle.freePart(radii),
      isInteger: freeVariables(problem).map(({ integer }) => integer),
      smoothing: settings.smoothing ?? (usesProcesses(settings) ? "analytic" : "regression"),
      kernel: settings.kernel,
      approximation: settings.approximation ?? (settings.inducingPoints ? "dtc" : "none"),
      inducingPoints: settings.inducingPoints,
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
    history,
    warnings: [
      ...optimizationWarnings(study, best, { reason, confidence, isTakenAsExact: plan.samples === 1 }),
      ...evidence.warnings,
    ],
  };
}
