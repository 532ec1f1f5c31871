// `estimate`: the measures of a problem at one design.

import type { Base } from "../../estimators/multilevel/base_level.ts";
import { iterate, meetsTargets } from "../../estimators/multilevel/iterate.ts";
import type { Tally } from "../../estimators/tally.ts";
import { Aborted } from "../../evaluators/meter.ts";
import { refuse } from "../../problem/checks.ts";
import { checkDesign, type CheckedProblem, checkProblem, type Problem } from "../../problem/problem.ts";
import { unlessImportedByWorker } from "../../problem/registry.ts";
import { checkStudyOptions, type StudyOptions } from "../../study/options.ts";
import { detectRandomness, measureCosts, PROBE_RUNS } from "../../methods/probe.ts";
import { assess, type StudyResult } from "../../study/results.ts";
import { withJournal } from "../../study/resume.ts";
import { histogramsOf, Study } from "../../study/study.ts";
import { failureWarnings, firstFailure, levelWarnings, tailWarnings } from "../../study/warnings.ts";

type Ending = Pick<StudyResult, "status" | "message">;

const DEFAULT_BUDGET = 10_000;
/** With a target and no budget, sampling stops here, so that a target out of reach still ends. */
const TARGET_BUDGET = 1e7;

/** How sampling ended, given the tally if it yielded estimates. */
function endingOf({ problem, meter, sampler }: Study, tally: Tally | undefined, isExact: boolean): Ending {
  if (!tally) return { status: "failed", message: `The model failed. ${firstFailure(problem, meter)}` };
  if (isExact) return { status: "converged", message: "The model is not random, so one run gives every measure." };
  if (!sampler.settings.targets) return { status: "budget", message: "The budget is spent." };
  if (meetsTargets(sampler, tally)) return { status: "converged", message: "The target variance is met." };
  return {
    status: "budget",
    message: "The budget, or the rounds of allocation, ran out before the target variance was met.",
  };
}

/**
 * Estimates every measure of a problem at one design, with standard errors.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { defineProblem, estimate, mean, uniform } from "@leeway/leeway";
 *
 * const problem = defineProblem({
 *   design: { side: {} },
 *   uncertain: { error: uniform(-1, 1) },
 *   model: ({ side }, { error }) => ({ area: (side + error) ** 2 }),
 *   minimize: mean("area"),
 * });
 * const { objectives: [area] } = await estimate(problem, { side: 3 }, { budget: 10_000, seed: 1 });
 * assert.ok(Math.abs(area.value - (9 + 1 / 3)) < 4 * area.standardError);
 * ```
 */
export async function estimate<Design extends string, Uncertain extends string, Output extends string>(
  problem: Problem<Design, Uncertain, Output>,
  design: Record<NoInfer<Design>, number>,
  options: StudyOptions<NoInfer<Design>> = {},
): Promise<StudyResult<Design>> {
  await unlessImportedByWorker();
  const checked = checkProblem(problem);
  const at = checkDesign(checked, "design", design);
  checkStudyOptions(options);
  const budget = options.budget ?? (options.targetVariance === undefined ? DEFAULT_BUDGET : TARGET_BUDGET);
  if (budget < (checked.uncertain.length > 0 ? 2 : 1)) {
    refuse("budget", budget, `at least ${checked.uncertain.length > 0 ? 2 : 1}`);
  }
  return await withJournal(
    checked,
    options as StudyOptions,
    false,
    (settings) => estimateAt(checked, at, budget, settings),
  ) as StudyResult<Design>;
}

async function estimateAt(
  checked: CheckedProblem,
  at: number[],
  budget: number,
  options: StudyOptions,
): Promise<StudyResult> {
  await using study = new Study(checked, options);
  const { meter, sampler } = study;
  let tally = sampler.newTally(0);
  let base: Base | undefined;
  let best = assess(checked, at);
  let ending: Ending;
  const read = (latest: Tally): void => {
    if (latest.counts.slice(latest.base).some((count) => count < (isExact ? 1 : 2))) return;
    const readings = checked.measures.map((measure) => sampler.estimate(latest, measure));
    if (!readings.every(({ value, variance }) => Number.isFinite(value + variance))) return;
    tally = latest;
    study.announce(best = assess(checked, at, readings), budget);
  };
  let isExact = false;
  try {
    isExact = checked.uncertain.length === 0 && (budget < PROBE_RUNS + 2 || !await detectRandomness(study, at));
    if (isExact) {
      const single = sampler.newTally(checked.levels.length - 1);
      await sampler.fill([{ design: at, tally: single, counts: [1], firsts: [0] }], () => read(single));
    } else {
      await measureCosts(study, at, budget - meter.cost);
      const firsts = checked.levels.map(() => 0);
      const onSamples = options.onProgress || options.signal ? read : undefined;
      const outcome = await iterate(sampler, { design: at, budget: budget - meter.cost, firsts, onSamples });
      base = outcome.base;
      read(outcome.tally);
    }
    ending = endingOf(study, best.objectives.length > 0 ? tally : undefined, isExact);
  } catch (error) {
    if (!(error instanceof Aborted)) throw error;
    ending = { status: "aborted", message: "The study was aborted. These are the estimates so far." };
  }
  const warnings = ending.status === "failed" ? [] : [
    ...study.workerWarnings,
    ...failureWarnings(checked, meter),
    ...tailWarnings(checked, tally.count),
    ...levelWarnings(checked, tally, base),
  ];
  return {
    ...ending,
    ...best,
    ...study.spending,
    samplesPerLevel: tally.counts,
    levelCosts: [...meter.costs],
    histograms: histogramsOf(tally),
    seed: study.seed,
    warnings,
  };
}
