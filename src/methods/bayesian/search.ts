// The loop of EGO and IAGO: fit, choose, run, until there is a reason to stop.

import type { Streams } from "../../numerics/random.ts";
import type { Incumbent, Oracle } from "../oracle.ts";
import { type Belief, fitBelief, type Run, type Setting } from "./belief.ts";
import type { EntropySettings } from "./iago.ts";
import { chanceOfBetter } from "./minimizers.ts";
import { canModel, propose } from "./propose.ts";
import { type FactorNoise, RobustView } from "./robust.ts";
import { fillSpace, isAmong } from "../space.ts";

export interface SearchSettings extends Setting {
  /** Runs made before, and a design to run first. */
  past: Run[];
  start?: number[];
  /** The runs, past ones included, before the first model. */
  initial: number;
  batch: number;
  /** Stop once an objective better by `tolerance` has less than this probability. */
  tolerance?: number;
  stopProbability: number;
  entropy?: EntropySettings;
  factorNoise?: FactorNoise;
  streams: Streams;
  onIteration(incumbent: Incumbent): void;
}

export type SearchReason = "budget" | "tolerance" | "resolved" | "exhausted" | "full";

/** A fit costs the cube of the designs, so a search runs no more than this many. */
export const MOST_DESIGNS = 500;
/** An expected improvement below this share of the objective's range is round-off. */
const RESOLVED = Math.log(1e-11);
/** A rule has to call for a stop this many times in a row, as one fit may be too sure of itself. */
const PATIENCE = 3;

export class GlobalSearch {
  readonly runs: Run[];
  /** About the objective and the limits. */
  #belief: Belief | undefined;
  #view: RobustView | undefined;
  #pseudoRuns: Run[] | undefined;
  #best: Incumbent | undefined;
  /** The number of runs at the last thorough fit. */
  #thoroughAt = 0;

  constructor(readonly oracle: Oracle, readonly settings: SearchSettings) {
    this.runs = [...settings.past];
  }

  #refit(isFinal: boolean): Belief {
    const { runs, settings } = this;
    const { factorNoise, streams } = settings;
    const isThorough = isFinal || runs.length >= 1.15 * this.#thoroughAt;
    if (isThorough) this.#thoroughAt = runs.length;
    if (!factorNoise) {
      this.#belief = fitBelief(runs, settings, this.#belief, isThorough);
      this.#best = this.#belief.ranked[0];
      return this.#belief;
    }
    this.#view = new RobustView(fitBelief(runs, settings, this.#view?.outputs, isThorough), factorNoise);
    const pseudo = this.#view.pseudoRuns(runs, isFinal, streams.at(2 * runs.length + 1));
    this.#pseudoRuns = pseudo.slice(1);
    this.#best = { point: pseudo[0].point, ...pseudo[0].observation! };
    return this.#belief = fitBelief(pseudo, { ...settings, isNoisy: true, samples: 1e9 }, this.#belief, isThorough);
  }

  /** The best design, the belief and its observations; undefined if no run succeeded at an allowed design. */
  conclude(): { best: Incumbent; belief: Belief; runs: Run[] } | undefined {
    if (!this.runs.some(({ point, observation }) => observation && this.settings.space.allows(point))) return undefined;
    const belief = this.#refit(true);
    return { best: this.#best!, belief, runs: this.#pseudoRuns ?? this.runs };
  }

  async run(): Promise<SearchReason> {
    const { oracle, runs, settings } = this;
    const { space, initial, batch, tolerance, entropy, streams } = settings;
    const most = runs.length + MOST_DESIGNS;
    const start = settings.start && space.toUnit(settings.start);
    for (let calm = 0; oracle.remaining > 0 && runs.length < most;) {
      const random = streams.at(2 * runs.length);
      const left = Math.min(oracle.remaining, most - runs.length);
      const tried = runs.map(({ point }) => space.toUnit(point));
      let units: number[][] = [];
      if (runs.length < initial || !canModel(runs, space)) {
        const first = start && !isAmong(start, tried) ? [start] : [];
        const count = Math.min(left, Math.max(batch, initial - runs.length)) - first.length;
        units = [...first, ...fillSpace(space, [...tried, ...first], count, random)];
      }
      if (units.length === 0 && canModel(runs, space)) {
        // Only runs show whether a model draws random numbers.
        const belief = this.#refit(false);
        const view = this.#view;
        const { isNoisy } = settings;
        settings.onIteration(this.#best!);
        // Under noise a design may be worth running again, but not one that failed.
        const taken = view ? [] : tried.filter((_, i) => !isNoisy || !runs[i].observation);
        const proposal = await propose(belief, {
          count: Math.min(batch, left),
          taken,
          pending: [],
          entropy,
          left,
        }, random);
        const isMet = tolerance !== undefined && belief.target < Infinity &&
          chanceOfBetter(belief, tolerance, random) < settings.stopProbability;
        calm = isMet || (proposal.logImprovement < RESOLVED && !isNoisy && !view && space.size === Infinity)
          ? calm + 1
          : 0;
        if (calm === PATIENCE) return isMet ? "tolerance" : "resolved";
        units = proposal.units.map((unit) => view?.leastKnownAround(unit) ?? unit);
      }
      if (units.length === 0) return "exhausted";
      const points = units.map((unit) => start && isAmong(unit, [start]) ? settings.start! : space.toPoint(unit));
      // The first designs go in small groups too, so that an abort does not lose them all.
      for (let at = 0, size = Math.max(batch, 4); at < points.length; at += size) {
        const group = points.slice(at, at + size);
        (await oracle.observe(group)).forEach((observation, i) => runs.push({ point: group[i], observation }));
      }
    }
    return oracle.remaining > 0 ? "full" : "budget";
  }
}
