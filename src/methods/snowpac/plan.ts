// Decides how a budget is spent: whether the model is random at all, and how many runs go into each estimate.

import { refuse } from "../../problem/checks.ts";
import { type Measure, quantileLevel } from "../../problem/measures.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import type { OptimizeOptions } from "../../study/options.ts";
import { detectRandomness, measureCosts, PROBE_RUNS } from "../probe.ts";
import type { Study } from "../../study/study.ts";

/** The budget of a random model when none is given. */
export const DEFAULT_BUDGET = 50_000;
/** However large estimates would like to be, this many for each variable are needed to get anywhere. */
const LEAST_ESTIMATES = 12;
/** An estimate of a tail should have this many samples in it. */
export const TAIL_SAMPLES = 5;

/** The probability of the tail that a measure looks at, if it looks at one. */
export function tailOf(measure: Measure): number | undefined {
  if (!("p" in measure || "threshold" in measure)) return undefined;
  const p = quantileLevel(measure);
  return measure.measure === "cvar" ? 1 - p : Math.min(p, 1 - p);
}

/** The fewest samples from which a measure's estimate has little bias and a trustworthy error. */
export function samplesWanted(measure: Measure): number {
  const tail = tailOf(measure);
  if (tail !== undefined) return TAIL_SAMPLES / tail;
  return measure.measure === "mean" ? 8 : measure.measure === "minimum" || measure.measure === "maximum" ? 100 : 30;
}

/** Refuses a budget that does not pay, beyond `spent`, for one model, one step and `extra` estimates. */
function checkBudget(budget: number, dimension: number, samples: number, spent: number, extra: number = 0): void {
  const estimates = (dimension === 0 ? 1 : 2 * dimension + 2) + extra;
  const least = Math.ceil(estimates * samples + spent);
  if (budget >= least) return;
  const probe = spent > 0 ? `, after ${Math.ceil(spent)} runs to look at the model` : "";
  const each = samples > 1 ? `estimates of ${samples} samples` : "runs";
  refuse("budget", budget, `at least ${least}: ${dimension} free variables need ${estimates} ${each}${probe}`);
}

/** The budget when none is given. */
function defaultBudget(dimension: number, samples: number | undefined): number {
  return samples === 1 ? 200 * (dimension + 1) : Math.max(DEFAULT_BUDGET, (samples ?? 0) * 50 * (dimension + 1));
}

/**
 * The runs for each estimate of a random model. The regression pools neighbouring estimates, so many small ones lose
 * nothing and give more steps; they only must not be too small for their measures. With common random numbers nothing
 * is pooled, and estimates are as large as the steps allow.
 */
function chooseSamples(problem: CheckedProblem, budget: number, dimension: number, common: boolean): number {
  if (dimension === 0) return Math.max(2, Math.floor(budget / 2));
  const estimates = common ? 20 * (dimension + 1) : Math.max(250, 40 * (dimension + 1));
  const wanted = Math.min(
    Math.max(...problem.measures.map(samplesWanted)),
    budget / (LEAST_ESTIMATES * (dimension + 1)),
  );
  return Math.max(2, Math.floor(Math.max(budget / estimates, wanted) + 1e-9));
}

/** The budget and the cost of each estimate, as given or chosen. Refuses a budget that is too small. */
export async function planSpending(
  study: Study,
  start: number[],
  options: OptimizeOptions,
): Promise<{ budget: number; samples: number }> {
  const { problem, meter } = study;
  const dimension = problem.variables.filter(({ min, max }) => min < max).length;
  const hasTarget = options.targetVariance !== undefined;
  let { samples } = options;
  if (problem.uncertain.length > 0 && samples === 1) {
    refuse("samples", samples, "at least 2, as the problem has uncertain inputs and one run cannot show their effect");
  }
  if (problem.uncertain.length === 0 && samples === undefined) {
    checkBudget(options.budget ?? Infinity, dimension, 1, PROBE_RUNS);
    if (!await detectRandomness(study, start)) samples = 1;
  }
  const budget = options.budget ?? defaultBudget(dimension, samples);
  // With levels or a target, a first estimate is spent on finding the allocation.
  const extra = Number(samples !== 1 && (problem.levels.length > 1 || hasTarget));
  // With a target, `samples` is only a ceiling, and the estimates may cost far less.
  const each = hasTarget ? Math.min(samples ?? 2, 2) : samples ?? 2;
  checkBudget(budget, dimension, each, meter.cost, extra);
  if (samples !== 1) await measureCosts(study, start, budget - (2 * dimension + 3) * each - meter.cost);
  const left = budget - meter.cost;
  if (hasTarget && samples !== 1) {
    const ceiling = samples === undefined
      ? left / (LEAST_ESTIMATES * (dimension + 1))
      : Math.min(samples, left / (2 * dimension + 3));
    samples = Math.max(2, Math.floor(ceiling));
  }
  return { budget, samples: samples ?? chooseSamples(problem, left, dimension, options.commonRandomNumbers ?? false) };
}
