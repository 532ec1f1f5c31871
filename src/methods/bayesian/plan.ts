// How a global search spends its budget: on few designs, since each makes every later fit dearer.

import { MOST_DESIGNS } from "./search.ts";
import { refuse } from "../../problem/checks.ts";
import type { OptimizeOptions } from "../../study/options.ts";
import { samplesWanted } from "../snowpac/plan.ts";
import { detectRandomness, measureCosts, PROBE_RUNS } from "../probe.ts";
import type { Study } from "../../study/study.ts";

/** The runs for each estimate of a random model's mean, when no budget is given. */
const USUAL_SAMPLES = 30;

/** The budget and the cost of each estimate, as given or chosen. `least` is the fewest designs that are of use. */
export async function planGlobalSpending(
  study: Study,
  { dimension, least, centre, isNoisy }: {
    dimension: number;
    least: number;
    centre: number[];
    isNoisy: boolean | undefined;
  },
  { budget: given, samples: givenSamples, targetVariance }: OptimizeOptions,
): Promise<{ budget: number; samples: number }> {
  const { problem, meter } = study;
  const designs = 20 * dimension + 30;
  // The process takes the noise out of single runs, so a mean needs no more than one at each design.
  const wanted = Math.max(
    ...problem.measures.map((measure) => measure.measure === "mean" ? 1 : samplesWanted(measure)),
  );
  const fewest = wanted > 1 || targetVariance !== undefined ? 2 : 1;
  let isRandom = problem.uncertain.length > 0 || isNoisy;
  if (isRandom && givenSamples! < fewest) {
    refuse("samples", givenSamples, "at least 2, as one run does not show these measures");
  }
  // Runs are spent on asking whether the model is random only if the answer changes the plan.
  const asks = isRandom === undefined && givenSamples === undefined && (fewest > 1 || given! > MOST_DESIGNS);
  const check = (each: number, spent: number): void => {
    const needed = Math.ceil((least + Number(each > 1 && problem.levels.length > 1)) * each + spent);
    if (given! < needed) refuse("budget", given, `at least ${needed}, for ${least} designs of ${each} runs each`);
  };
  if (asks) {
    check(1, PROBE_RUNS);
    isRandom = await detectRandomness(study, centre);
  }
  const each = givenSamples ?? (isRandom ? fewest : 1);
  check(each, meter.cost);
  const budget = given ?? designs * (givenSamples ?? (isRandom ? Math.max(USUAL_SAMPLES, Math.ceil(wanted)) : 1));
  if (isRandom || each > 1) await measureCosts(study, centre, (budget - meter.cost - (least + 1) * each) / 4);
  const left = budget - meter.cost;
  const chosen = Math.max(left / designs, Math.min(wanted, left / (5 * dimension + 5)));
  return { budget, samples: givenSamples ?? (isRandom ? Math.max(fewest, Math.floor(chosen)) : 1) };
}
