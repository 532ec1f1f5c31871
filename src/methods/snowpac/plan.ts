// How SNOWPAC spends a budget: whether the model is random at all, and how many runs go into each estimate.

import { samplesWanted } from "../../estimators/tails.ts";
import { refuse } from "../../problem/checks.ts";
import type { Plan, Task } from "../method.ts";
import { detectRandomness, measureCosts, PROBE_RUNS } from "../probe.ts";
import { freeVariables } from "../variables.ts";

/** The budget of a random model when none is given. */
export const DEFAULT_BUDGET = 50_000;

/** Numbers of estimates, each for one more than the free variables. */
const ESTIMATES = {
  /** However large estimates would like to be, this many are needed to get anywhere. */
  least: 12,
  /** With common random numbers, which are followed like an exact model. */
  common: 20,
  /** With independent samples, which the regression pools. */
  pooled: 40,
  /** With no budget given: for estimates of a given size, and for an exact model. */
  sized: 50,
  exact: 200,
};
/** In few variables, more and smaller estimates still pay up to this number. */
const POOLED_ESTIMATES = 250;

/** Refuses a budget that does not pay, beyond `spent`, for one model, one step and `extra` estimates. */
function checkBudget(budget: number, dimension: number, samples: number, spent: number, extra: number = 0): void {
  const estimates = (dimension === 0 ? 1 : 2 * dimension + 2) + extra;
  const least = Math.ceil(estimates * samples + spent);
  if (budget >= least) return;
  const probe = spent > 0 ? `, after ${Math.ceil(spent)} runs to look at the model` : "";
  const each = samples > 1 ? `estimates of ${samples} samples` : "runs";
  refuse("budget", budget, `at least ${least}: ${dimension} free variables need ${estimates} ${each}${probe}`);
}

function defaultBudget(dimension: number, samples: number | undefined): number {
  if (samples === 1) return ESTIMATES.exact * (dimension + 1);
  return Math.max(DEFAULT_BUDGET, (samples ?? 0) * ESTIMATES.sized * (dimension + 1));
}

/**
 * The runs for each estimate of a random model. The regression pools neighbouring estimates, so many small ones lose
 * nothing and give more steps; they only must not be too small for their measures. With common random numbers nothing
 * is pooled, and estimates are as large as the steps allow.
 */
function chooseSamples({ problem, options }: Task, budget: number, dimension: number): number {
  if (dimension === 0) return Math.max(2, Math.floor(budget / 2));
  const estimates = options.commonRandomNumbers
    ? ESTIMATES.common * (dimension + 1)
    : Math.max(POOLED_ESTIMATES, ESTIMATES.pooled * (dimension + 1));
  const affordable = budget / (ESTIMATES.least * (dimension + 1));
  const wanted = Math.min(Math.max(...problem.measures.map(samplesWanted)), affordable);
  return Math.max(2, Math.floor(Math.max(budget / estimates, wanted) + 1e-9));
}

/** With a target variance, `samples` is only a ceiling, and the estimates may cost far less. */
function ceilingFor(samples: number | undefined, budget: number, dimension: number): number {
  const ceiling = samples === undefined
    ? budget / (ESTIMATES.least * (dimension + 1))
    : Math.min(samples, budget / (2 * dimension + 3));
  return Math.max(2, Math.floor(ceiling));
}

/** The samples that were asked for, or else 1 if a few runs show that the model is exact. */
async function knownSamples(task: Task, start: number[], dimension: number): Promise<number | undefined> {
  const { samples, budget = Infinity } = task.options;
  const isUncertain = task.problem.uncertain.length > 0;
  if (isUncertain && samples === 1) {
    refuse("samples", samples, "at least 2, as the problem has uncertain inputs and one run cannot show their effect");
  }
  if (isUncertain || samples !== undefined) return samples;

  checkBudget(budget, dimension, 1, task.meter.cost + PROBE_RUNS);
  const isRandom = await detectRandomness(task, start);
  return isRandom ? undefined : 1;
}

/** Refuses a budget that is too small. */
export async function planSpending(task: Task, start: number[]): Promise<Plan> {
  const { problem, meter, options } = task;
  const dimension = freeVariables(problem).length;
  const samples = await knownSamples(task, start, dimension);
  const budget = options.budget ?? defaultBudget(dimension, samples);
  if (samples === 1) {
    checkBudget(budget, dimension, 1, meter.cost);
    return { budget, samples };
  }

  // With levels or a target, a first estimate is spent on finding the allocation.
  const hasTarget = options.targetVariance !== undefined;
  const extra = Number(problem.levels.length > 1 || hasTarget);
  const each = hasTarget ? 2 : samples ?? 2;
  checkBudget(budget, dimension, each, meter.cost, extra);
  await measureCosts(task, start, budget - (2 * dimension + 3) * each - meter.cost);

  const left = budget - meter.cost;
  if (hasTarget) return { budget, samples: ceilingFor(samples, left, dimension) };
  return { budget, samples: samples ?? chooseSamples(task, left, dimension) };
}
