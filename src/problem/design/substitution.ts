// Linear equalities among the variables, each of which is removed by letting one variable follow from the others.

import { argMax, dot, maxNorm } from "../../numerics/vector.ts";
import { type Formula, linearFormOf } from "../formula/tree.ts";
import { sidesOfEquality } from "./requirements.ts";
import { isDiscrete, type Variable } from "./variables.ts";

/** The variable at `place` is `constant` plus the slopes times the design. No slope is on a variable that follows. */
export interface Substitution {
  place: number;
  constant: number;
  slopes: number[];
}

/** What is left of a slope after substitution is round-off below this share of the largest. */
const ROUND_OFF = 1e-12;

type Row = Omit<Substitution, "place">;

/** The row with the variable of the substitution replaced. */
function replaced(row: Row, { place, constant, slopes }: Substitution): Row {
  const factor = row.slopes[place];
  return {
    constant: row.constant + factor * constant,
    slopes: row.slopes.map((slope, i) => i === place ? 0 : slope + factor * slopes[i]),
  };
}

/** The row whose value has to be 0, if the condition is a linear equality. */
function rowOf(condition: Formula, variables: Variable[]): Row | undefined {
  const parts = sidesOfEquality(condition);
  const form = parts && linearFormOf({ kind: "call", name: "-", parts });
  return form && { constant: form.constant, slopes: variables.map(({ name }) => form.slopes.get(name) ?? 0) };
}

/** The continuous variable that moves the row most, as it leaves the others the most room; of equals, the last. */
function pivotOf({ slopes }: Row, least: number, variables: Variable[]): number | undefined {
  const reaches = variables.map((variable, i) => {
    const mayFollow = !isDiscrete(variable) && Math.abs(slopes[i]) > least;
    return mayFollow ? Math.abs(slopes[i]) * (variable.max - variable.min) : 0;
  });
  const place = reaches.length - 1 - argMax(reaches.toReversed());
  return reaches[place] > 0 ? place : undefined;
}

/** Gauss-Jordan elimination. The conditions that it cannot remove come back as the `rest`. */
export function substitute(
  conditions: Formula[],
  variables: Variable[],
): { substitutions: Substitution[]; rest: Formula[] } {
  let substitutions: Substitution[] = [];
  const rest: Formula[] = [];
  for (const condition of conditions) {
    const given = rowOf(condition, variables);
    const row = given && substitutions.reduce(replaced, given);
    const place = row && pivotOf(row, ROUND_OFF * maxNorm(given.slopes), variables);
    if (!row || place === undefined) {
      rest.push(condition);
      continue;
    }

    const pivot = row.slopes[place];
    const solved = { place, constant: -row.constant / pivot, slopes: row.slopes.map((s) => -s / pivot).with(place, 0) };
    substitutions = [...substitutions.map((old) => ({ place: old.place, ...replaced(old, solved) })), solved];
  }
  return { substitutions, rest };
}

export function substitutedValue({ constant, slopes }: Substitution, design: ArrayLike<number>): number {
  return constant + dot(slopes, design);
}
