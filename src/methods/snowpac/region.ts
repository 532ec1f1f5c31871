// The trust region. It has a radius for each variable, so that their units never matter. Models and steps use local
// coordinates, in which the centre is the origin and every radius is 1.

import type { Box } from "../../numerics/solvers/smooth_function.ts";
import { clamp, maxNorm, type Vector } from "../../numerics/vector.ts";

/** A problem that is unbounded would otherwise grow the radii until they overflow. */
const MAX_GROWTH = 1e12;
/** The least share of its first value that a radius keeps, so that local coordinates stay finite. */
const MIN_SHRINKAGE = 1e-30;

/**
 * The ratio of the bounds from which a variable has a logarithmic axis. Such a variable is a size, a rate or the like.
 * Models of it are full of ratios and powers, with a pole just below the lower bound that no polynomial follows; in
 * the logarithm they are smooth everywhere.
 */
const LOGARITHMIC_RATIO = 8;

/** A search among integers alone ends once its radii, which stay at 1, would have shrunk to this. */
const INTEGER_END = 0.03;

/** One variable of a region. On a logarithmic axis the radii are in the logarithm. */
interface Axis {
  lower: number;
  upper: number;
  isInteger: boolean;
  isLogarithmic: boolean;
  mayBeLogarithmic: boolean;
  radius: number;
  /** The factor by which an integer's radius would have shrunk below 1, where it is held (thesis 17.36). */
  withheld: number;
  firstRadius: number;
  /** How far above the start the first guess of a radius reached. */
  firstDistance: number;
}

/** The way from one value to another along an axis. */
function gap({ isLogarithmic }: Axis, from: number, to: number): number {
  if (!isLogarithmic) return to - from;
  return to < from / 2 ? Math.log(to / from) : Math.log1p((to - from) / from);
}

/** The axis with another radius, kept within the range and within what doubles can hold. */
function withRadius(axis: Axis, wanted: number): Axis {
  const most = Math.min(gap(axis, axis.lower, axis.upper), MAX_GROWTH * axis.firstRadius);
  if (!axis.isInteger) return { ...axis, radius: clamp(wanted, MIN_SHRINKAGE * axis.firstRadius, most) };
  const withheld = wanted < 1 ? axis.withheld * wanted : 1;
  return { ...axis, radius: Math.max(1, Math.min(wanted, most)), withheld };
}

/** A logarithmic axis as a linear one, or the reverse, reaching as far above `x`. */
function flipped(axis: Axis, x: number): Axis {
  const convert = (radius: number): number => axis.isLogarithmic ? x * Math.expm1(radius) : Math.log1p(radius / x);
  return withRadius(
    { ...axis, isLogarithmic: !axis.isLogarithmic, firstRadius: convert(axis.firstRadius) },
    convert(axis.radius),
  );
}

/** Regions never change, so a model can keep the one that its coordinates refer to. */
export class Region {
  private constructor(readonly centre: number[], readonly axes: readonly Axis[]) {}

  /** A first region, which reaches `distances` above its centre. */
  static around(
    centre: number[],
    distances: readonly number[],
    bounds: Box,
    integers: readonly boolean[] = [],
  ): Region {
    const axes = distances.map((distance, i) => {
      const isInteger = integers[i] ?? false;
      const lower = isInteger ? Math.ceil(bounds.lower[i]) : bounds.lower[i];
      const upper = isInteger ? Math.floor(bounds.upper[i]) : bounds.upper[i];
      const isLogarithmic = !isInteger && lower > 0 && upper >= LOGARITHMIC_RATIO * lower;
      const radius = isLogarithmic ? Math.log1p(distance / centre[i]) : distance;
      return withRadius(
        {
          lower,
          upper,
          isInteger,
          withheld: 1,
          isLogarithmic,
          mayBeLogarithmic: isLogarithmic,
          radius,
          firstRadius: radius,
          firstDistance: distance,
        },
        radius,
      );
    });
    return new Region(centre, axes).asFirst();
  }

  get dimension(): number {
    return this.axes.length;
  }

  get hasIntegers(): boolean {
    return this.axes.some((axis) => axis.isInteger);
  }

  /** The local distance from one integer to the next on each axis; 0 on a continuous one. */
  get spacings(): number[] {
    return this.axes.map(({ isInteger, radius }) => isInteger ? 1 / radius : 0);
  }

  /** Whether this is an integer's axis that can shrink no further. */
  isAtFloor(i: number): boolean {
    return this.axes[i].isInteger && this.axes[i].radius === 1;
  }

  /** The largest radius, as a share of its first value. An integer's that is held counts as if it were not. */
  get size(): number {
    return maxNorm(this.axes.map(({ radius, withheld, firstRadius }) => withheld * radius / firstRadius));
  }

  /** Whether every radius is below this share of its first value, and of its variable if that has come far down. */
  isWithin(share: number): boolean {
    if (this.axes.every((axis) => axis.isInteger)) return this.axes.every((axis) => axis.withheld < INTEGER_END);

    return this.axes.every(({ radius, firstRadius, isInteger, isLogarithmic }, i) => {
      if (isInteger) return true;
      if (isLogarithmic) return radius < share * firstRadius;
      const size = Math.abs(this.centre[i]);
      const roundOff = 1e-14 * size;
      return radius < Math.max(share * clamp(size, firstRadius / 1000, firstRadius), roundOff);
    });
  }

  /** Whether some radius has grown as far as it may. */
  get isRunningAway(): boolean {
    return this.size >= 0.99 * MAX_GROWTH;
  }

  /** The bounds in local coordinates. */
  get bounds(): Box {
    return {
      lower: this.toLocal(this.axes.map((axis) => axis.lower)),
      upper: this.toLocal(this.axes.map((axis) => axis.upper)),
    };
  }

  /** The part of the cube [-1, 1]^n that lies within the bounds, and on an integer's axis between whole numbers. */
  get box(): Box {
    const { lower, upper } = this.bounds;
    const reach = this.axes.map(({ isInteger, radius }) => isInteger ? Math.floor(radius) / radius : 1);
    return { lower: lower.map((u, i) => Math.max(u, -reach[i])), upper: upper.map((u, i) => Math.min(u, reach[i])) };
  }

  toLocal(point: Vector): number[] {
    return this.axes.map((axis, i) => gap(axis, this.centre[i], point[i]) / axis.radius);
  }

  /** The point at these local coordinates, with no regard for bounds or whole numbers. */
  along(local: Vector): number[] {
    return this.axes.map(({ radius, isLogarithmic }, i) =>
      isLogarithmic ? this.centre[i] * Math.exp(radius * local[i]) : this.centre[i] + radius * local[i]
    );
  }

  /** The point within the bounds; one that is on a bound but for round-off comes out exactly on it. */
  toPoint(local: Vector): number[] {
    return this.axes.map((axis, i) => {
      const from = this.centre[i];
      const move = axis.radius * local[i];
      const slack = 1e-13 * axis.radius;
      if (axis.isInteger) return clamp(from + Math.sign(move) * Math.round(Math.abs(move)), axis.lower, axis.upper) + 0;
      if (move < gap(axis, from, axis.lower) + slack) return axis.lower;
      if (move > gap(axis, from, axis.upper) - slack) return axis.upper;
      return clamp(axis.isLogarithmic ? from * Math.exp(move) : from + move, axis.lower, axis.upper);
    });
  }

  /**
   * The region around another centre. A logarithmic axis whose lower bound is reached has no pole there. It becomes
   * linear, or the variable could never climb back out of values too small to matter.
   */
  movedTo(centre: number[]): Region {
    const axes = this.axes.map((axis, i) => {
      if (!axis.isLogarithmic || centre[i] > axis.lower || this.centre[i] === axis.lower) return axis;
      return withRadius(
        { ...axis, isLogarithmic: false, firstRadius: axis.firstDistance },
        axis.firstDistance * Math.min(1, this.size),
      );
    });
    return new Region(centre, axes);
  }

  /** With each radius multiplied by one factor, or by its own. */
  scaled(factors: number | readonly number[]): Region {
    const factor = (i: number): number => typeof factors === "number" ? factors : factors[i];
    return new Region(this.centre, this.axes.map((axis, i) => withRadius(axis, axis.radius * factor(i))));
  }

  /** The same region, as the one that later sizes are measured against. */
  asFirst(): Region {
    return new Region(this.centre, this.axes.map((axis) => ({ ...axis, firstRadius: axis.radius, withheld: 1 })));
  }

  /** The same region with its logarithmic axes made linear, or back again. Undefined if it can have none. */
  withOtherAxes(): Region | undefined {
    if (!this.axes.some((axis) => axis.mayBeLogarithmic)) return undefined;
    const had = this.axes.some((axis) => axis.isLogarithmic);
    const axes = this.axes.map((axis, i) => {
      const flips = had ? axis.isLogarithmic : axis.mayBeLogarithmic;
      return flips ? flipped(axis, this.centre[i]) : axis;
    });
    return new Region(this.centre, axes);
  }

  /** Each radius over that of an earlier region; 1 where the axis has changed its kind. */
  growthSince(earlier: Region): number[] {
    return this.axes.map(({ radius, isLogarithmic }, i) =>
      isLogarithmic === earlier.axes[i].isLogarithmic ? radius / earlier.axes[i].radius : 1
    );
  }

  /** The same region with one logarithmic axis made linear for good. */
  withLinearAxis(i: number): Region {
    return new Region(
      this.centre,
      this.axes.with(i, { ...flipped(this.axes[i], this.centre[i]), mayBeLogarithmic: false }),
    );
  }
}
