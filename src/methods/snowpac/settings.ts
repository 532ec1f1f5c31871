// What a local method needs of a problem: one objective, a start and perhaps radii.

import { checkFields, checkNumber, POSITIVE, refuse } from "../../problem/checks.ts";
import { LeewayError } from "../../problem/errors.ts";
import { type CheckedProblem, startOf } from "../../problem/problem.ts";

/** A regression has a term for every pair of variables, so its cost grows with the sixth power of their number. */
const MAX_VARIABLES = 50;

/** The start in every variable. Throws if the problem is not one for a local method. */
export function localStart({ variables, objectives }: CheckedProblem): number[] {
  if (objectives.length > 1) {
    throw new LeewayError(
      "minimize",
      `found ${objectives.length} objectives, but SNOWPAC takes one. Make the others limits, or use the method "sabba".`,
    );
  }
  const free = variables.filter(({ min, max }) => min < max);
  if (free.length > MAX_VARIABLES) refuse("design", free.length, `at most ${MAX_VARIABLES} free variables`);
  const allowed = "a start, as the variable does not have both bounds";
  return variables.map((variable) => startOf(variable) ?? refuse(`design.${variable.name}.start`, undefined, allowed));
}

/** The `radius` setting as one number for each variable. */
export function snowpacRadii({ variables }: CheckedProblem, radius: unknown): number[] | undefined {
  const field = "snowpac.radius";
  if (radius === undefined) return undefined;
  if (typeof radius !== "object") return variables.map(() => checkNumber(field, radius, POSITIVE));
  const record = checkFields(field, radius, variables.map(({ name }) => name));
  return variables.map(({ name, min, max }) => min < max ? checkNumber(`${field}.${name}`, record[name], POSITIVE) : 0);
}
