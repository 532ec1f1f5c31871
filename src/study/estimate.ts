// `estimate`: the measures of a problem at one design.

import { Tally } from "../estimators/tally.ts";
import { Aborted } from "../evaluators/meter.ts";
import { checkFields, checkRecord, refuse } from "../problem/checks.ts";
import { type CheckedProblem, checkProblem, checkValue, type Problem } from "../problem/problem.ts";
import { checkEstimateOptions, type EstimateOptions } from "./options.ts";
import { assess, type Assessment, type EstimateResult, type Status } from "./results.ts";
import { Study } from "./study.ts";
import { failureWarnings, firstFailure, tailWarnings } from "./warnings.ts";

const DEFAULT_BUDGET = 10_000;
/** With a target and no budget, sampling stops here, so that a target out of reach still ends. */
const TARGET_BUDGET = 1e7;

/** The design as a list in the problem's order. A fixed variable may be left out. */
function checkDesign({ variables }: CheckedProblem, design: unknown): number[] {
  checkRecord("design", design, "a value for each design variable");
  const record = checkFields("design", design, variables.map(({ name }) => name));
  return variables.map((variable) => {
    const { name, min, max } = variable;
    return checkValue(`design.${name}`, record[name] ?? (min === max ? min : undefined), variable);
  });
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
  options: EstimateOptions<NoInfer<Design>> = {},
): Promise<EstimateResult<Design>> {
  const checked = checkProblem(problem), at = checkDesign(checked, design);
  checkEstimateOptions(options);
  const { targetVariance } = options,
    budget = Math.floor(options.budget ?? (targetVariance ? TARGET_BUDGET : DEFAULT_BUDGET));
  const least = checked.uncertain.length > 0 ? 2 : 1;
  if (budget < least) refuse("budget", options.budget, `at least ${least}`);
  const study = new Study(checked, options as EstimateOptions),
    { meter } = study,
    tally = new Tally(checked.outputs, checked.measures);
  let best: Assessment = assess(checked, at),
    status: Status = "budget",
    wanted = checked.uncertain.length > 0 ? 100 : 3;
  try {
    while (meter.runs < budget && status === "budget") {
      const count = Math.min(wanted, budget - meter.runs, 1 << 20);
      const [batch] = await meter.run([{
        design: at,
        level: checked.levels.length - 1,
        series: 0,
        first: meter.runs,
        count,
      }]);
      wanted = meter.runs;
      if (tally.add(batch).count < least) {
        if (meter.runs >= 100) break;
        continue;
      }
      const readings = checked.measures.map((measure) => tally.estimate(measure)),
        worst = Math.max(...readings.map((r) => r.variance));
      study.announce(best = assess(checked, at, readings), budget);
      if (
        least === 1 && !meter.drewRandom && worst === 0 ||
        targetVariance && meter.runs >= 100 && worst <= targetVariance
      ) status = "converged";
      if (targetVariance) {
        wanted = Math.min(wanted, Math.max(20, Math.ceil(meter.runs * (1.05 * worst / targetVariance - 1))));
      }
    }
  } catch (error) {
    if (!(error instanceof Aborted)) throw error;
    status = "aborted";
  }
  if (status === "budget" && best.objectives.length === 0) status = "failed";
  const message = status === "failed" ? firstFailure(checked, meter) : status;
  const warnings = [...failureWarnings(checked, meter), ...tailWarnings(checked, tally.count)];
  return { status, message, ...best, ...study.spending, samplesPerLevel: [tally.count], seed: study.seed, warnings };
}
