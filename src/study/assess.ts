// A design and the readings of its measures, in the terms of a result.

import { probabilityAtMostZero, type Reading } from "../estimators/reading.ts";
import { normalQuantile } from "../numerics/special.ts";
import { shownValue } from "../problem/design/variables.ts";
import { boundOf, isProbability, type Limit, type Measure, measureName } from "../problem/measures.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import type { Assessment, LimitEstimate, MeasureEstimate } from "./results.ts";

/** A probability below this is shown with its reliability index. */
const SMALL_PROBABILITY = 0.05;

/** Adding 0, here and below, turns -0, which JSON does not keep, into 0. */
function measureEstimate(measure: Measure, { value, variance }: Reading): MeasureEstimate {
  const estimate: MeasureEstimate = {
    name: measureName(measure),
    value: value + 0,
    standardError: Math.sqrt(variance),
  };
  const isSmall = isProbability(measure) && value > 0 && value < SMALL_PROBABILITY;
  if (isSmall) estimate.reliabilityIndex = -normalQuantile(value);
  return estimate;
}

function sideEstimate(limit: Limit, reading: Reading): LimitEstimate {
  const { bound, sign } = boundOf(limit);
  const { value, variance, probabilitySatisfied } = reading;
  return {
    ...measureEstimate(limit, reading),
    [sign > 0 ? "atMost" : "atLeast"]: bound + 0,
    probabilitySatisfied: probabilitySatisfied ?? probabilityAtMostZero(sign * (value - bound), variance),
  };
}

/** The two sides of a limit cannot both be broken, so their risks add up. The side at more risk gives the value. */
function joinSides([first, second]: LimitEstimate[]): LimitEstimate {
  if (!second) return first;
  const [safer, riskier] = [first, second].sort((a, b) => b.probabilitySatisfied - a.probabilitySatisfied);
  const probabilitySatisfied = Math.max(0, first.probabilitySatisfied + second.probabilitySatisfied - 1);
  return { atLeast: safer.atLeast, atMost: safer.atMost, ...riskier, probabilitySatisfied };
}

export function namedDesign({ variables }: CheckedProblem, design: readonly number[]): Assessment["design"] {
  const entries = variables.map((variable, i) => [variable.name, shownValue(variable, design[i])]);
  return Object.fromEntries(entries);
}

/** Names a design and the readings of the problem's measures there, if there are any. */
export function assess(
  problem: CheckedProblem,
  design: readonly number[],
  readings: readonly Reading[] = [],
): Assessment {
  const { objectives, limits, sidesOfLimits } = problem;
  const named = namedDesign(problem, design);
  if (readings.length === 0) return { design: named, objectives: [], constraints: [] };

  const sides = limits.map((limit, k) => sideEstimate(limit, readings[objectives.length + k]));
  return {
    design: named,
    objectives: objectives.map(({ measure }, k) => measureEstimate(measure, readings[k])),
    constraints: sidesOfLimits.map((places) => joinSides(places.map((place) => sides[place]))),
  };
}

export function hasEstimates({ objectives, constraints }: Assessment): boolean {
  return objectives.length + constraints.length > 0;
}
