// What every kind of study works with: a seed, an evaluator with its account, a sampler, and a way to tell of progress.

import { histogram } from "../estimators/histogram.ts";
import { LevelSampler } from "../estimators/multilevel/level_sampler.ts";
import type { Tally } from "../estimators/tally.ts";
import { InlineEvaluator } from "../evaluators/inline.ts";
import { Meter } from "../evaluators/meter.ts";
import { WorkerEvaluator } from "../evaluators/workers/worker_evaluator.ts";
import { drawSeed, type Seed, Streams } from "../numerics/random.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import { multilevelSettings } from "./multilevel_options.ts";
import type { StudyOptions } from "./options.ts";
import type { Assessment, OutputHistogram, Snapshot, Spending } from "./results.ts";

/** Dispose of it when the study ends, to give its workers back. */
export class Study {
  readonly seed: Seed;
  readonly meter: Meter;
  readonly sampler: LevelSampler;
  readonly #threads: WorkerEvaluator | undefined;

  constructor(readonly problem: CheckedProblem, readonly options: StudyOptions) {
    const { workers, signal } = options,
      seed = this.seed = options.seed ?? drawSeed(),
      finest = problem.levels.at(-1)!.cost;
    const isThreaded = (workers ?? navigator.hardwareConcurrency) > 1 &&
      (workers !== undefined || problem.module !== undefined);
    this.#threads = isThreaded ? new WorkerEvaluator(problem, seed, workers) : undefined;
    // Until they are measured, all levels count as much as the finest.
    const costs = problem.levels.map(({ cost }) => cost! / finest! || 1);
    this.meter = new Meter(this.#threads ?? new InlineEvaluator(problem, seed), costs, signal);
    const settings = multilevelSettings(problem, options, new Streams(seed, "bootstrap").at(0));
    this.sampler = new LevelSampler(problem, this.meter, settings);
  }

  get spending(): Spending {
    const { runs, failedRuns, cost } = this.meter;
    return { runs, failedRuns, cost };
  }

  /** A warning if the model ran on one thread when it should have had several. */
  get workerWarnings(): string[] {
    const obstacle = this.#threads?.obstacle;
    return obstacle ? [`The model ran without workers, because ${obstacle}.`] : [];
  }

  /** Tells `onProgress` of the best design so far, and returns its snapshot. */
  announce(best: Assessment, budget: number): Snapshot {
    const snapshot = { ...best, ...this.spending };
    this.options.onProgress?.(structuredClone({ ...snapshot, budget }));
    return snapshot;
  }

  [Symbol.dispose](): void {
    this.#threads?.close();
  }
}

/** The histogram of each output over the finest runs that a tally has kept. */
export function histogramsOf({ outputs, finest }: Tally): OutputHistogram[] {
  return outputs.flatMap((output, k) => {
    const chunks = finest.kept[k],
      values = chunks.length === 1 ? chunks[0].fine : chunks.flatMap(({ fine }) => Array.from(fine));
    if (values.length === 0) return [];
    const { min, max, counts } = histogram(values);
    return [{ output, min: min + 0, max: max + 0, counts }];
  });
}
