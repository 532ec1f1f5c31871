// A design and the readings of its measures, in the terms of a result.

import { probabilityAtMostZero, type Reading } from "../estimators/reading.ts";
import { boundOf, type Limit, type Measure, measureName } from "../problem/measures.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import type { Assessment, LimitEstimate, MeasureEstimate } from "./results.ts";

/** Adding 0, here and below, turns -0, which JSON does not keep, into 0. */
export function measureEstimate(measure: Measure, { value, variance }: Reading): MeasureEstimate {
  return { name: measureName(measure), value: value + 0, standardError: Math.sqrt(variance) };
}

function limitEstimate(limit: Limit, reading: Reading): LimitEstimate {
  const { bound, sign } = boundOf(limit);
  const { value, variance, probabilitySatisfied } = reading;
  return {
    ...measureEstimate(limit, reading),
    [sign > 0 ? "atMost" : "atLeast"]: bound + 0,
    probabilitySatisfied: probabilitySatisfied ?? probabilityAtMostZero(sign * (value - bound), variance),
  };
}

/** Names a design and the readings of the problem's measures there, if there are any. */
export function assess(
  { variables, objectives, limits }: CheckedProblem,
  design: readonly number[],
  readings: readonly Reading[] = [],
): Assessment {
  const count = objectives.length;
  return {
    design: Object.fromEntries(variables.map(({ name }, i) => [name, design[i] + 0])),
    objectives: readings.slice(0, count).map((reading, k) => measureEstimate(objectives[k].measure, reading)),
    constraints: readings.slice(count).map((reading, k) => limitEstimate(limits[k], reading)),
  };
}
