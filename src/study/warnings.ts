// The sentences with which a result explains failures and weak estimates.

import type { Meter } from "../evaluators/meter.ts";
import { measureName } from "../problem/measures.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import { TAIL_SAMPLES, tailOf } from "./plan.ts";

/** The first failure and where it happened. */
export function firstFailure({ variables }: CheckedProblem, meter: Meter): string {
  const { message, design } = meter.firstFailure!;
  return `The first error, at ${variables.map(({ name }, i) => `${name} = ${design[i]}`).join(", ")}, was: ${message}`;
}

export function failureWarnings(problem: CheckedProblem, meter: Meter): string[] {
  if (meter.failedRuns === 0) return [];
  return [
    `${meter.failedRuns} of ${meter.runs} runs failed. Estimates rest on the other runs, and are biased if failing ` +
    `depends on the uncertain inputs. ${firstFailure(problem, meter)}`,
  ];
}

/** One warning for each measure whose tail holds too few of an estimate's samples. */
export function tailWarnings({ measures }: CheckedProblem, samples: number): string[] {
  return measures.flatMap((measure) => {
    const tail = tailOf(measure);
    if (samples === 1 || tail === undefined || samples * tail >= 3) return [];
    return `${measureName(measure)} looks at a tail that ${samples} samples barely reach, so its value and error are ` +
      `rough. It needs about ${Math.round(TAIL_SAMPLES / tail)} samples for each estimate.`;
  });
}
