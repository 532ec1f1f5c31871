// The search, as ask and tell: first runs that fill the space, then steps to wherever the best design may be, then
// steps within a region that moves with the best design and shrinks around it.

import type { Stream } from "../../../numerics/random.ts";
import { DESCENTS } from "../../../numerics/solvers/quasi_newton.ts";
import { clamp, tabulate } from "../../../numerics/vector.ts";
import type { AskAndTell, Proposal } from "../../ask_and_tell.ts";
import type { Stop } from "../../method.ts";
import type { Learner, Outlook, Standing } from "../learner.ts";
import { needsRuns } from "../measures/goals.ts";
import { bestAmong, bestOfValues, descend, evolveOver, type Program, valuesAt } from "./best_design.ts";
import { bestCoarseLevel, DEAREST_COARSE, firstSites } from "./first_runs.ts";
import { leaning } from "./leaning.ts";
import { ignorance, onLevels, type Trial, trialAt } from "./next_run.ts";
import { stepTowards } from "./step.ts";

export interface SearchSettings {
  start: number[];
  /** Whether the whole space is searched before any region of it. */
  isGlobal: boolean;
  /** The cost that the phases are sized for, and how much more may be spent now. */
  planned: number;
  left(): number;
  costs: readonly number[];
  /** The least runs that are chosen at once. */
  batch: number;
  onOutlook(outlook: Outlook): void;
}

/** Numbers of runs, each so many for a dimension and so many more. */
const RUNS = {
  first: { each: 2, more: 4 },
  global: { each: 12, more: 20 },
  /** A process that is sure early may be sure and wrong. */
  least: { each: 6, more: 25 },
  /** By now a model that fits has converged, and one that does not fit never will. */
  most: { each: 20, more: 160 },
};
/** The most of the planned cost that the first runs, and the global steps with them, may take. */
const SHARES = { first: 0.35, global: 0.5 };
/** The runs on every level that show which of them correlate. */
const PILOT_RUNS = 5;
/** The region's radius, as a share of the ranges. */
const RADIUS = { first: 0.15, least: 0.03, growth: 1.5, decay: 0.85, runaway: 1e9 };
/** Each fit is followed by one run, and one more for each so many that have been made. */
const RUNS_PER_EXTRA = 30;
/** A global step counts a design as better than predicted by this many standard deviations. */
const OPTIMISM = 2;
/** The search has converged when so many fits in a row move the design less than this, and leave less in doubt. */
const CALM = { fits: 3, move: 3e-3, ignorance: 2e-3, globalIgnorance: 0.03 };
/** A variable that changes every goal by less than this many units has no effect on its scale. */
const IDLE = 1e-3;
/** The growth of such a range, and of one whose variable has moved as far as the region allowed. */
const WIDENING = { idle: 100, edge: 2 };
/** A scale is too coarse if a small move outweighs so many spreads of a goal. It then falls by a factor, to a least. */
const ZOOM = { spreads: 30, factor: 8, least: 1e-6 };

const CONVERGED: Stop = { reason: "converged", message: "More runs would not move the design." };
export const SATURATED: Stop = {
  reason: "converged",
  message: "More runs would not improve the model of the simulator.",
};

export class SurrogateSearch implements AskAndTell<Trial, number[] | undefined> {
  /** The best point so far, and the region around it. */
  point: number[];
  radius = RADIUS.first;
  #isGlobal: boolean;
  #calmFits = 0;
  #hasBegun = false;
  #steps = 0;
  #spent = 0;
  #lastMove = Infinity;
  /** What the goals were forecast to be at the point, before the last runs. */
  #promised: number[] | undefined;
  /** The designs of the latest global steps. */
  #visited: number[][] = [];

  constructor(readonly learner: Learner, readonly settings: SearchSettings) {
    this.point = settings.start;
    this.#isGlobal = settings.isGlobal;
  }

  /** The radius of the runs that are fitted. Whole numbers and choices are compared all over the space to the end. */
  get fittedRadius(): number {
    const isDiscrete = this.settings.isGlobal && !this.learner.frame.isContinuous.includes(true);
    return this.#isGlobal || isDiscrete ? Infinity : this.radius;
  }

  #runsFor({ each, more }: typeof RUNS.first): number {
    return each * this.learner.emulator.dimension + more;
  }

  /** Where no run succeeds, the next go further out. */
  #sites(count: number, random: Stream): Omit<Trial, "level">[] {
    const { learner, point } = this;
    const { runs } = learner.emulator;
    const radius = this.#isGlobal ? 1 : this.radius * (1 + runs.length / this.#runsFor(RUNS.first));
    return firstSites(
      learner,
      learner.frame.around(point, radius),
      count,
      runs.length === 0 ? point : undefined,
      random,
    );
  }

  /** The first runs, in up to two stages if coarse levels have to be tried. Empty once they are made. */
  #firstTrials(random: Stream): Trial[] {
    const { emulator } = this.learner;
    const { costs, planned } = this.settings;
    const { finest, runs } = emulator;
    const coarse = tabulate(finest, (level) => level).filter((level) => costs[level] <= DEAREST_COARSE);
    if (coarse.length > 0 && runs.length === 0) {
      return this.#sites(PILOT_RUNS, random).flatMap((site) =>
        [finest, ...coarse].map((level) => ({ ...site, level }))
      );
    }

    emulator.coarseLevel = bestCoarseLevel(emulator, costs);
    const level = this.learner.canFit ? emulator.coarseLevel ?? finest : finest;
    const affordable = Math.max(
      SHARES.first * planned / costs[level],
      Math.min(emulator.dimension + 2, planned / 2),
      3,
    );
    const lacking = Math.floor(Math.min(this.#runsFor(RUNS.first), affordable)) - emulator.successes(level).length;
    const isEnough = lacking <= 0 || (runs.length >= 2 * this.#runsFor(RUNS.first) && this.learner.canFit);
    return isEnough ? [] : this.#sites(lacking, random).map((site) => ({ ...site, level }));
  }

  /** The program with every goal better than predicted by some of its doubt at each design. */
  #optimistic(outlook: Outlook, random: Stream): Program {
    const program = this.learner.program(outlook, outlook.standings.map(() => 0));
    outlook.standings.forEach((standing, k) => program.forecasts[k] = leaning(standing, -OPTIMISM, random));
    return program;
  }

  /** The best point of the whole space, by a program. */
  #bestAnywhere(program: Program, random: Stream): number[] {
    const { frame } = this.learner;
    const space = frame.around(this.point, 1);
    const found = evolveOver(program, frame, space, [this.point, ...this.#visited], 4, random);
    return bestAmong(program, frame, [found, this.point].map((from) => descend(program, frame, space, from)));
  }

  /** Ends the global steps at the best design that the runs bear out, which hope no longer counts for. */
  #turnLocal(outlook: Outlook, random: Stream): void {
    const { learner } = this;
    const program = learner.program(outlook, outlook.standings.map(() => 0));
    const rivals = [this.#bestAnywhere(program, random), ...this.#visited, this.settings.start].map((point) =>
      learner.outlookAt(point)
    );
    const valuesOf = ({ standings }: Outlook): number[] =>
      standings.map(({ appraisal }) => appraisal.value + appraisal.doubt * appraisal.gain);
    // Each rival is a step short of its own best, so it is judged after that step.
    const stepped = rivals.map((rival) => {
      const own = learner.program(rival, valuesOf(rival).map((value, k) => value - rival.standings[k].appraisal.value));
      const point = descend(own, learner.frame, learner.frame.around(rival.point, RADIUS.least), rival.point);
      return { point, values: valuesAt(own, [learner.frame.map.toDesign(point)])[0] };
    });
    this.point = stepped[bestOfValues(program, stepped.map(({ values }) => values))].point;
    this.#isGlobal = false;
    this.#calmFits = 0;
  }

  #stepGlobally(outlook: Outlook, random: Stream): Outlook {
    const { learner, settings } = this;
    const isOver = this.#spent >= SHARES.global * settings.planned || this.#steps >= this.#runsFor(RUNS.global);
    if (isOver || this.#calmFits >= 2 * CALM.fits) {
      this.#turnLocal(outlook, random);
      return learner.outlookAt(this.point);
    }

    const point = this.#bestAnywhere(this.#optimistic(outlook, random), random);
    const isCalm = learner.frame.distance(point, this.point) < RADIUS.least &&
      Math.max(...outlook.standings.map(ignorance)) < CALM.globalIgnorance;
    this.#calmFits = isCalm ? this.#calmFits + 1 : 0;
    this.point = point;
    const others = this.#visited.filter((other) => learner.frame.distance(other, point) > RADIUS.least);
    this.#visited = [point, ...others].slice(0, 8);
    return learner.frame.distance(point, outlook.point) < CALM.move ? outlook : learner.outlookAt(point);
  }

  /** Whether the last runs changed what was forecast for this design by less than the region does. */
  #hasHeld({ standings }: Outlook): boolean {
    const misses = standings.flatMap(({ appraisal, isNear, unit }, k) =>
      isNear && this.#promised
        ? [Math.abs(appraisal.value - this.#promised[k]) / (unit * this.radius / RADIUS.least)]
        : [0]
    );
    return Math.max(...misses) < 1;
  }

  #stepLocally(outlook: Outlook, random: Stream): Outlook {
    const { learner, point: from } = this;
    const { frame } = learner;
    const program = learner.program(outlook, outlook.standings.map(() => 0));
    const space = frame.around(from, this.radius);
    const starts = [from];
    if (frame.isContinuous.includes(false)) {
      const reach = this.fittedRadius === Infinity ? frame.around(from, 1) : space;
      starts.push(evolveOver(program, frame, reach, [from, ...this.#visited], 3, random));
    }
    // Once the design hardly moves, that may be for want of a better descent.
    const descent = this.#lastMove < this.radius / 3 ? DESCENTS.thorough : DESCENTS.quick;
    const target = bestAmong(program, frame, starts.map((start) => descend(program, frame, space, start, descent)));
    const next = frame.distance(target, from) < CALM.move ? undefined : stepTowards(learner, outlook, target);
    this.point = next?.point ?? target;

    const move = frame.distance(this.point, from);
    this.#lastMove = move;
    const mayGrow = move > 0.9 * this.radius && this.#hasHeld(outlook);
    const most = frame.isBounded ? 0.5 : Infinity;
    this.radius = clamp(this.radius * (mayGrow ? RADIUS.growth : RADIUS.decay), RADIUS.least, most);
    this.#promised = outlook.standings.map(({ forecast }) => forecast([frame.map.toDesign(this.point)])[0]);

    const isCalm = move < CALM.move && Math.max(...outlook.standings.map(ignorance)) < CALM.ignorance;
    this.#calmFits = isCalm ? this.#calmFits + 1 : 0;
    this.#rescale(outlook, space.toUnit(this.point));
    return next ?? outlook;
  }

  /** Widens a range that is too small for its variable. Narrows all once the search is calm at too coarse a scale. */
  #rescale({ standings }: Outlook, inRegion: number[]): void {
    const { frame } = this.learner;
    const isIdle = (j: number): boolean => standings.every(({ reaches, unit }) => reaches[j] < IDLE * unit);
    const widened = frame.ranges.filter((_, j) => {
      if (isIdle(j)) return frame.widen(j, WIDENING.idle);
      const isAtEdge = Math.abs(inRegion[j] - 0.5) > 0.49;
      return isAtEdge && frame.widen(j, WIDENING.edge);
    });

    const isCoarse = ({ isNear, reach, spread }: Standing, k: number): boolean =>
      isNear && reach > ZOOM.spreads * spread && this.learner.varies(k);
    const narrows = this.#calmFits >= CALM.fits && frame.zoom > ZOOM.least && standings.some(isCoarse);
    if (narrows) frame.zoom /= ZOOM.factor;
    if (narrows || widened.length > 0) this.#calmFits = 0;
  }

  #trials(outlook: Outlook, count: number, random: Stream): Trial[] {
    return tabulate(count, () => {
      this.#steps++;
      const { appraisal, site } = trialAt(this.learner, outlook, this.#steps, this.#isGlobal ? 0 : this.radius, random);
      return onLevels(appraisal, site, this.settings.costs);
    }).flat();
  }

  #stop(): Stop | undefined {
    if (this.radius > RADIUS.runaway) return { reason: "unbounded" };
    if (this.#isGlobal) return undefined;
    const hasLooked = this.learner.emulator.runs.length >= this.#runsFor(RUNS.least) ||
      !this.learner.goals.some(needsRuns);
    if (this.#calmFits >= CALM.fits && hasLooked) return CONVERGED;
    return this.#steps >= this.#runsFor(RUNS.most) ? SATURATED : undefined;
  }

  #affordable(trials: Trial[], pending: readonly Trial[]): Proposal<Trial> {
    const { costs, left } = this.settings;
    let room = left() - pending.reduce((cost, { level }) => cost + costs[level], 0) + 1e-9;
    const paid = trials.filter(({ level }) => {
      room -= costs[level];
      return room >= 0;
    });
    return paid.length > 0 ? { trials: paid } : { stop: { reason: "budget" } };
  }

  ask(pending: readonly Trial[]): Proposal<Trial> {
    const { learner, settings } = this;
    const random = learner.streams.at(learner.emulator.runs.length + pending.length);
    const first = this.#hasBegun ? [] : this.#firstTrials(random);
    if (first.length > 0) return this.#affordable(first, pending);
    this.#hasBegun = true;

    learner.refit(this.point, this.fittedRadius);
    const here = learner.outlookAt(this.point);
    const outlook = this.#isGlobal ? this.#stepGlobally(here, random) : this.#stepLocally(here, random);
    settings.onOutlook(outlook);

    const stop = this.#stop();
    if (stop) return { stop };
    const count = Math.max(settings.batch, 1 + Math.floor(this.#steps / RUNS_PER_EXTRA));
    return this.#affordable(this.#trials(outlook, count, random), pending);
  }

  tell(trial: Trial, outputs: number[] | undefined): void {
    this.#spent += this.settings.costs[trial.level];
    this.learner.emulator.add({ ...trial, outputs, isChosen: true });
  }

  /** The point to settle from. */
  finish(): number[] {
    const { learner } = this;
    if (this.#isGlobal) {
      learner.refit(this.point, Infinity);
      this.#turnLocal(learner.outlookAt(this.point), learner.streams.at(0));
    }
    learner.refit(this.point, this.fittedRadius, "adjust");
    return this.point;
  }
}
