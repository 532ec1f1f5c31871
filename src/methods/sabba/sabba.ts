// SABBa with a coupled surrogate and the reuse loop (Rivier and Congedo's CO-REU).
//
// Each step finds the front on the surrogate, puts boxes on it and on other designs, and makes a run for the likeliest
// box that is not dominated and is wider than a threshold. When there is none, the threshold falls.

import { rangeOf } from "../../estimators/histogram.ts";
import { fromRows, type Matrix, row } from "../../numerics/matrix.ts";
import type { Stream, Streams } from "../../numerics/random.ts";
import { argMax, maxNorm, median, tabulate } from "../../numerics/vector.ts";
import { GaussianProcess } from "../../surrogates/gaussian_process.ts";
import { fitFailures } from "../failure_model.ts";
import { fillSpace, isAmong, type Space } from "../space.ts";
import { type Bounds, leastChances } from "./boxes.ts";
import { BOX_SIGMAS, fitCoupled } from "./coupled_model.ts";
import { searchFront } from "./front.ts";
import { type Goal, Surrogate } from "./surrogate.ts";

/** A run to make: a point of the design's cube, and the place of a draw of the uncertain inputs. */
export interface Site {
  unit: number[];
  draw: number;
}

export interface SabbaSettings {
  space: Space;
  goals: Goal[];
  objectives: number;
  /** The uncertain inputs, scaled to about the unit cube. One row with no columns if there are none. */
  draws: Matrix;
  budget: number;
  /** The runs that fill the space, and those that are chosen at once after them. */
  initial: number;
  batch: number;
  /** Stop when no box that matters is wider than this share of its measure's range. */
  tolerance: number;
  /** The number of standard errors by which each limit should be met. */
  safety: number;
  streams: Streams;
  /** Every output at each site, or undefined where the run fails. */
  run(sites: Site[]): Promise<(number[] | undefined)[]>;
  onIteration(best: BoxedDesign): void;
}

export interface BoxedDesign extends Bounds {
  unit: number[];
}

/** The draws behind a centre while searching, and behind a width. Tails need more. */
const SEARCH_DRAWS = 128, WIDTH_DRAWS = 32, TAIL_FACTOR = 2;
/** Boxes with less than this share of the best box's probability are not worth a run. */
const LEAST_CHANCE = 0.1;
/** The most designs that stand for a front. */
const FRONT_SIZE = 60;

export class Sabba {
  readonly #runs: (Site & { outputs: number[] | undefined })[] = [];
  #surrogate: Surrogate | undefined;
  #front: number[][] = [];
  /** The range of each measure over the designs. */
  #ranges: number[] = [];
  #threshold = 0.5;
  /** The numbers of runs at the last fit of the parameters, and at the last thorough one. */
  #fittedAt = 0;
  #thoroughAt = 0;
  readonly #effort: number;

  constructor(readonly settings: SabbaSettings) {
    const hasTails = settings.goals.some(({ measure }) => !/^(mean|variance|standardDeviation)/.test(measure.measure));
    this.#effort = hasTails ? TAIL_FACTOR : 1;
  }

  #coupled({ unit, draw }: Site): number[] {
    return [...unit, ...row(this.settings.draws, draw)];
  }

  #refit(isFinal: boolean): Surrogate {
    const runs = this.#runs,
      good = runs.filter(({ outputs }) => outputs),
      old = this.#surrogate,
      { goals, objectives, draws } = this.settings;
    const isThorough = isFinal || runs.length >= 1.4 * this.#thoroughAt,
      isDue = isThorough || runs.length >= 1.07 * this.#fittedAt;
    if (isThorough) this.#thoroughAt = runs.length;
    if (isDue) this.#fittedAt = runs.length;
    const points = fromRows(good.map((run) => this.#coupled(run)));
    const processes = good[0].outputs!.map((_, k) => {
      const data = { points, values: good.map(({ outputs }) => outputs![k]) }, prior = old?.processes[k].prior;
      return prior && !isDue ? new GaussianProcess(data, prior) : fitCoupled(data, prior, isThorough);
    });
    const failure = good.length < runs.length
      ? fitFailures(runs.map(({ unit }) => unit), runs.map(({ outputs }) => !outputs), old?.failure, !isThorough)
      : undefined;
    return this.#surrogate = new Surrogate(processes, failure, goals, objectives, draws);
  }

  /** Updates the ranges and the front, and returns designs from all over the space. */
  #explore(surrogate: Surrogate, random: Stream): number[][] {
    const { space, goals } = this.settings, far = space.spread(64 + 16 * space.dimension, random);
    const centres = surrogate.centres(WIDTH_DRAWS)(far);
    this.#ranges = goals.map((_, k) => {
      const { min, max } = rangeOf(centres.map((centre) => centre[k]));
      return Math.max(max - min, 1e-9 * Math.abs(max)) || 1;
    });
    const outcomes = surrogate.outcomes(SEARCH_DRAWS * this.#effort, goals.map(() => 0), this.#ranges);
    const starts = [...this.#front, ...far, ...this.#runs.slice(-20).map(({ unit }) => unit)];
    this.#front = searchFront(outcomes, this.settings, {
      starts,
      evaluations: 200 + 100 * space.dimension,
      count: 10,
      random,
    });
    return far;
  }

  /** The next run, or undefined if every box that matters is narrow enough. */
  #choose(surrogate: Surrogate, far: number[][], pending: Site[], random: Stream): Site | undefined {
    const { space, objectives, draws, tolerance } = this.settings, front = this.#front;
    const near = tabulate(
      16,
      () => space.near(front[random.below(front.length)], 0.4 * 0.05 ** random.uniform(), random),
    );
    // With no uncertain inputs, a design that was run has nothing more to give.
    const known = draws.columns > 0 ? [] : [...this.#runs, ...pending].map(({ unit }) => unit);
    const units = [...front, ...near, ...far.slice(0, 12)],
      centres = surrogate.centres(SEARCH_DRAWS * this.#effort)(units);
    const boxes = units.map((unit, i) => ({
      unit,
      centre: centres[i],
      halfWidth: surrogate.widths(unit, WIDTH_DRAWS * this.#effort),
    }));
    if (pending.length === 0) this.settings.onIteration(boxes[0]);
    const fails = surrogate.failure?.predict(fromRows(units)).mean;
    const chances = leastChances(boxes, objectives).map((chance, i) => fails && fails[i] > 0 ? 0 : chance),
      best = maxNorm(chances);
    const shares = boxes.map(({ halfWidth }) => halfWidth.map((width, k) => width / this.#ranges[k]));
    // If every box breaks the limits, the runs go to where that is least sure.
    const sizes = shares.map((share, i) =>
      chances[i] >= LEAST_CHANCE * best && !isAmong(units[i], known) ? maxNorm(share) : 0
    );
    const widest = maxNorm(sizes);
    if (widest <= tolerance) return undefined;
    while (this.#threshold >= widest) this.#threshold *= 0.7;
    const chosen = argMax(sizes.map((size, i) => size > this.#threshold ? chances[i] + 1e-9 * size : -1));
    const count = 2 * WIDTH_DRAWS * this.#effort, weights = shares[chosen].map((share) => (share / widest) ** 2);
    return { unit: units[chosen], draw: surrogate.bestDraw(units[chosen], weights, count, count * random.below(64)) };
  }

  /** Sites that fill the coupled space. The draws are evenly spread already, and meet the designs in random order. */
  #fill(count: number, random: Stream): Site[] {
    const { space, draws } = this.settings, known = draws.columns > 0 ? [] : this.#runs.map(({ unit }) => unit);
    const units = fillSpace(space, known, count, random), first = this.#runs.length;
    return tabulate(
      draws.columns > 0 ? count : units.length,
      (i) => ({ unit: units[i % units.length], draw: (first + i) % draws.rows }),
    );
  }

  async run(): Promise<"budget" | "converged"> {
    const { budget, initial, batch, streams } = this.settings, runs = this.#runs;
    // One fit may be too sure of itself, so narrow boxes end the search only if runs elsewhere leave them narrow.
    for (let calm = 0; runs.length < budget;) {
      const random = streams.at(runs.length), left = budget - runs.length;
      let sites: Site[] = [];
      if (runs.length >= initial && runs.filter(({ outputs }) => outputs).length > 2) {
        const fitted = this.#refit(false), far = this.#explore(fitted, random);
        let surrogate = runs.reduce((model, run) => run.outputs ? model : model.supposing(this.#coupled(run)), fitted);
        for (let site; sites.length < Math.min(batch, left) && (site = this.#choose(surrogate, far, sites, random));) {
          if (sites.push(site) < batch) surrogate = surrogate.supposing(this.#coupled(site));
        }
        calm = sites.length > 0 ? 0 : calm + 1;
        if (calm > 4) return "converged";
      }
      if (sites.length === 0) sites = this.#fill(Math.min(left, Math.max(batch, initial - runs.length)), random);
      if (sites.length === 0) return "converged";
      (await this.settings.run(sites)).forEach((outputs, i) => runs.push({ ...sites[i], outputs }));
    }
    return "budget";
  }

  /** The final boxes, the compromise first; none if no run succeeded. */
  conclude(): BoxedDesign[] {
    if (!this.#runs.some(({ outputs }) => outputs)) return [];
    const { space, safety, streams, budget } = this.settings,
      random = streams.at(budget + 1),
      surrogate = this.#refit(true);
    const far = this.#explore(surrogate, random), errorDraws = 4 * WIDTH_DRAWS * this.#effort;
    const rough = surrogate.finalBoxes(this.#front, errorDraws);
    const margins = this.#ranges.map((_, k) =>
      safety / BOX_SIGMAS * median(rough.map(({ halfWidth }) => halfWidth[k]))
    );
    const outcomes = surrogate.outcomes(
      this.#effort > 1 ? surrogate.draws.rows : 4 * SEARCH_DRAWS,
      margins,
      this.#ranges,
    );
    const effort = {
      starts: [...this.#front, ...far],
      evaluations: (this.settings.objectives > 1 ? 3000 : 600) * (space.dimension + 1),
      count: FRONT_SIZE,
      random,
    };
    const units = searchFront(outcomes, this.settings, effort);
    return surrogate.finalBoxes(units, errorDraws).map((box, i) => ({ ...box, unit: units[i] }));
  }
}
