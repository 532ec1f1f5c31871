// How long a run has lately taken on each level, by which runs are grouped.

import type { RunBatch } from "./evaluator.ts";

/** No run counts as quicker than this, whatever a coarse clock says. */
const LEAST_SECONDS = 1e-8;

export class Pace {
  readonly #timings: { runs: number; seconds: number }[] = [];

  /** `unmeasured` is the time supposed until there is one, and should make a first group of a single run. */
  constructor(readonly unmeasured: number) {}

  readonly perRun = (level: number): number => {
    const timing = this.#timings[level];
    return timing ? Math.max(timing.seconds / timing.runs, LEAST_SECONDS) : this.unmeasured;
  };

  add(level: number, made: RunBatch): void {
    if (made.count === 0 || made.seconds === 0) return;
    const { runs, seconds } = this.#timings[level] ?? { runs: 0, seconds: 0 };
    // What came before counts half, so that the pace follows a change.
    this.#timings[level] = { runs: runs / 2 + made.count, seconds: seconds / 2 + made.seconds };
  }
}
