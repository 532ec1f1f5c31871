// Which method `optimize` runs, and why.

import { LeewayError } from "../../problem/errors.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import { freeVariables } from "../../methods/bayesian/settings.ts";
import { METHODS, type OptimizeOptions } from "../../study/options.ts";

/** Up to this many runs and variables, a global model makes more of the runs than a local one. */
const FEW = { runs: 300, variables: 10 };

export function chooseMethod(
  problem: CheckedProblem,
  options: OptimizeOptions,
): { method: typeof METHODS[number]; methodReason: string } {
  const withSettings = METHODS.filter((name) => options[name] !== undefined);
  const method = options.method ?? withSettings[0];
  const unused = withSettings.find((name) => name !== method);
  if (unused) throw new LeewayError(unused, `these settings would have no effect, as the method is "${method}".`);
  if (method) return { method, methodReason: options.method ? "It was asked for." : "Its settings were given." };
  if (problem.objectives.length > 1) return { method: "sabba", methodReason: "The problem has several objectives." };
  const free = freeVariables(problem);
  const isBounded = free.length > 0 && free.every(({ min, max }) => Number.isFinite(max - min));
  const asksForSamples = options.samples ?? options.targetVariance ?? options.multilevel ?? options.commonRandomNumbers;
  const mayChooseInputs = isBounded && problem.uncertain.length > 0 && problem.levels.length === 1 && !asksForSamples;
  if (mayChooseInputs && options.budget! <= FEW.runs && free.length + problem.uncertain.length <= 2 * FEW.variables) {
    return { method: "sabba", methodReason: "The budget is too small to sample the uncertain inputs at each design." };
  }
  const isOpen = isBounded && free.every(({ start }) => start === undefined);
  if (isOpen && free.some(({ integer }) => integer) && free.length <= FEW.variables) {
    return { method: "ego", methodReason: "The problem has integer variables, with bounds and no start." };
  }
  if (isOpen && options.budget! <= FEW.runs && free.length <= FEW.variables) {
    return { method: "ego", methodReason: "The budget is small, and the variables have bounds and no start." };
  }
  return { method: "snowpac", methodReason: "The problem has one objective." };
}
