// `optimize` by EGO or IAGO.

import { EstimateSource } from "../../estimators/multilevel/estimate_source.ts";
import { unlessAborted } from "../../evaluators/meter.ts";
import { believedAt } from "./belief.ts";
import { minimizerLaw } from "./minimizers.ts";
import { initialRuns } from "./propose.ts";
import { GlobalSearch, MOST_DESIGNS, type SearchReason } from "./search.ts";
import type { Incumbent } from "../oracle.ts";
import { drawSeed, Streams } from "../../numerics/random.ts";
import { normalQuantile } from "../../numerics/special.ts";
import { LeewayError } from "../../problem/errors.ts";
import { type CheckedProblem, startOf } from "../../problem/problem.ts";
import type { OptimizeOptions } from "../../study/options.ts";
import { assess, type Assessment, type MethodResult, type Snapshot } from "../../study/results.ts";
import { fullDesign, noEvidence, SamplingOracle } from "../sampling_oracle.ts";
import { linearReadings } from "../standard_form.ts";
import { Study } from "../../study/study.ts";
import { endingOf, optimizationWarnings } from "../../study/verdict.ts";
import { checkFactorNoise, outputsProblem } from "./factor_noise.ts";
import { landscapeOf } from "./landscape.ts";
import {
  checkGlobalOptions,
  entropySettings,
  freeVariables,
  type GlobalMethod,
  oneObjectiveSpace,
} from "./settings.ts";
import { readRuns } from "./past_runs.ts";
import { planGlobalSpending } from "./plan.ts";

const MESSAGES: Record<SearchReason, string> = {
  budget: "The budget is spent.",
  full: `The search has run ${MOST_DESIGNS} designs, which is the most that it takes.`,
  tolerance: "A design that is better by the tolerance is unlikely to exist.",
  resolved: "No design is expected to improve on this one by more than round-off.",
  exhausted: "Every design has been run.",
};

export async function optimizeGlobally(
  problem: CheckedProblem,
  method: GlobalMethod,
  options: OptimizeOptions,
): Promise<MethodResult> {
  const settings = checkGlobalOptions(method, options[method]);
  const space = oneObjectiveSpace(problem);
  const free = freeVariables(problem);
  const { confidence = 0.95, commonRandomNumbers = false, seed = drawSeed() } = options;
  const safety = normalQuantile(confidence);
  const streams = new Streams(seed, "global search");
  const own = new Streams(seed, "global result");
  const factorNoise = settings.factorNoise === undefined
    ? undefined
    : checkFactorNoise(problem, `${method}.factorNoise`, settings.factorNoise, own.at(0));
  const sampled = factorNoise ? outputsProblem(problem) : problem;
  const past = readRuns(sampled, settings.pastRuns);
  // Whether the oracle's outputs are just the measures, shifted and signed.
  const isLinear = !commonRandomNumbers && sampled.measures.every(({ measure }) => measure !== "probabilityAbove");
  if (!isLinear && (past.runs.length > 0 || factorNoise)) {
    const field = `${method}.${factorNoise ? "factorNoise" : "pastRuns"}`;
    throw new LeewayError(
      field,
      `cannot be used with ${commonRandomNumbers ? "common random numbers" : "probabilityAbove. Use a quantile"}.`,
    );
  }
  const start = space.toPoint(space.toUnit(free.map((variable) => startOf(variable)!))).map((x, j) =>
    free[j].start ?? x
  );
  await using study = new Study(sampled, { ...options, seed });
  const least = Math.max(1, Math.min(space.size, space.dimension + 2) - past.runs.length);
  const centre = fullDesign(problem, start);
  const plan = await unlessAborted(
    planGlobalSpending(study, { dimension: space.dimension, least, centre, isNoisy: settings.noisy }, options),
  ) ??
    { budget: options.budget ?? study.meter.cost, samples: options.samples ?? 1 };
  const budgets = study.stages(plan.budget);
  plan.budget = budgets.at(-1)!;
  const oracle = new SamplingOracle(
    new EstimateSource(study.sampler, { budgets, samples: plan.samples, commonRandomNumbers, iteratesEach: false }),
    safety,
  );
  const assessOf = (believed: Incumbent): Assessment =>
    isLinear
      ? assess(problem, fullDesign(problem, believed.point), linearReadings(problem, believed))
      : oracle.assess(believed);
  const history: Snapshot[] = [];
  const designs = oracle.remaining + past.runs.length;
  const search = new GlobalSearch(oracle, {
    space,
    safety,
    get isNoisy() {
      const varies = problem.uncertain.length > 0 || plan.samples > 1 || study.meter.drewRandom;
      return settings.noisy ?? (varies && !commonRandomNumbers);
    },
    get samples() {
      return oracle.samples;
    },
    past: past.runs,
    start: free.some(({ start }) => start !== undefined) ? start : undefined,
    initial: settings.initial ?? Math.min(initialRuns(space.dimension), Math.max(2, Math.floor(designs / 2))),
    batch: settings.batch ?? 1,
    tolerance: settings.tolerance,
    stopProbability: settings.stopProbability ?? 0.05,
    entropy: entropySettings(method, settings, options.workers),
    factorNoise,
    streams,
    onIteration: (incumbent) => history.push(study.announce(assessOf(incumbent), plan.budget)),
  });
  const stop = await unlessAborted(search.run());
  const found = search.conclude();
  const best = found ? assessOf(found.best) : assess(problem, centre);
  const reason = !stop ? "aborted" : !found ? "failed" : stop === "budget" || stop === "full" ? "budget" : "converged";
  const ending = endingOf(study, reason, best);
  const evidence = found && !factorNoise ? oracle.evidence(found.best) : noEvidence(problem);
  const law = found && minimizerLaw(found.belief, settings.tolerance, own.at(1));
  if (found && history.at(-1)?.runs !== study.meter.runs) history.push(study.announce(best, plan.budget));
  const isPlain = ending.status === "budget" || ending.status === "converged";
  return {
    ...isPlain ? { ...ending, message: MESSAGES[stop!] } : ending,
    ...best,
    ...study.spending,
    ...plan,
    ...evidence,
    levelCosts: [...study.meter.costs],
    seed,
    history,
    minimizers:
      law?.valleys.map(({ unit, probability }) => ({ ...assessOf(believedAt(found!.belief, unit)), probability })) ??
        [],
    ...found && law && {
      landscape: landscapeOf(
        found.belief,
        { variables: free.map(({ name }) => name), best: found.best.point, runs: found.runs, law },
        (believed) => assessOf(believed).objectives[0],
      ),
    },
    warnings: [
      ...past.warnings,
      ...past.pending.length > 0 ? [`${past.pending.length} past runs have no outputs, and were left out.`] : [],
      ...optimizationWarnings(study, best, {
        reason,
        confidence,
        isTakenAsExact: settings.noisy === false && plan.samples === 1,
      }),
      ...evidence.warnings,
    ],
  };
}
