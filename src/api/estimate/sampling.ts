// The measures at one design by Monte Carlo, on one level or several.

import { evidenceOf } from "../../estimators/evidence.ts";
import type { Base } from "../../estimators/multilevel/base_level.ts";
import { iterate, meetsTargets } from "../../estimators/multilevel/iterate.ts";
import type { LevelSampler } from "../../estimators/multilevel/level_sampler.ts";
import type { Tally } from "../../estimators/tally.ts";
import { unlessAborted } from "../../evaluators/meter.ts";
import { detectRandomness, measureCosts, PROBE_RUNS } from "../../methods/probe.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import { assess, hasEstimates, unassessed, withRunsToSettle } from "../../study/assess.ts";
import { studyResult } from "../../study/build_result.ts";
import { type Footing, sampledReadings } from "../../study/check/support.ts";
import { type StudyOptions, USUAL_CONFIDENCE } from "../../study/options.ts";
import type { Assessment, StudyResult } from "../../study/results.ts";
import { Study } from "../../study/study.ts";
import { BUDGET_SPENT, type Ending, modelFailed } from "../../study/verdict.ts";
import { runWarnings } from "../../study/warnings.ts";

const ENDINGS = {
  exact: { status: "converged", message: "The model is not random, so one run gives every measure." },
  onTarget: { status: "converged", message: "The target variance is met." },
  offTarget: {
    status: "budget",
    message: "The budget, or the rounds of allocation, ran out before the target variance was met.",
  },
  aborted: { status: "aborted", message: "The study was aborted. These are the estimates so far." },
} satisfies Record<string, Ending>;

/** It holds the latest estimates throughout, so that an abort loses nothing. */
class Sampling {
  best: Assessment;
  tally: Tally;
  base: Base | undefined;
  readonly #sampler: LevelSampler;

  constructor(readonly study: Study, readonly design: number[], readonly budget: number) {
    this.#sampler = study.samplerFor(study.problem);
    this.tally = this.#sampler.newTally(0);
    this.best = unassessed(study.problem, design);
  }

  get footing(): Footing {
    return { basis: "runs", samples: this.tally.count, confidence: USUAL_CONFIDENCE };
  }

  /** Takes a tally for the latest, if each of its levels has `least` samples and its estimates are finite. */
  #read(latest: Tally, least: number): void {
    const { problem } = this.study;
    if (latest.counts.slice(latest.base).some((count) => count < least)) return;
    const readings = sampledReadings(
      problem,
      latest,
      least === 1,
      (measure) => this.#sampler.estimate(latest, measure),
    );
    if (!readings.every(({ value, variance }) => Number.isFinite(value + variance))) return;

    this.tally = latest;
    this.best = assess(problem, { design: this.design, readings }, this.footing);
    this.study.announce(this.best, this.budget);
  }

  /** A budget too small both to look at the model and to sample it is spent on one run. */
  async #isExact(): Promise<boolean> {
    if (this.study.problem.uncertain.length > 0) return false;
    return this.budget < PROBE_RUNS + 2 || !await detectRandomness(this.study, this.design);
  }

  async #runOnce(): Promise<Ending> {
    const tally = this.#sampler.newTally(this.study.problem.levels.length - 1);
    await this.#sampler.fill([{ design: this.design, tally, counts: [1], firsts: [0] }]);
    this.#read(tally, 1);
    return ENDINGS.exact;
  }

  async #sample(): Promise<Ending> {
    const { study, design, budget } = this;
    await measureCosts(study, design, budget - study.meter.cost);
    const isWatched = study.options.onProgress || study.options.signal;
    const { tally, base } = await iterate(this.#sampler, {
      design,
      budget: budget - study.meter.cost,
      firsts: study.problem.levels.map(() => 0),
      onSamples: isWatched ? (latest) => this.#read(latest, 2) : undefined,
    });
    this.base = base;
    this.#read(tally, 2);

    if (!this.#sampler.settings.targets || !hasEstimates(this.best)) return BUDGET_SPENT;
    return meetsTargets(this.#sampler, this.tally) ? ENDINGS.onTarget : ENDINGS.offTarget;
  }

  async run(): Promise<Ending> {
    const isExact = await this.#isExact();
    const ending = isExact ? await this.#runOnce() : await this.#sample();
    return hasEstimates(this.best) ? ending : modelFailed(this.study);
  }
}

export async function estimateBySampling(
  problem: CheckedProblem,
  design: number[],
  budget: number,
  options: StudyOptions,
): Promise<StudyResult> {
  await using study = new Study(problem, options);
  const sampling = new Sampling(study, design, budget);
  const ending = await unlessAborted(sampling.run()) ?? ENDINGS.aborted;

  const evidence = evidenceOf(problem, sampling.tally, sampling.base);
  const warnings = ending.status === "failed" ? [] : [...runWarnings(study), ...evidence.weaknesses];
  const best = withRunsToSettle(problem, sampling.best, study.meter.cost, sampling.footing);
  return studyResult(study, ending, best, evidence, warnings);
}
