// The designs around one, within a radius that is a share of each variable's range.

import { clamp, maxNorm } from "../../../numerics/vector.ts";
import { type Axis, isRounded } from "../../../problem/design/axes.ts";
import { type DesignMap, designMap } from "../../../problem/design/design_map.ts";
import type { CheckedProblem } from "../../../problem/problem.ts";
import { Space } from "../../space.ts";

/** How far from one bound the search stays. */
export interface Clearance {
  axis: number;
  /** 1 for the lower bound, and -1 for the upper one. */
  inward: number;
  clearance: number;
}

/** The range of a variable without both bounds is taken to be this many times the size of its start. */
const OPEN_RANGE = 4;

/** A model may change as a power of a positive variable, so its range counts as at most this many times its value. */
const POSITIVE_RANGE = 8;

function rangeOfAxis({ min, max, centre }: Axis): number {
  return max - min < Infinity ? max - min : OPEN_RANGE * (Math.abs(centre!) || 1);
}

export class Frame {
  readonly map: DesignMap;
  readonly isBounded: boolean;
  /** For each axis, whether a design can move along it by any amount. */
  readonly isContinuous: boolean[];
  readonly ranges: number[];
  /** What a radius is a share of, near the design that the frame is centred on. */
  #widths: number[];
  #poles: Clearance[] = [];
  /** The share of the ranges that is left when they prove far wider than the scale on which the goals change. */
  zoom = 1;

  constructor(problem: CheckedProblem) {
    this.map = designMap(problem);
    this.ranges = this.map.axes.map(rangeOfAxis);
    this.#widths = [...this.ranges];
    this.isBounded = this.map.axes.every(({ min, max }) => max - min < Infinity);
    this.isContinuous = this.map.axes.map((axis) => !axis.integer && !isRounded(axis));
  }

  get dimension(): number {
    return this.#widths.length;
  }

  centreOn(point: readonly number[], poles: Clearance[]): void {
    this.#poles = poles;
    this.#widths = this.map.axes.map(({ min, variable }, j) => {
      const clearance = this.#clearance(j, 1);
      const isPositive = this.isContinuous[j] && !variable.log && min >= 0 && min + clearance > 0;
      const whole = this.zoom * this.ranges[j];
      return isPositive ? Math.min(whole, POSITIVE_RANGE * Math.max(point[j], min + clearance)) : whole;
    });
  }

  /** A tiny start need not mean a tiny range. Widens that of a variable without bounds, up to that of a start of 1. */
  widen(axis: number, factor: number): boolean {
    const { min, max } = this.map.axes[axis];
    if (max - min < Infinity || this.ranges[axis] >= OPEN_RANGE) return false;
    this.ranges[axis] = Math.min(OPEN_RANGE, factor * this.ranges[axis]);
    return true;
  }

  #clearance(axis: number, inward: number): number {
    return this.#poles.find((pole) => pole.axis === axis && pole.inward === inward)?.clearance ?? 0;
  }

  /** In shares of the ranges. Another choice is a whole range away. */
  distance(a: readonly number[], b: readonly number[]): number {
    return maxNorm(
      this.map.axes.map(({ choices }, j) => choices ? Number(a[j] !== b[j]) : (a[j] - b[j]) / this.#widths[j]),
    );
  }

  /** However small the radius, it holds the next whole numbers and every choice. A radius of 1 holds all the space. */
  around(point: readonly number[], radius: number): Space {
    const { axes, allowed } = this.map;
    const widths = radius < 1 || !this.isBounded ? this.#widths : this.ranges;
    const sides = axes.map(({ integer, choices, min, max }, j) => {
      const reach = choices || Math.max(Number(integer), radius * widths[j]);
      const least = min + this.#clearance(j, 1);
      const most = max - this.#clearance(j, -1);
      const centre = clamp(point[j], least, most);
      return { lower: Math.max(least, centre - reach), upper: Math.min(most, centre + reach) };
    });
    const box = { lower: sides.map(({ lower }) => lower), upper: sides.map(({ upper }) => upper) };
    return new Space(box, axes.map(({ integer }) => integer), axes.map(({ choices }) => choices), allowed);
  }
}
