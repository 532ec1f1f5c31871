// `estimate`: the measures of a problem at one design.

import { refuse } from "../../problem/checks.ts";
import type { DesignValues } from "../../problem/design/types.ts";
import { checkDesign, checkProblem, type ProblemDescription } from "../../problem/problem.ts";
import { unlessImportedByWorker } from "../../problem/registry.ts";
import { checkStudyOptions, type StudyOptions } from "../../study/options.ts";
import type { StudyResult } from "../../study/results.ts";
import { withJournal } from "../../study/resume.ts";
import { estimateBySampling } from "./sampling.ts";

const DEFAULT_BUDGET = 10_000;
/** With a target and no budget, sampling stops here, so that a target out of reach still ends. */
const TARGET_BUDGET = 1e7;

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
export async function estimate<
  Design extends string = never,
  Uncertain extends string = string,
  Output extends string = string,
  const Words = unknown,
  Derived extends string = never,
>(
  problem: ProblemDescription<Design, Uncertain, Output, Words, Derived>,
  design: NoInfer<DesignValues<Design, Words>>,
  options: StudyOptions<NoInfer<Design>, NoInfer<Words>> = {},
): Promise<StudyResult<Design, Words>> {
  await unlessImportedByWorker();
  const checked = checkProblem(problem);
  const at = checkDesign(checked, "design", design ?? {});
  checkStudyOptions(options);
  const budget = options.budget ?? (options.targetVariance === undefined ? DEFAULT_BUDGET : TARGET_BUDGET);
  const least = checked.uncertain.length > 0 ? 2 : 1;
  if (budget < least) refuse("budget", budget, `at least ${least}`);

  const study = (resumed: StudyOptions): Promise<StudyResult> => estimateBySampling(checked, at, budget, resumed);
  return await withJournal(checked, options as StudyOptions, false, study) as StudyResult<Design, Words>;
}
