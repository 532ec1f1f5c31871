// Translates between a problem's measures and the outputs of an oracle: one to minimize, the rest at most 0.

import { estimateProbit } from "../estimators/order_measures.ts";
import type { Tally } from "../estimators/tally.ts";
import { normalCdf, normalQuantile } from "../numerics/special.ts";
import { boundOf, type Measure } from "../problem/measures.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import { probabilityAtMostZero, type Reading } from "./results.ts";

/** One output of the oracle. */
export interface StandardOutput {
  /** Its value and variance, from the runs at a design. */
  observe(tally: Tally): Reading;
  /** The measure, from a value of the output and its variance. */
  restore(value: number, variance: number): Reading;
}

/** The output sign (measure - bound). */
function linear(measure: Measure, sign: number, bound: number): StandardOutput {
  return {
    observe(tally) {
      const { debiased, variance } = tally.estimate(measure);
      return { value: sign * (debiased - bound), variance };
    },
    restore: (value, variance) => ({ value: bound + sign * value, variance }),
  };
}

/** The same for the normal score of a probability, which has a slope where the probability is flat. */
function probit(output: string, threshold: number, sign: number, bound: number): StandardOutput {
  const score = normalQuantile(bound);
  return {
    observe(tally) {
      const { value, variance } = estimateProbit(tally.sorted(output), threshold);
      return { value: sign * (value - score), variance };
    },
    restore(value, variance) {
      const z = score + sign * value, error = Math.sqrt(variance);
      return {
        value: normalCdf(z),
        variance: ((normalCdf(z + error) - normalCdf(z - error)) / 2) ** 2,
        probabilitySatisfied: probabilityAtMostZero(value, variance),
      };
    },
  };
}

/** With no randomness a probability is 0 or 1, and what has a slope is the output's excess over the threshold. */
function excess(output: string, threshold: number, sign: number): StandardOutput {
  return {
    observe: (tally) => ({ value: sign * (tally.mean(output) - threshold), variance: 0 }),
    restore: (value) => ({ value: Number(sign * value > 0), variance: 0 }),
  };
}

/** The oracle's outputs, in the order of the problem's measures. */
export function standardForm({ objectives, limits }: CheckedProblem, isRandom: boolean): StandardOutput[] {
  const outputOf = (measure: Measure, sign: number, bound?: number): StandardOutput => {
    if (measure.measure !== "probabilityAbove") return linear(measure, sign, bound ?? 0);
    return isRandom ? probit(measure.of, measure.threshold, sign, bound ?? 0.5) : excess(measure.of, measure.threshold, sign);
  };
  return [
    ...objectives.map(({ measure, sign }) => outputOf(measure, sign)),
    ...limits.map((limit) => outputOf(limit, boundOf(limit).sign, boundOf(limit).bound)),
  ];
}
