// The variables that a method may move, and the way between a point in them and a whole design.

import { type NumberRule, refuse, wholeNumber } from "../problem/checks.ts";
import type { CheckedProblem, Variable } from "../problem/problem.ts";
import type { RecordedRun } from "./method.ts";
import { Space } from "./space.ts";

/** Beyond this, a few hundred runs say too little about a space for a Gaussian process to guide them. */
const MAX_GLOBAL_VARIABLES = 30;

/** The trials that a global method may propose at once. */
export const BATCH: NumberRule = wholeNumber(1, 200);

export function freeVariables({ variables }: CheckedProblem): Variable[] {
  return variables.filter(({ min, max }) => min < max);
}

/** The entries of a whole design that are not fixed. */
export function freePart({ variables }: CheckedProblem, design: readonly number[]): number[] {
  return design.filter((_, i) => variables[i].min < variables[i].max);
}

/** The design with these values of the variables that are not fixed. */
export function fullDesign({ variables }: CheckedProblem, point: readonly number[]): number[] {
  let next = 0;
  return variables.map(({ min, max }) => min < max ? point[next++] : min);
}

export function finestRuns({ levels }: CheckedProblem, runs: readonly RecordedRun[]): RecordedRun[] {
  return runs.filter(({ level }) => level === levels.length - 1);
}

/** The space of the free variables. Throws if the problem is not one for a global method. */
export function globalSpace(problem: CheckedProblem): Space {
  const free = freeVariables(problem);
  if (free.length === 0 || free.length > MAX_GLOBAL_VARIABLES) {
    refuse("design", `${free.length} free variables`, `1 to ${MAX_GLOBAL_VARIABLES} free variables`);
  }
  for (const { name, min, max } of free) {
    if (Number.isFinite(max - min)) continue;
    const missing = Number.isFinite(min) ? "max" : "min";
    refuse(`design.${name}.${missing}`, undefined, "a finite bound, as the search is global");
  }
  const box = { lower: free.map(({ min }) => min), upper: free.map(({ max }) => max) };
  return new Space(box, free.map(({ integer }) => integer));
}
