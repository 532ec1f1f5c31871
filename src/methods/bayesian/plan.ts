// How a global search spends its budget: on few designs, since each makes every later fit dearer.

import { samplesWanted } from "../../estimators/tails.ts";
import { refuse } from "../../problem/checks.ts";
import type { Measure } from "../../problem/measures.ts";
import type { Plan, Task } from "../method.ts";
import { detectRandomness, measureCosts, PROBE_RUNS } from "../probe.ts";
import { MOST_DESIGNS } from "./search.ts";

/** The runs for each estimate of a random model's mean, when no budget is given. */
const USUAL_SAMPLES = 30;
/** Timing the levels is offered one part in this many of what the first designs leave. */
const TIMING_PARTS = 4;

/** The designs that usually settle a search. */
function usualDesigns(dimension: number): number {
  return 20 * dimension + 30;
}

/** Estimates grow towards what their measures want only while this many designs remain affordable. */
function fewDesigns(dimension: number): number {
  return 5 * dimension + 5;
}

/** The process takes the noise out of single runs, so a mean needs no more than one at each design. */
function runsWanted(measure: Measure): number {
  return measure.measure === "mean" ? 1 : samplesWanted(measure);
}

/** What a plan depends on. */
export interface Needs {
  measures: Measure[];
  dimension: number;
  /** The fewest designs that are of use. */
  least: number;
  /** Where the model is looked at. */
  centre: number[];
  isNoisy: boolean | undefined;
}

/** Refuses a budget that does not pay, beyond `spent`, for the least designs at `each` runs. */
function checkBudget({ problem, options: { budget } }: Task, least: number, each: number, spent: number): void {
  const pilots = Number(each > 1 && problem.levels.length > 1);
  const needed = Math.ceil((least + pilots) * each + spent);
  if (budget! < needed) refuse("budget", budget, `at least ${needed}, for ${least} designs of ${each} runs each`);
}

/** Runs are spent on asking whether the model is random only if the answer changes the plan. */
async function plansAsRandom(task: Task, { least, centre, isNoisy }: Needs, fewest: number): Promise<boolean> {
  const { budget, samples } = task.options;
  if (task.problem.uncertain.length > 0) return true;
  if (isNoisy !== undefined) return isNoisy;

  const matters = samples === undefined && (fewest > 1 || budget! > MOST_DESIGNS);
  if (!matters) return false;
  checkBudget(task, least, 1, task.meter.cost + PROBE_RUNS);
  return await detectRandomness(task, centre);
}

export async function planGlobalSpending(task: Task, needs: Needs): Promise<Plan> {
  const { meter, options } = task;
  const { dimension, least, centre } = needs;
  const wanted = Math.max(...needs.measures.map(runsWanted));
  const fewest = wanted > 1 || options.targetVariance !== undefined ? 2 : 1;
  const isRandom = await plansAsRandom(task, needs, fewest);
  if (isRandom && options.samples! < fewest) {
    refuse("samples", options.samples, "at least 2, as one run does not show these measures");
  }

  const each = options.samples ?? (isRandom ? fewest : 1);
  checkBudget(task, least, each, meter.cost);
  const usualSamples = isRandom ? Math.max(USUAL_SAMPLES, Math.ceil(wanted)) : 1;
  const budget = options.budget ?? usualDesigns(dimension) * (options.samples ?? usualSamples);
  if (!isRandom && each === 1) return { budget, samples: 1 };

  await measureCosts(task, centre, (budget - meter.cost - (least + 1) * each) / TIMING_PARTS);
  const left = budget - meter.cost;
  const chosen = Math.max(left / usualDesigns(dimension), Math.min(wanted, left / fewDesigns(dimension)));
  return { budget, samples: options.samples ?? Math.max(fewest, Math.floor(chosen)) };
}
