// Decides how a budget is spent: whether the model is random at all, and how many runs go into each estimate.

import { refuse } from "../problem/checks.ts";
import type { Measure } from "../problem/measures.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import type { OptimizeOptions } from "./options.ts";
import type { Study } from "./study.ts";

/** The budget of a random model when none is given. */
export const DEFAULT_BUDGET = 50_000;
/** An estimate of a tail should have this many samples in it. */
export const TAIL_SAMPLES = 5;
/** The runs that {@linkcode detectRandomness} makes. */
export const PROBE_RUNS = 3;
/** A series of samples that no estimate uses. */
const PROBE_SERIES = 1000;

/** The probability of the tail that a measure looks at, if it looks at one. */
export function tailOf(measure: Measure): number | undefined {
  if (measure.measure === "quantile") return Math.min(measure.p, 1 - measure.p);
  if (measure.measure === "cvar") return 1 - measure.p;
  if (measure.measure !== "probabilityAbove") return undefined;
  const { atMost, atLeast } = measure as { atMost?: number; atLeast?: number }, bound = atMost ?? atLeast ?? 0.05;
  return Math.min(bound, 1 - bound);
}

/** The fewest samples from which a measure's estimate has little bias and a trustworthy error. */
function samplesWanted(measure: Measure): number {
  const tail = tailOf(measure);
  if (tail !== undefined) return TAIL_SAMPLES / tail;
  return measure.measure === "mean" ? 8 : measure.measure === "minimum" || measure.measure === "maximum" ? 100 : 30;
}

/**
 * Whether a model with no uncertain inputs is random all the same: it draws from its stream, or gives different
 * outputs for the same design. A model that fails here is taken to be random only if it has drawn.
 */
export async function detectRandomness({ problem, meter }: Study, design: number[]): Promise<boolean> {
  const request = { design, level: problem.levels.length - 1, series: PROBE_SERIES, first: 0, count: PROBE_RUNS };
  const [{ outputs }] = await meter.run([request]);
  return meter.drewRandom || outputs.some((column) => new Set(column.filter(Number.isFinite)).size > 1);
}

/** The fewest estimates with which a search can build one model and take one step. */
function leastEstimates(dimension: number): number {
  return dimension === 0 ? 1 : 2 * dimension + 2;
}

/** Refuses a budget that does not pay for the fewest estimates, after `spent` runs. */
function checkBudget(budget: number, dimension: number, samples: number, spent: number): void {
  const estimates = leastEstimates(dimension), least = estimates * samples + spent;
  if (budget >= least) return;
  const probe = spent > 0 ? `, after ${spent} runs to see whether the model is random` : "";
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
  if (dimension === 0) return Math.floor(budget);
  const estimates = common ? 20 * (dimension + 1) : Math.max(250, 40 * (dimension + 1));
  const wanted = Math.min(Math.max(...problem.measures.map(samplesWanted)), budget / (12 * (dimension + 1)));
  return Math.max(2, Math.floor(Math.max(budget / estimates, wanted) + 1e-9));
}

/** The budget and the runs for each estimate, as given or chosen. Refuses a budget that is too small. */
export async function planSpending(
  study: Study,
  start: number[],
  options: Pick<OptimizeOptions, "budget" | "samples" | "commonRandomNumbers">,
): Promise<{ budget: number; samples: number }> {
  const { problem, meter } = study, dimension = problem.variables.filter(({ min, max }) => min < max).length;
  let { samples } = options;
  if (problem.uncertain.length > 0 && samples === 1) {
    refuse("samples", samples, "at least 2, as the problem has uncertain inputs and one run cannot show their effect");
  }
  if (problem.uncertain.length === 0 && samples === undefined) {
    checkBudget(options.budget ?? Infinity, dimension, 1, PROBE_RUNS);
    if (!await detectRandomness(study, start)) samples = 1;
  }
  const budget = options.budget ?? defaultBudget(dimension, samples);
  samples ??= chooseSamples(problem, budget - meter.cost, dimension, options.commonRandomNumbers ?? false);
  checkBudget(budget, dimension, samples, meter.runs);
  return { budget, samples };
}
