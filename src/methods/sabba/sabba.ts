// SABBa (Rivier and Congedo, Algorithm 1).
//
// Each step finds the front on the surrogate, puts boxes on it and on other designs, and makes a run for the likeliest
// box that is not dominated and is wider than a threshold. When there is none, the threshold falls: the reuse loop.

import { rangeOf } from "../../estimators/histogram.ts";
import { fromRows, row } from "../../numerics/matrix.ts";
import type { Stream, Streams } from "../../numerics/random.ts";
import { limitViolation } from "../../numerics/solvers/differential_evolution.ts";
import type { Outcome } from "../../numerics/solvers/mesh_search.ts";
import { argMax, maxNorm, median, sum, tabulate } from "../../numerics/vector.ts";
import { fillSpace, isAmong, type Space, squaredGap } from "../space.ts";
import { type Bounds, leastChances } from "./boxes.ts";
import { BOX_SIGMAS } from "./coupled_model.ts";
import { isExtreme } from "./coupled_surrogate.ts";
import { searchFront } from "./front.ts";
import { Models, type ModelSettings } from "./models.ts";
import type { Made, Site } from "./surrogate.ts";

export interface SabbaSettings extends ModelSettings {
  space: Space;
  objectives: number;
  /** It may grow once it is spent. */
  readonly budget: number;
  /** The runs that fill the space, and those that are chosen at once after them. */
  initial: number;
  batch: number;
  /** Stop when no box that matters is wider than this share of its measure's range. */
  tolerance: number;
  /** Whether the threshold starts wide, and whether the assisting surrogate's boxes go without it added. */
  reuses: boolean;
  isGreedy: boolean;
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

/** The draws behind a centre while searching, and behind a width. Tails get twice as many. */
const SEARCH_DRAWS = 128;
const WIDTH_DRAWS = 32;
/** Boxes with less than this share of the best box's probability are not worth a run. */
const LEAST_CHANCE = 0.1;
/**
 * A trade-off steeper than this counts as none. Otherwise the surrogate's slightest error in one objective would put
 * poor designs on the front.
 */
const STEEPEST = 500;
/** The most designs that stand for a front. */
const FRONT_SIZE = 60;
/** With separated models, the runs that start one, and how near a design has to be to another to use that one's. */
const FIRST_RUNS = 5;
const NEIGHBOUR = 0.05;

export class Sabba {
  readonly #runs: Made[] = [];
  readonly #models: Models;
  #front: number[][] = [];
  /** The range of each measure over the designs, and the share of it that boxes are being refined to. */
  #ranges: number[] = [];
  #threshold: number;
  readonly #effort: number;

  constructor(readonly settings: SabbaSettings) {
    this.#models = new Models(settings);
    this.#threshold = settings.reuses ? 0.5 : 0.05;
    this.#effort = settings.goals.some(({ measure }) => "p" in measure || "threshold" in measure) ? 2 : 1;
  }

  /** For a search: each limit is kept `margins` inside its bound. A likely failure breaks a limit. */
  #outcomes(count: number, margins: number[] = []): (designs: number[][]) => Outcome[] {
    const { surrogate, failure } = this.#models;
    const centres = surrogate.centres(count);
    const { objectives } = this.settings;
    return (designs) => {
      const fails = failure?.predict(fromRows(designs)).mean;
      return centres(designs).map((centre, i) => {
        const excesses = centre.map((value, k) => limitViolation(value, margins[k] ?? 0) / this.#ranges[k]);
        const violation = sum(excesses.slice(objectives)) + (fails && fails[i] > 0 ? 1e6 * (1 + fails[i]) : 0);
        const shares = centre.slice(0, objectives).map((value, k) => value / this.#ranges[k]);
        const total = sum(shares);
        return { values: shares.map((share) => share + total / STEEPEST), violation };
      });
    };
  }

  /** Updates the models, the ranges and the front, and returns designs from all over the space. */
  #survey(isFinal: boolean, random: Stream): number[][] {
    const { space, goals } = this.settings;
    const models = this.#models;
    // Every second design is pushed outwards, since optima tend to lie on the faces and corners that a spread misses.
    const far = space.spread(64 + 16 * space.dimension, random).map((unit) =>
      random.uniform() < 0.5 ? unit : space.snap(unit.map((u) => 2 * u - 0.5))
    );
    models.refit(this.#runs, isFinal);
    models.learnExtremes([...this.#front.slice(0, 3), far[0]]);
    const centres = models.surrogate.centres(WIDTH_DRAWS)(far);
    this.#ranges = goals.map((_, k) => {
      const { min, max } = rangeOf(centres.map((centre) => centre[k]));
      return Math.max(max - min, 1e-9 * Math.abs(max)) || 1;
    });
    const starts = [...this.#front, ...far, ...this.#runs.slice(-20).map(({ unit }) => unit)];
    const effort = { starts, evaluations: 200 + 100 * space.dimension, count: 10, random };
    this.#front = searchFront(this.#outcomes(SEARCH_DRAWS * this.#effort), this.settings, effort);
    return far;
  }

  /** A classical box adds the threshold, for the errors of the boxes that the assisting surrogate was built on. */
  #padded(box: BoxedDesign): BoxedDesign {
    if (this.settings.isGreedy || this.settings.surrogate === "coupledOnly") return box;
    return { ...box, halfWidth: box.halfWidth.map((width, k) => width + this.#threshold * this.#ranges[k]) };
  }

  /** The design to refine and the weight of each measure, or undefined if every box that matters is narrow enough. */
  #choose(far: number[][], pending: Site[], random: Stream): { unit: number[]; weights: number[] } | undefined {
    const { space, objectives, draws, tolerance } = this.settings;
    const front = this.#front;
    const { surrogate, failure } = this.#models;
    const near = tabulate(
      16,
      () => space.near(front[random.below(front.length)], 0.4 * 0.05 ** random.uniform(), random),
    );
    // With no uncertain inputs, a design that was run has nothing more to give.
    const known = draws.columns > 0 ? [] : [...this.#runs, ...pending].map(({ unit }) => unit);
    // The last runs narrow the boxes that will be reported, as too few are left to follow up a new region.
    const isEnding = front.length > 1 && draws.columns > 0 && this.#runs.length >= 0.8 * this.settings.budget;
    const units = isEnding ? front : [...front, ...near, ...far.slice(0, 12)];
    const centres = surrogate.centres(SEARCH_DRAWS * this.#effort)(units);
    const boxes = units.map((unit, i) => ({
      unit,
      centre: centres[i],
      halfWidth: surrogate.widths(unit, WIDTH_DRAWS * this.#effort),
    }));
    if (pending.length === 0) this.settings.onIteration(boxes[0]);
    const fails = failure?.predict(fromRows(units)).mean;
    const chances = leastChances(boxes.map((box) => this.#padded(box)), objectives).map((chance, i) =>
      fails && fails[i] > 0 ? 0 : chance
    );
    const shares = boxes.map(({ halfWidth }) => halfWidth.map((width, k) => width / this.#ranges[k]));
    const best = maxNorm(chances);
    // If every box breaks the limits, the runs go to the widest.
    const sizes = shares.map((share, i) =>
      chances[i] >= LEAST_CHANCE * best && !isAmong(units[i], known) ? maxNorm(share) : 0
    );
    const widest = maxNorm(sizes);
    if (widest <= tolerance) return undefined;
    while (this.#threshold >= widest) this.#threshold *= 0.7;
    const chosen = argMax(sizes.map((size, i) => size > this.#threshold ? chances[i] + 1e-9 * size : -1));
    return { unit: units[chosen], weights: shares[chosen].map((share) => (share / widest) ** 2) };
  }

  /** The runs that a new design gets. */
  get #runsEach(): number {
    return this.settings.surrogate === "separated" ? Math.min(FIRST_RUNS, this.settings.draws.rows) : 1;
  }

  /** Sites at these designs, each with as many draws as start a model. Consecutive draws are evenly spread. */
  #firstSites(units: number[][]): Site[] {
    const { draws } = this.settings;
    const each = this.#runsEach;
    return tabulate(
      each * units.length,
      (i) => ({
        unit: units[Math.floor(i / each)],
        inputs: Array.from(row(draws, (this.#runs.length + i) % draws.rows)),
      }),
    );
  }

  /** The runs that narrow the box of this design. */
  #refine(unit: number[], weights: number[], random: Stream): Site[] {
    const models = this.#models;
    const count = 2 * WIDTH_DRAWS * this.#effort;
    if (!models.outputsAt(unit)) {
      const isWide = (other: number[]): boolean =>
        models.outputsAt(other)?.widths(other, WIDTH_DRAWS).some((width, k) =>
          width > this.#threshold * this.#ranges[k]
        ) ?? false;
      const neighbour = this.#runs.find((run) => squaredGap(run.unit, unit) < NEIGHBOUR ** 2 && isWide(run.unit));
      if (!neighbour || this.settings.draws.columns === 0) return this.#firstSites([unit]);
      unit = neighbour.unit;
    }
    return [{ unit, inputs: models.outputsAt(unit)!.bestInputs(unit, weights, count, count * random.below(64)) }];
  }

  #fill(count: number, random: Stream): Site[] {
    const { space, draws } = this.settings;
    const known = draws.columns > 0 ? [] : this.#runs.map(({ unit }) => unit);
    const designs = Math.ceil(count / this.#runsEach);
    const units = fillSpace(space, known, designs, random);
    return this.#firstSites(draws.columns > 0 ? tabulate(designs, (i) => units[i % units.length]) : units);
  }

  async run(): Promise<"budget" | "converged"> {
    const { initial, batch, streams } = this.settings;
    const runs = this.#runs;
    // One fit may be too sure of itself, so narrow boxes end the search only if runs elsewhere leave them narrow.
    for (let calm = 0; runs.length < this.settings.budget;) {
      const random = streams.at(runs.length);
      const left = this.settings.budget - runs.length;
      let sites: Site[] = [];
      if (runs.length >= initial && runs.filter(({ outputs }) => outputs).length > 2) {
        const far = this.#survey(false, random);
        for (const run of runs) if (!run.outputs) this.#models.suppose(run);
        for (let choice; sites.length < batch && (choice = this.#choose(far, sites, random));) {
          const more = this.#refine(choice.unit, choice.weights, random);
          if (sites.push(...more) < batch) more.forEach((site) => this.#models.suppose(site));
        }
        calm = sites.length > 0 ? 0 : calm + 1;
        if (calm > 4) return "converged";
      }
      if (sites.length === 0) sites = this.#fill(Math.min(left, Math.max(batch, initial - runs.length)), random);
      if (sites.length === 0) return "converged";
      (await this.settings.run(sites.slice(0, left))).forEach((outputs, i) => runs.push({ ...sites[i], outputs }));
    }
    return "budget";
  }

  /** The final boxes, the compromise first; none if no run succeeded. */
  conclude(): BoxedDesign[] {
    if (!this.#runs.some(({ outputs }) => outputs)) return [];
    const { space, safety, streams, budget, draws, objectives, goals } = this.settings;
    const random = streams.at(budget + 1);
    const far = this.#survey(true, random);
    const boxesOf = (units: number[][]): BoxedDesign[] => {
      this.#models.learnExtremes(units.slice(0, 8));
      return this.#models.surrogate.finalBoxes(units, 4 * WIDTH_DRAWS * this.#effort).map((box, i) =>
        this.#padded({ ...box, unit: units[i] })
      );
    };
    const rough = boxesOf(this.#front);
    const margins = this.#ranges.map((range, k) => {
      const width = median(rough.map(({ halfWidth }) => halfWidth[k]));
      // A very narrow box is the likeliest to be too narrow, and a thousandth of the range costs next to nothing.
      // The true worst case is the worst of many errors, so it gets twice the margin.
      const doubt = isExtreme(goals[k]) ? 2 : 1;
      return doubt * safety / BOX_SIGMAS * width + (safety > 0 ? 1e-3 * range : 0);
    });
    const outcomes = this.#outcomes(this.#effort > 1 ? draws.rows : 4 * SEARCH_DRAWS, margins);
    const evaluations = (objectives > 1 ? 3000 : 600) * (space.dimension + 1);
    return boxesOf(
      searchFront(outcomes, this.settings, {
        starts: [...this.#front, ...far],
        evaluations,
        count: FRONT_SIZE,
        random,
      }),
    );
  }
}
