// What every kind of study works with: a seed, an evaluator with its account, a sampler, and a way to tell of progress.

import { histogram } from "../estimators/histogram.ts";
import { LevelSampler } from "../estimators/multilevel/level_sampler.ts";
import type { Tally } from "../estimators/tally.ts";
import type { Evaluator } from "../evaluators/evaluator.ts";
import { JournalEvaluator } from "../evaluators/journal/journal_evaluator.ts";
import { localEvaluator } from "../evaluators/local.ts";
import { Meter } from "../evaluators/meter.ts";
import { printNotice } from "../evaluators/simulator.ts";
import { drawSeed, type Seed, Streams } from "../numerics/random.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import { multilevelSettings } from "./multilevel_options.ts";
import type { StudyOptions } from "./options.ts";
import type { Assessment, OutputHistogram, Snapshot, Spending } from "./results.ts";
import type { Resumption } from "./resume.ts";

/** Dispose of it when the study ends, to give its workers back. */
export class Study {
  readonly seed: Seed;
  readonly meter: Meter;
  readonly sampler: LevelSampler;

  constructor(readonly problem: CheckedProblem, readonly options: StudyOptions & Resumption) {
    const { workers, signal, queue, resumption, onNotice = printNotice } = options;
    const seed = this.seed = options.seed ?? drawSeed();
    const finest = problem.levels.at(-1)!.cost;
    const maker = queue?.evaluatorFor(problem, seed, onNotice) as Evaluator ??
      localEvaluator(problem, seed, workers, onNotice);
    // Until they are measured, all levels count as much as the finest.
    const costs = problem.levels.map(({ cost }) => cost! / finest! || 1);
    this.meter = new Meter(
      resumption ? new JournalEvaluator(maker, resumption.journal, problem, seed) : maker,
      costs,
      signal,
    );
    const settings = multilevelSettings(problem, options, new Streams(seed, "bootstrap").at(0));
    this.sampler = new LevelSampler(problem, this.meter, settings);
  }

  get spending(): Spending {
    const { runs, failedRuns, cost } = this.meter;
    return { runs, failedRuns, cost };
  }

  /** A warning if the model ran on one thread when it should have had several. */
  get workerWarnings(): string[] {
    const { obstacle } = this.meter.evaluator;
    return obstacle ? [`The model ran without workers, because ${obstacle}.`] : [];
  }

  /** Tells `onProgress` of the best design so far, and returns its snapshot. */
  announce(best: Assessment, budget: number): Snapshot {
    const snapshot = { ...best, ...this.spending };
    this.options.onProgress?.(structuredClone({ ...snapshot, budget }));
    return snapshot;
  }

  /** The budgets that the study has in turn, of which the last is the user's. */
  stages(first: number): number[] {
    return this.options.resumption?.stages(first) ?? [first];
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.meter.evaluator.close?.();
  }
}

/** The histogram of each output over the finest runs that a tally has kept. */
export function histogramsOf({ outputs, finest }: Tally): OutputHistogram[] {
  return outputs.flatMap((output, k) => {
    const chunks = finest.kept[k];
    const values = chunks.length === 1 ? chunks[0].fine : chunks.flatMap(({ fine }) => Array.from(fine));
    if (values.length === 0) return [];
    const { min, max, counts } = histogram(values);
    return [{ output, min: min + 0, max: max + 0, counts }];
  });
}
