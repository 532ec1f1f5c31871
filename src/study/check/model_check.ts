// The check of a design against a model of the simulator. If fresh runs do not bear a limit out, it steps back and
// checks again. The k-th try counts its risks 2^k times, so that all tries together risk no more than one would.

import type { Meter } from "../../evaluators/meter.ts";
import type { Candidate, RecordedRun } from "../../methods/method.ts";
import type { Learner, Outlook, Standing } from "../../methods/surrogate/learner.ts";
import { PRECISIONS } from "../../methods/surrogate/measures/appraiser.ts";
import { runTrials } from "../../methods/surrogate/run_trials.ts";
import { ignorance, trialAt } from "../../methods/surrogate/search/next_run.ts";
import { settle, usualMargin } from "../../methods/surrogate/search/settle.ts";
import type { Stream, Streams } from "../../numerics/random.ts";
import { normalQuantile } from "../../numerics/special.ts";
import { argMax, tabulate } from "../../numerics/vector.ts";
import { countsEveryLimit, type FreshRun, isBlurred, makeRuns, planRuns } from "./fresh_runs.ts";
import { judge, type Verdict } from "./judge.ts";
import { MOST_BY_CHECK } from "./support.ts";

export interface CheckSettings {
  meter: Meter;
  confidence: number;
  streams: Streams;
  /** The cost that may still be spent. */
  left(): number;
  /** Whether the design is another method's, whose runs the model has yet to be fitted to. */
  isForeign: boolean;
}

const MOST_TRIES = 3;
/** A design at which so many runs fail in a row is given up. */
const PROBES = 3;
/** With fewer runs than this a try is not begun, and with fewer than `divided` the first takes them all. */
const RUNS = { least: 4, divided: 24 };
/** The share of what is left that a try takes: when runs are few, and when they are many enough to be counted. */
const SHARES = { few: 0.6, many: 0.3, manyFrom: 1000 };
/** Runs go into learning a design until less than this is in doubt, in groups, and up to a share and a number. */
const LEARNING = { ignorance: 4e-3, group: 4, share: 0.4, most: 100 };
/** The radius that a step back starts with, as a share of the ranges. */
const STEP_RADIUS = 0.1;
/** Of a check's draws, the model learns only those that it got most wrong. */
const LEARNED_DRAWS = 12;
/** A corrected value is aimed this many more errors inside its bound than the confidence asks, for the next count's. */
const RECOUNT_ERRORS = 2;
/** A limit that holds by more than so many errors and units may allow a better design. */
const SLACK = { errors: 5, units: 0.05 };
/** That design is checked if its objective is better by this many units. */
const LEAST_GAIN = 0.2;

/** How much better the first objective is, in its units. */
function gainOf({ design, standings: [{ unit }] }: Outlook, { standings: [objective] }: Outlook): number {
  return (objective.forecast([design])[0] - objective.appraisal.value) / unit;
}

interface Attempt {
  outlook: Outlook;
  verdicts: Verdict[];
  candidate: Candidate;
  isEstablished: boolean;
  /** Whether the model is only corrected by the runs, as they are many or noisy, and learns nothing from them. */
  isCorrected: boolean;
  /** The outputs of the runs that were plain random draws. */
  plainDraws: number[][];
}

/** A later try stands, unless an earlier one was established and this is not, or has a worse objective. */
function isBetter(attempt: Attempt, earlier: Attempt | undefined): boolean {
  if (!earlier?.isEstablished) return true;
  const [now, before] = [attempt, earlier].map(({ outlook, verdicts }) =>
    outlook.standings[0].appraisal.summary.value(verdicts[0].correction.shift)
  );
  return attempt.isEstablished && now <= before;
}

export class ModelCheck {
  /** The last try that was finished, or an earlier one that established more. An abort leaves it standing. */
  best: Attempt | undefined;
  #radius: number;
  /** Whether a repeated run gave other outputs, once that has been tried. */
  #hasDiffered: boolean | undefined;

  constructor(readonly learner: Learner, readonly settings: CheckSettings) {
    this.#radius = settings.isForeign ? STEP_RADIUS / 2 : learner.fittedRadius;
  }

  /** The fine runs that can still be paid for, each with its coarse twin if a coarse level is in use. */
  get #left(): number {
    const { coarseLevel } = this.learner.emulator;
    const twin = coarseLevel === undefined ? 0 : this.settings.meter.costs[coarseLevel];
    return Math.floor(this.settings.left() / (1 + twin) + 1e-9);
  }

  /** Gives fine runs to the model. Without their twins, the coarse model's errors would pass for the fine level's. */
  async #teach(runs: Pick<RecordedRun, "design" | "inputs" | "outputs">[]): Promise<void> {
    const { learner: { emulator }, settings: { meter } } = this;
    for (const run of runs) emulator.add({ ...run, level: emulator.finest, isChosen: true });
    if (emulator.coarseLevel === undefined) return;
    const twins = runs.map(({ design, inputs }) => ({ design, inputs, level: emulator.coarseLevel! }));
    const outcomes = await runTrials(meter, twins);
    twins.forEach((twin, i) => emulator.add({ ...twin, outputs: outcomes[i], isChosen: true }));
  }

  /** Runs at and near a point, where they decide its goals. */
  async #learn(point: number[], most: number, random: Stream): Promise<void> {
    const { learner, settings: { meter } } = this;
    for (let made = 0; made < Math.min(most, LEARNING.most); made += LEARNING.group) {
      const outlook = learner.outlookAt(point);
      const hasLooked = made >= 2 * LEARNING.group || !this.settings.isForeign;
      if (hasLooked && Math.max(...outlook.standings.map(ignorance)) < LEARNING.ignorance) return;

      const count = Math.min(LEARNING.group, Math.floor(most - made));
      const trials = tabulate(count, (k) => ({
        ...trialAt(learner, outlook, made + k, STEP_RADIUS / 3, random).site,
        level: learner.emulator.finest,
      }));
      const outcomes = await runTrials(meter, trials);
      await this.#teach(trials.map((trial, i) => ({ ...trial, outputs: outcomes[i] })));
      learner.refit(point, this.#radius);
    }
  }

  /** Has the model learn a check's runs. It may then doubt a limit that they bore out, and that doubt stands. */
  async #reconsidered(outlook: Outlook, runs: FreshRun[], verdicts: Verdict[]): Promise<Verdict[]> {
    const { learner } = this;
    const draws = runs.filter(({ role }) => role === "draw");
    const learned = [...runs.filter(({ role }) => role !== "draw"), ...draws.slice(0, LEARNED_DRAWS)];
    await this.#teach(learned.map(({ inputs, outputs }) => ({ design: outlook.design, inputs, outputs })));
    learner.refit(outlook.point, this.#radius, "adjust");

    const { readings } = learner.candidateOf(learner.outlookAt(outlook.point, PRECISIONS.final));
    return verdicts.map((verdict, k) => {
      if (verdict.basis !== "checked" || !learner.goals[k].isLimit) return verdict;
      const risk = 1 - readings[k].probabilitySatisfied!;
      if (risk <= verdict.risk) return verdict;
      const isOverruled = risk > 1 - this.settings.confidence;
      return isOverruled ? { ...verdict, risk, reading: readings[k], basis: "model" } : { ...verdict, risk };
    });
  }

  #allowance(tries: number): number {
    const left = this.#left;
    if (tries === MOST_TRIES || left < RUNS.divided) return left;
    return Math.floor(left * (left >= SHARES.manyFrom ? SHARES.many : SHARES.few));
  }

  /** A simulator need not say that it draws random numbers. If it is hard to learn, one run is repeated to see. */
  async #isNoisy({ standings }: Outlook): Promise<boolean> {
    const { learner: { emulator }, settings: { meter } } = this;
    const last = emulator.successes(emulator.finest).at(-1);
    if (meter.drewRandom || this.#hasDiffered !== undefined) return meter.drewRandom || this.#hasDiffered!;
    if (!last || !standings.some(isBlurred) || this.#left <= RUNS.least) return false;
    const [again] = await runTrials(meter, [last]);
    this.#hasDiffered = again?.some((value, k) => value !== last.outputs![k]) ?? false;
    return this.#hasDiffered;
  }

  async #attempt(outlook: Outlook, tries: number, random: Stream): Promise<Attempt> {
    const { learner, settings: { meter, confidence } } = this;
    const isNoisy = await this.#isNoisy(outlook);
    const runs = planRuns(learner, outlook, this.#allowance(tries), isNoisy, random);
    await makeRuns(meter, outlook.design, learner.emulator.finest, runs);

    const judged = outlook.standings.map((standing, k) =>
      judge(standing, k, runs, { isStepped: learner.isStepped(k), isNoisy })
    );
    const isCorrected = countsEveryLimit(outlook, runs) || (isNoisy && outlook.standings.some(isBlurred));
    const verdicts = isCorrected ? judged : await this.#reconsidered(outlook, runs, judged);

    // The factor is for a claim. A limit that is more likely broken than not is told as it is.
    const chances = verdicts.map(({ risk, basis }) => {
      const inflated = Math.max(risk, Math.min(0.5, risk * 2 ** tries));
      return basis === "exact" ? 1 - risk : Math.min(1 - inflated, MOST_BY_CHECK);
    });
    const readings = verdicts.map(({ reading, basis }, k) => ({ ...reading, basis, probabilitySatisfied: chances[k] }));
    const isEstablished = learner.goals.every(({ isLimit }, k) => !isLimit || chances[k] >= confidence);
    const plainDraws = runs.flatMap(({ owner, outputs }) => owner === "moments" && outputs ? [outputs] : []);
    return {
      outlook,
      verdicts,
      candidate: { design: outlook.design, readings },
      isEstablished,
      isCorrected,
      plainDraws,
    };
  }

  #marginAfter(
    { outlook, verdicts, isCorrected, isEstablished }: Attempt,
    tries: number,
  ): (standing: Standing, k: number) => number {
    const safety = normalQuantile(1 - (1 - this.settings.confidence) / 2 ** (tries + 1));
    return (standing, k) => {
      const { goal, integrationError } = standing.appraisal;
      const { correction: { shift, error }, basis } = verdicts[k];
      if (!goal.isLimit || basis === "exact") return usualMargin(standing, safety);
      if (isCorrected) {
        // A step outwards must not end where the model only knows less.
        const newDoubt = Math.max(0, standing.appraisal.doubt - outlook.standings[k].appraisal.doubt);
        const recount = (safety + RECOUNT_ERRORS) * Math.hypot(error, integrationError);
        return goal.factor * shift + recount + (isEstablished ? newDoubt : 0);
      }
      return Math.max(usualMargin(standing, safety), (safety + RECOUNT_ERRORS) * error);
    };
  }

  /** A model that needs correcting is not trusted far, and a design of a front has no one objective to follow. */
  #keepsDesign({ isCorrected, isEstablished }: Attempt): boolean {
    return this.learner.problem.objectives.length > 1 || (isCorrected && !isEstablished);
  }

  /** A margin was a guess, and the check may show that it gives too much away. */
  #isWasteful({ outlook, verdicts }: Attempt): boolean {
    if (this.settings.isForeign || this.#left < RUNS.divided / 2) return false;
    const near = [...outlook.standings.entries()].filter(([, { appraisal, isNear }]) =>
      isNear && appraisal.goal.isLimit
    );
    const hasSlack = ([k, { appraisal, unit }]: typeof near[number]): boolean => {
      const { shift, error } = verdicts[k].correction;
      return -appraisal.summary.value(shift) > Math.max(SLACK.errors * error, SLACK.units * unit);
    };
    return near.some(hasSlack);
  }

  async #begin(point: number[]): Promise<Outlook> {
    const { learner, settings } = this;
    if (!settings.isForeign) return learner.outlookAt(point, PRECISIONS.final);

    learner.refit(point, this.#radius);
    await this.#learn(point, LEARNING.share * this.#left, settings.streams.at(0));
    return learner.outlookAt(point, PRECISIONS.final);
  }

  /** Where runs have failed, the design may lie among them. If no run there succeeds, the nearest that did is taken. */
  async #runnable(outlook: Outlook, random: Stream): Promise<Outlook> {
    const { learner, settings } = this;
    const { emulator, frame } = learner;
    const sound = emulator.successes(emulator.finest);
    const hasSucceeded = sound.some(({ design }) => design.join() === outlook.design.join());
    if (hasSucceeded || emulator.runs.every(({ outputs }) => outputs)) return outlook;

    if (this.#left < PROBES + RUNS.least) return outlook;

    for (let turn = 1; turn <= PROBES; turn++) {
      const trial = { ...trialAt(learner, outlook, turn, 0, random).site, level: emulator.finest };
      const [outputs] = await runTrials(settings.meter, [trial]);
      emulator.add({ ...trial, outputs, isChosen: true });
      if (outputs) return outlook;
    }
    const points = sound.map(({ design }) => frame.map.toPoint(design));
    const nearest = argMax(points.map((point) => -frame.distance(point, outlook.point)));
    return learner.outlookAt(points[nearest], PRECISIONS.final);
  }

  async run(design: readonly number[]): Promise<void> {
    const { learner, settings } = this;
    let outlook = await this.#begin(learner.frame.map.toPoint(design));
    for (let tries = 1;; tries++) {
      const random = settings.streams.at(tries);
      outlook = await this.#runnable(outlook, random);
      const attempt = await this.#attempt(outlook, tries, random);
      if (isBetter(attempt, this.best)) this.best = attempt;
      const isDone = attempt.isEstablished && !this.#isWasteful(attempt);
      if (isDone || tries === MOST_TRIES || this.#left < RUNS.least) return;

      const spare = this.#left - RUNS.divided / 2;
      if (!attempt.isCorrected) await this.#learn(outlook.point, LEARNING.share * spare, random);
      const aim = { margin: this.#marginAfter(attempt, tries), keepsDesign: this.#keepsDesign(attempt) };
      const next = settle(learner, outlook.point, STEP_RADIUS, aim, random);
      if (attempt.isEstablished && gainOf(outlook, next) < LEAST_GAIN) return;
      outlook = next;
    }
  }
}
