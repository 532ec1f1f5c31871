// What a few runs at the start find out: whether a model is random, and what its levels cost.

import type { Study } from "../study/study.ts";

/** The runs that {@linkcode detectRandomness} makes. */
export const PROBE_RUNS = 3;
/** The runs on each level that {@linkcode measureCosts} makes. */
const TIMED_RUNS = 3;
/** A series of samples that no estimate uses. */
const PROBE_SERIES = 1000;

/**
 * Whether a model with no uncertain inputs is random all the same: it draws from its stream, or gives different
 * outputs for the same design. A model that fails here is taken to be random only if it has drawn.
 */
export async function detectRandomness({ problem, meter }: Study, design: number[]): Promise<boolean> {
  const request = { design, level: problem.levels.length - 1, series: PROBE_SERIES, first: 0, count: PROBE_RUNS };
  const [{ outputs }] = await meter.run([request]);
  return meter.drewRandom || outputs.some((column) => new Set(column.filter(Number.isFinite)).size > 1);
}

/**
 * Times the levels, if their costs are not given and the budget is large enough for levels to matter. Costs are
 * rounded to powers of 2, so that most repeats of a study find the same ones; an allocation that is off by that much
 * loses about 1%.
 */
export async function measureCosts(
  { problem: { levels }, meter }: Study,
  design: number[],
  budget: number,
): Promise<void> {
  if (levels.length === 1 || levels[0].cost !== undefined || budget < 4 * TIMED_RUNS * levels.length) return;
  const seconds = levels.map(() => Infinity);
  for (let first = PROBE_RUNS; first < PROBE_RUNS + TIMED_RUNS; first++) {
    for (let level = 0; level < levels.length; level++) {
      // One at a time, and the fastest of each: anything else that the machine does can only add time.
      const [batch] = await meter.run([{ design, level, series: PROBE_SERIES, first, count: 1 }]);
      if (batch.failures.length === 0) seconds[level] = Math.min(seconds[level], Math.max(batch.seconds, 1e-7));
    }
  }
  const costs = seconds.map((time) => Math.min(1, 2 ** Math.round(Math.log2(time / seconds.at(-1)!))) || 1);
  meter.costs = costs.map((_, level) => Math.min(...costs.slice(level)));
}
