// Noise on the factors: the problem whose model is run, and the measures that are computed on its surrogate.

import { measureOf } from "../../estimators/tally.ts";
import { inverseCdf } from "../../problem/quantiles.ts";
import { freeVariables } from "../variables.ts";
import type { FactorNoise } from "./robust.ts";
import { sobol } from "../../numerics/designs.ts";
import type { Stream } from "../../numerics/random.ts";
import { checkFields, refuse } from "../../problem/checks.ts";
import { checkDistribution } from "../../problem/distributions.ts";
import { atMost, mean } from "../../problem/measures.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import { linearForms } from "../standard_form.ts";

const DRAWS = 1024;

/** The same problem with the mean of each output for its measures, so that its oracle gives those as they are. */
export function outputsProblem(problem: CheckedProblem): CheckedProblem {
  const measures = problem.outputs.map((output) => mean(output));
  const limits = measures.slice(1).map((measure) => atMost(measure, 0));
  return { ...problem, objectives: [{ measure: measures[0], sign: 1 }], limits, measures: [measures[0], ...limits] };
}

export function checkFactorNoise(problem: CheckedProblem, field: string, value: unknown, random: Stream): FactorNoise {
  const free = freeVariables(problem);
  const forms = linearForms(problem);
  // The noise is added on the axis, which is the variable itself only for these. Any other can have `scatter`.
  const plain = free.filter(({ integer, variable }) => !integer && !variable.log);
  const laws = checkFields(field, value, plain.map(({ name }) => name));
  const draws = free.map(({ name }) =>
    laws[name] === undefined ? undefined : inverseCdf(checkDistribution(`${field}.${name}`, laws[name]))
  );
  if (!draws.some(Boolean)) refuse(field, value, "a distribution for at least one continuous variable");
  return {
    offsets: sobol(DRAWS, free.length, random).map((shares) => shares.map((u, j) => draws[j]?.(u) ?? 0)),
    measures: problem.measures.map((measure, k) => ({
      output: problem.outputs.indexOf(measure.of),
      of: (values) => forms[k].sign * (measureOf(measure, values).value - forms[k].bound),
    })),
  };
}
