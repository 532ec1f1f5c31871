// The one mapping between designs and the points that methods move. A point has an entry for each variable that is
// neither fixed nor follows from an equality, on that variable's axis.

import { clamp } from "../../numerics/vector.ts";
import { AllowedPoints } from "./allowed.ts";
import { type Axis, axisOf, isRounded } from "./axes.ts";
import { type Clause, compileClause, conditionsOf, type Requirement } from "./requirements.ts";
import { substitute, substitutedValue, type Substitution } from "./substitution.ts";
import type { Variable } from "./variables.ts";

interface Designed {
  variables: Variable[];
  requirements: Requirement[];
}

/** A variable that follows from others may pass its bounds by this share of the sum's size, and is then put on them. */
const ROUND_OFF = 1e-14;

/** The bounds of a variable that follows from others are rules for those others. */
function boundsAsClauses(substitution: Substitution, { min, max }: Variable): Clause[] {
  const sides = [{ bound: min, sign: -1 }, { bound: max, sign: 1 }].filter(({ bound }) => Number.isFinite(bound));
  return sides.map(({ bound, sign }) => {
    const slack = ROUND_OFF * (Math.abs(substitution.constant) + Math.abs(bound));
    const excess = (design: ArrayLike<number>): number => sign * (substitutedValue(substitution, design) - bound);
    return { excess, isEquality: false, holds: (design) => excess(design) <= slack };
  });
}

export class DesignMap {
  readonly axes: Axis[];
  /** Undefined if every point of the axes' box, with whole numbers on the integer ones, is a design of its own. */
  readonly allowed: AllowedPoints | undefined;
  readonly #variables: Variable[];
  readonly #places: number[];
  readonly #substitutions: Substitution[];

  constructor({ variables, requirements }: Designed) {
    const { substitutions, rest } = substitute(requirements.flatMap(conditionsOf), variables);
    this.#variables = variables;
    this.#substitutions = substitutions;
    const following = new Set(substitutions.map(({ place }) => place));
    this.#places = variables.flatMap(({ min, max }, i) => min < max && !following.has(i) ? [i] : []);
    this.axes = this.#places.map((i) => axisOf(variables[i]));

    const names = variables.map(({ name }) => name);
    const clauses = [
      ...rest.map((condition) => compileClause(condition, names)),
      ...substitutions.flatMap((one) => boundsAsClauses(one, variables[one.place])),
    ];
    const isPlain = clauses.length === 0 && !this.axes.some(isRounded);
    this.allowed = isPlain ? undefined : new AllowedPoints(this.axes, clauses, (point) => this.toDesign(point));
  }

  toDesign(point: readonly number[]): number[] {
    const design = this.#variables.map(({ min }) => Number.isFinite(min) ? min : 0);
    this.#places.forEach((place, j) => design[place] = this.axes[j].toValue(point[j]));
    for (const one of this.#substitutions) {
      const { min, max } = this.#variables[one.place];
      design[one.place] = clamp(substitutedValue(one, design), min, max);
    }
    return design;
  }

  toPoint(design: readonly number[]): number[] {
    return this.#places.map((place, j) => this.axes[j].fromValue(design[place]));
  }
}

const maps = new WeakMap<Designed, DesignMap>();

/** Throws if no design meets the requirements. */
export function designMap(problem: Designed): DesignMap {
  if (!maps.has(problem)) maps.set(problem, new DesignMap(problem));
  return maps.get(problem)!;
}
