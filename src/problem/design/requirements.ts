// The conditions of `require`, as excesses that are at most 0 where they hold.

import { checkArray } from "../checks.ts";
import { compile, compileMargin, type Evaluate, withoutNegations } from "../formula/compile.ts";
import type { Scope } from "../formula/scope.ts";
import { clausesOf, type Formula, namesIn } from "../formula/tree.ts";

export interface Requirement {
  text: string;
  condition: Formula;
}

/** One of the conditions that a requirement joins with &&. */
export interface Clause {
  /** How far a design is from meeting it, with a slope. For an equality it has either sign. */
  excess: Evaluate;
  isEquality: boolean;
  holds(design: ArrayLike<number>): boolean;
}

/** An equality of real numbers holds to this share of the largest number in it. */
const EQUALITY_TOLERANCE = 1e-10;

export function checkRequirements(value: unknown, scope: Scope): Requirement[] {
  const texts = checkArray("require", value ?? [], 'a list of conditions, such as ["width <= height"]');
  return texts.map((text, i) => ({ text: text as string, condition: scope.readRequirement(`require[${i}]`, text) }));
}

export function conditionsOf({ condition }: Requirement): Formula[] {
  return clausesOf(withoutNegations(condition));
}

/** The two sides, if the condition says that they are equal. */
export function sidesOfEquality(condition: Formula): [Formula, Formula] | undefined {
  return condition.kind === "compare" && condition.operator === "==" ? condition.parts : undefined;
}

/** `names` are those of the design's variables. */
export function compileClause(condition: Formula, names: readonly string[]): Clause {
  const sides = sidesOfEquality(condition);
  if (!sides) {
    const margin = compileMargin(condition, names);
    return { excess: (design) => -margin(design), isEquality: false, holds: (design) => margin(design) > 0 };
  }

  const [left, right] = sides.map((side) => compile(side, names));
  const excess: Evaluate = (design) => left(design) - right(design);
  // A side of 0 has no size, and that of the variables then stands in.
  const hasZero = sides.some((side) => side.kind === "number" && side.value === 0);
  const used = hasZero ? namesIn(condition).map((name) => names.indexOf(name)) : [];
  const holds = (design: ArrayLike<number>): boolean => {
    const size = Math.max(Math.abs(left(design)), Math.abs(right(design)), ...used.map((i) => Math.abs(design[i])));
    return Math.abs(excess(design)) <= EQUALITY_TOLERANCE * size;
  };
  return { excess, isEquality: true, holds };
}

/** The first requirement that a design breaks. */
export function brokenRequirement(
  { variables, requirements }: { variables: { name: string }[]; requirements: Requirement[] },
  design: readonly number[],
): Requirement | undefined {
  const names = variables.map(({ name }) => name);
  return requirements.find((one) => conditionsOf(one).some((part) => !compileClause(part, names).holds(design)));
}
