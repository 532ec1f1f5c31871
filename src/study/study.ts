// What every kind of study starts with: a seed, an evaluator with its account, and a way to tell of progress.

import { InlineEvaluator } from "../evaluators/inline.ts";
import { Meter } from "../evaluators/meter.ts";
import { drawSeed, type Seed } from "../numerics/random.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import type { StudyOptions } from "./options.ts";
import type { Assessment, Snapshot, Spending } from "./results.ts";

export class Study {
  readonly seed: Seed;
  readonly meter: Meter;

  constructor(readonly problem: CheckedProblem, readonly options: StudyOptions) {
    this.seed = options.seed ?? drawSeed();
    this.meter = new Meter(new InlineEvaluator(problem, this.seed), problem.levels.map(() => 1), options.signal);
  }

  get spending(): Spending {
    const { runs, failedRuns, cost } = this.meter;
    return { runs, failedRuns, cost };
  }

  /** Tells `onProgress` of the best design so far, and returns its snapshot. */
  announce(best: Assessment, budget: number): Snapshot {
    const snapshot = { ...best, ...this.spending };
    this.options.onProgress?.(structuredClone({ ...snapshot, budget }));
    return snapshot;
  }
}
