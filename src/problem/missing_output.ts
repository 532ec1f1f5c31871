// The error for a name that is no output of the model, which is most often a misspelt one.

import { hint } from "./checks.ts";
import { LeewayError, show } from "./errors.ts";
import type { CheckedProblem } from "./problem.ts";

/** If a formula uses the missing name, the error that names that formula. `outputs` are those that the model has. */
export function unknownInFormula(
  problem: Omit<CheckedProblem, "model">,
  missing: string,
  outputs: readonly string[],
): LeewayError | undefined {
  const field = problem.outputFields.get(missing);
  if (field === undefined) return undefined;
  const advice = hint(missing, [...outputs, ...problem.formulaNames]);
  return new LeewayError(field, `${show(missing)} is no output, variable, input, constant or derived value. ${advice}`);
}
