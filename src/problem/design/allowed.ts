// The points of a box that meet a problem's requirements, and the way to one of them from any other.

import { sobol } from "../../numerics/designs.ts";
import { identity } from "../../numerics/matrix.ts";
import { Streams } from "../../numerics/random.ts";
import { type HalfSpace, solveQuadraticProgram } from "../../numerics/solvers/quadratic_program.ts";
import { addScaled, clamp, norm, sum, tabulate } from "../../numerics/vector.ts";
import { LeewayError } from "../errors.ts";
import { type Axis, isRounded } from "./axes.ts";
import type { Clause } from "./requirements.ts";

/** The step of a difference quotient, and how far inside a rule a projection aims, as shares of an axis' width. */
const DIFFERENCE = 1e-6;
const INSIDE = 1e-11;
/** How far a projection may pass a bound, likewise. It is more than the error of a difference quotient. */
const BEYOND = 1e-8;
/** Newton's method needs few steps where it works at all. */
const PROJECTIONS = 12;
const DISCRETE_MOVES = 30;
const BISECTIONS = 30;
/** The search for a first allowed point looks at this many, and tries to repair the few best of them. */
const FIRST_SEARCH = { points: 2048, repaired: 40 };

export class AllowedPoints {
  /** One point that is allowed. */
  readonly anchor: number[];
  readonly #widths: number[];

  /** The clauses are on designs, which `toDesign` makes of points. Throws if no point is found that meets them. */
  constructor(readonly axes: Axis[], readonly clauses: Clause[], readonly toDesign: (point: number[]) => number[]) {
    this.#widths = axes.map(({ min, max, centre }) => max - min < Infinity ? max - min : Math.abs(centre ?? 0) || 1);
    this.anchor = this.#findAnchor();
  }

  includes(point: readonly number[]): boolean {
    const design = this.toDesign(point as number[]);
    return this.clauses.every(({ holds }) => holds(design));
  }

  #excesses(point: number[]): number[] {
    const design = this.toDesign(point);
    return this.clauses.map(({ excess }) => excess(design));
  }

  #violation(point: number[]): number {
    const parts = this.#excesses(point).map((excess, k) => this.clauses[k].isEquality ? Math.abs(excess) : excess);
    const total = sum(parts.map((part) => Math.max(0, part)));
    return Number.isNaN(total) ? Infinity : total;
  }

  /** The nearest point within the bounds, with whole numbers where the axis has only those. */
  #rounded(point: readonly number[]): number[] {
    return this.axes.map((axis, j) => {
      const x = clamp(point[j], axis.min, axis.max);
      if (axis.integer) return clamp(Math.round(x), Math.ceil(axis.min), Math.floor(axis.max));
      return isRounded(axis) ? axis.fromValue(axis.toValue(x)) : x;
    });
  }

  /**
   * The rules near a point, as half-spaces for a move `u` that leads to `pointAt(u)`. A rule that no such move affects
   * is left out.
   */
  linearised(pointAt: (move: number[]) => number[], dimension: number): HalfSpace[] {
    const origin = tabulate(dimension, () => 0);
    const here = this.#excesses(pointAt(origin));
    const moved = origin.map((_, j) =>
      [DIFFERENCE, -DIFFERENCE].map((h) => this.#excesses(pointAt(origin.with(j, h))))
    );
    return this.clauses.flatMap(({ isEquality }, k) => {
      const slopes = moved.map(([above, below]) => (above[k] - below[k]) / (2 * DIFFERENCE) || 0);
      const length = norm(slopes);
      if (!(length > 0 && Number.isFinite(length + here[k]))) return [];
      const normal = slopes.map((slope) => slope / length);
      const bound = -here[k] / length;
      if (!isEquality) return [{ normal, bound: bound - INSIDE }];
      return [{ normal, bound }, { normal: normal.map((x) => -x), bound: 1e-14 - bound }];
    });
  }

  /** The bounds of the axes at `places`, widened by `slack`, as half-spaces for a move from a point. */
  #faces(from: number[], places: number[], slack: number): HalfSpace[] {
    const none = places.map(() => 0);
    return places.flatMap((j, k) => [
      { normal: none.with(k, 1), bound: slack + (this.axes[j].max - from[j]) / this.#widths[j] },
      { normal: none.with(k, -1), bound: slack + (from[j] - this.axes[j].min) / this.#widths[j] },
    ]);
  }

  /** The nearest point that meets the rules as they are linearised at `from`, if there is one. */
  #newtonStep(from: number[], places: number[]): number[] | undefined {
    const pointAt = (move: number[]): number[] => {
      const moved = [...from];
      places.forEach((j, k) => moved[j] += move[k] * this.#widths[j]);
      return moved;
    };
    const rules = this.linearised(pointAt, places.length);
    if (rules.length === 0) return undefined;

    const none = places.map(() => 0);
    const solve = (slack: number): ReturnType<typeof solveQuadraticProgram> =>
      solveQuadraticProgram(identity(places.length), none, [...rules, ...this.#faces(from, places, slack)]);
    // A rule that is met only on a bound has no inside. The step then passes the bound, and is put back on it.
    const step = solve(0) ?? solve(BEYOND);
    return step && pointAt(step.x).map((x, j) => clamp(x, this.axes[j].min, this.axes[j].max));
  }

  /** Newton's method for the nearest point that meets the rules, moving only the axes at `places`. */
  #projected(start: number[], places: number[]): number[] {
    let point = start;
    for (let round = 0; round < PROJECTIONS && places.length > 0 && !this.includes(point); round++) {
      const next = this.#newtonStep(point, places);
      if (!next) break;
      point = next;
    }
    return point;
  }

  #places(test: (axis: Axis) => boolean): number[] {
    return this.axes.flatMap((axis, j) => test(axis) ? [j] : []);
  }

  /** The points that differ in one discrete variable: by one step, or by any other choice. */
  #neighbours(point: number[]): number[][] {
    return this.axes.flatMap((axis, j) => {
      if (axis.choices > 0) return tabulate(axis.choices, (choice) => point.with(j, choice));
      if (axis.integer) return [-1, 1].map((side) => this.#rounded(point.with(j, point[j] + side)));
      if (!isRounded(axis)) return [];
      const { step = 1, min } = axis.variable;
      const values = [-step, step].map((move) => Math.max(min, axis.toValue(point[j]) + move));
      return values.map((value) => this.#rounded(point.with(j, axis.fromValue(value))));
    });
  }

  /** Moves the continuous variables if that is enough, then all that have an order, then one discrete one at a time. */
  #repaired(start: number[]): number[] | undefined {
    const continuous = this.#places((axis) => !axis.integer && !isRounded(axis));
    let point = this.#projected(start, continuous);
    if (this.includes(point)) return point;
    if (continuous.length === this.axes.length) return undefined;

    point = this.#projected(this.#rounded(this.#projected(start, this.#places((axis) => !axis.choices))), continuous);
    for (let move = 0; move < DISCRETE_MOVES && !this.includes(point); move++) {
      const others = this.#neighbours(point).map((other) => this.#projected(other, continuous));
      const allowed = others.find((other) => this.includes(other));
      if (allowed) return allowed;
      const violations = others.map((other) => this.#violation(other));
      const least = Math.min(...violations);
      if (!(least < this.#violation(point))) return undefined;
      point = others[violations.indexOf(least)];
    }
    return this.includes(point) ? point : undefined;
  }

  /** The last allowed point that halving finds on the way from the anchor. */
  #towardsAnchor(point: number[]): number[] {
    const way = addScaled(point, -1, this.anchor);
    let best = this.anchor;
    let share = 0;
    for (let k = 1; k <= BISECTIONS; k++) {
      const trial = this.#rounded(addScaled(this.anchor, share + 2 ** -k, way));
      if (!this.includes(trial)) continue;
      best = trial;
      share += 2 ** -k;
    }
    return best;
  }

  /** The point itself if it is allowed, and otherwise an allowed one near it. */
  nearest(wanted: readonly number[]): number[] {
    const point = this.#rounded(wanted);
    return this.#repaired(point) ?? this.#towardsAnchor(point);
  }

  #findAnchor(): number[] {
    const centre = this.#rounded(this.axes.map((axis) => axis.centre ?? 0));
    const near = this.#repaired(centre);
    if (near) return near;

    const spread = sobol(FIRST_SEARCH.points, this.axes.length, new Streams("allowed points").at(0)).map((shares) =>
      this.#rounded(this.axes.map(({ min, max }, j) => {
        const isBounded = max - min < Infinity;
        return isBounded ? min + shares[j] * (max - min) : centre[j] + this.#widths[j] * Math.tan(Math.PI * shares[j]);
      }))
    );
    const allowed = spread.find((point) => this.includes(point));
    if (allowed) return allowed;

    const ranked = spread.map((point) => ({ point, violation: this.#violation(point) }));
    for (const { point } of ranked.sort((a, b) => a.violation - b.violation).slice(0, FIRST_SEARCH.repaired)) {
      const repaired = this.#repaired(point);
      if (repaired) return repaired;
    }
    throw new LeewayError(
      "require",
      "no design within the bounds was found that meets all of it. A `start` that does would help.",
    );
  }
}
