// The designs around one, within a radius that is a share of each variable's range.

import { maxNorm } from "../../../numerics/vector.ts";
import { type Axis, isRounded } from "../../../problem/design/axes.ts";
import { type DesignMap, designMap } from "../../../problem/design/design_map.ts";
import type { CheckedProblem } from "../../../problem/problem.ts";
import { Space } from "../../space.ts";

/** The range of a variable without both bounds is taken to be this many times the size of its start. */
const OPEN_RANGE = 4;

function widthOf({ min, max, centre }: Axis): number {
  return max - min < Infinity ? max - min : OPEN_RANGE * (Math.abs(centre!) || 1);
}

export class Frame {
  readonly map: DesignMap;
  readonly isBounded: boolean;
  /** For each axis, whether a design can move along it by any amount. */
  readonly isContinuous: boolean[];
  readonly #widths: number[];

  constructor(problem: CheckedProblem) {
    this.map = designMap(problem);
    this.#widths = this.map.axes.map(widthOf);
    this.isBounded = this.map.axes.every(({ min, max }) => max - min < Infinity);
    this.isContinuous = this.map.axes.map((axis) => !axis.integer && !isRounded(axis));
  }

  get dimension(): number {
    return this.#widths.length;
  }

  /** In shares of the ranges. Another choice is a whole range away. */
  distance(a: readonly number[], b: readonly number[]): number {
    return maxNorm(
      this.map.axes.map(({ choices }, j) => choices ? Number(a[j] !== b[j]) : (a[j] - b[j]) / this.#widths[j]),
    );
  }

  /** However small the radius, it holds the next whole numbers and every choice. */
  around(point: readonly number[], radius: number): Space {
    const { axes, allowed } = this.map;
    const reaches = axes.map(({ integer, choices }, j) =>
      choices || Math.max(Number(integer), radius * this.#widths[j])
    );
    const box = {
      lower: axes.map(({ min }, j) => Math.max(min, point[j] - reaches[j])),
      upper: axes.map(({ max }, j) => Math.min(max, point[j] + reaches[j])),
    };
    return new Space(box, axes.map(({ integer }) => integer), axes.map(({ choices }) => choices), allowed);
  }
}
