// The designs that a global search may choose from. Its models work in the unit cube, so that units do not matter.

import { latinHypercube, sobol } from "../numerics/designs.ts";
import type { Stream } from "../numerics/random.ts";
import { type Box, project } from "../numerics/solvers/smooth_function.ts";
import { argMax, tabulate } from "../numerics/vector.ts";

/** Points of the cube that are nearer than this in every coordinate are the same. */
const SAME = 1e-9;

export function isAmong(unit: readonly number[], others: readonly (readonly number[])[]): boolean {
  return others.some((other) => other.every((x, j) => Math.abs(x - unit[j]) < SAME));
}

export function squaredGap(a: readonly number[], b: readonly number[]): number {
  return a.reduce((total, x, j) => total + (x - b[j]) ** 2, 0);
}

export class Space {
  readonly dimension: number;
  readonly cube: Box;
  /** The number of designs, which is finite only if all variables are integers. */
  readonly size: number;
  readonly #box: Box;
  readonly #widths: number[];

  constructor({ lower, upper }: Box, readonly isInteger: readonly boolean[]) {
    this.#box = {
      lower: lower.map((x, j) => isInteger[j] ? Math.ceil(x) : x),
      upper: upper.map((x, j) => isInteger[j] ? Math.floor(x) : x),
    };
    this.#widths = this.#box.upper.map((x, j) => x - this.#box.lower[j]);
    this.dimension = lower.length;
    this.cube = { lower: lower.map(() => 0), upper: lower.map(() => 1) };
    this.size = this.#widths.reduce((size, width, j) => size * (isInteger[j] ? width + 1 : Infinity), 1);
  }

  /** The way from one integer to the next in each variable; 0 for a continuous one. */
  get grains(): number[] {
    return this.#widths.map((width, j) => this.isInteger[j] ? 1 / (width || 1) : 0);
  }

  toUnit(point: readonly number[]): number[] {
    return point.map((x, j) => (x - this.#box.lower[j]) / (this.#widths[j] || 1));
  }

  /** The nearest design, which round-off never takes out of the bounds. */
  toPoint(unit: readonly number[]): number[] {
    const point = unit.map((u, j) => u >= 1 ? this.#box.upper[j] : this.#box.lower[j] + u * this.#widths[j]);
    return project(point.map((x, j) => this.isInteger[j] ? Math.round(x) : x), this.#box);
  }

  snap(unit: readonly number[]): number[] {
    return this.toUnit(this.toPoint(unit));
  }

  allows(point: readonly number[]): boolean {
    const { lower, upper } = this.#box;
    return point.every((x, j) => x >= lower[j] && x <= upper[j] && (!this.isInteger[j] || Number.isInteger(x)));
  }

  /** The design for uniform numbers, with every whole number equally likely. */
  fromUniform(shares: readonly number[]): number[] {
    return this.snap(
      shares.map((u, j) => this.isInteger[j] ? Math.floor(u * (this.#widths[j] + 1)) / (this.#widths[j] || 1) : u),
    );
  }

  /** `count` evenly spread designs, or all if there are no more than that. */
  spread(count: number, random: Stream): number[][] {
    if (this.size > count) return sobol(count, this.dimension, random).map((shares) => this.fromUniform(shares));
    return this.#widths.reduce(
      (points: number[][], width) =>
        points.flatMap((point) => tabulate(width + 1, (k) => [...point, k / (width || 1)])),
      [[]],
    );
  }

  /** A design at a normal step of this size. An integer sometimes moves by 1, however small the step. */
  near(unit: readonly number[], size: number, random: Stream): number[] {
    return this.snap(unit.map((u, j) => {
      const jumps = this.isInteger[j] && random.uniform() * (this.dimension + 1) < 1;
      return u + random.normal() * Math.max(size, jumps ? 1 / (this.#widths[j] || 1) : 0);
    }));
  }
}

/** Up to `count` new points of the cube: a Latin hypercube at first, and later points far from those that are taken. */
export function fillSpace(space: Space, taken: readonly number[][], count: number, random: Stream): number[][] {
  const all = [...taken];
  for (const shares of count > taken.length ? latinHypercube(count, space.dimension, random) : []) {
    const unit = space.fromUniform(shares);
    if (!isAmong(unit, all)) all.push(unit);
  }
  while (all.length < taken.length + count) {
    // The farthest of few, since the farthest of many is always in a corner.
    const pool = space.spread(space.size < Infinity ? 20 + 4 * all.length : 20, random).filter((unit) =>
      !isAmong(unit, all)
    );
    if (pool.length === 0) break;
    all.push(pool[argMax(pool.map((unit) => Math.min(...all.map((other) => squaredGap(unit, other)))))]);
  }
  return all.slice(taken.length);
}
