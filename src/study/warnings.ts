// The sentences with which a result explains failures and weak estimates.

import { isMomentMeasure } from "../estimators/moment_measures.ts";
import type { Base } from "../estimators/multilevel/base_level.ts";
import type { Tally } from "../estimators/tally.ts";
import type { Meter } from "../evaluators/meter.ts";
import { measureName } from "../problem/measures.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import { TAIL_SAMPLES, tailOf } from "../methods/snowpac/plan.ts";

export const OVERFLOW = "The outputs were too large for their statistics to be computed (above about 1e75).";

/** The first failure and where it happened. */
export function firstFailure({ variables }: CheckedProblem, meter: Meter): string {
  if (!meter.firstFailure) return OVERFLOW;
  const { message, design } = meter.firstFailure;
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
    if (samples <= 1 || tail === undefined || samples * tail >= 3) return [];
    return `${measureName(measure)} looks at a tail that ${samples} samples barely reach, so its value and error are ` +
      `rough. It needs about ${Math.round(TAIL_SAMPLES / tail)} samples for each estimate.`;
  });
}

/** What there is to say about the levels behind one estimate. `base` tells why coarse ones were left out. */
export function levelWarnings({ measures, outputs }: CheckedProblem, tally: Tally, base: Base | undefined): string[] {
  if (tally.levels.length === 1 || tally.count < 2) return [];
  const warnings: string[] = [];
  const varies = (output: string): boolean => tally.finestMoments(output).s20 > 0;
  if (base && base.cause !== "unserved") {
    const cause = base.cause === "failing"
      ? "fails"
      : `does not correlate with level ${base.level}, or has no variance`;
    warnings.push(`Level ${base.level - 1} ${cause}, so only the levels from ${base.level} up were used.`);
  } else if (!base && tally.base > 0 && measures.some(isMomentMeasure)) {
    warnings.push("Only the finest level was used: too little was spent on an estimate to sample them all.");
  }
  for (const measure of measures.filter(({ of }) => varies(of))) {
    const name = measureName(measure);
    if (!isMomentMeasure(measure)) {
      warnings.push(`${name} has no multilevel estimator, so it rests on the finest level alone.`);
    } else if (tally.hasNegativeVariance(measure)) {
      warnings.push(
        `The levels gave ${name} a negative variance, so it rests on the finest level alone. More samples help.`,
      );
    }
  }
  for (const output of outputs.filter(varies)) {
    const silent = tally.terms(output).flatMap(({ s20 }, l) => s20 === 0 ? [tally.base + l] : []);
    if (silent.length === 0) continue;
    warnings.push(
      `Level ${
        silent.join(" and ")
      } showed no variance in what it adds to ${output}. Check that the model uses \`level\`; ` +
        "if it does, a rare difference may have been missed, and the error is then too small.",
    );
  }
  return warnings;
}
