// How an optimization's ending is told: its status, the reason in words, and its warnings.

import type { SnowpacEnding } from "../methods/snowpac/snowpac.ts";
import type { Assessment, LimitEstimate, Status } from "./results.ts";
import type { Study } from "./study.ts";
import { failureWarnings, firstFailure } from "./warnings.ts";

/** Why a method stopped. */
type Reason = SnowpacEnding["reason"] | "converged";

/** A design that meets some limit with less than this probability is called infeasible. */
const HOPELESS = 0.05;

function names(limits: LimitEstimate[]): string {
  return limits.map(({ name }) => name).join(" and ");
}

/** The ending of a study whose best design breaks a limit, if it does. `where` says where none better was found. */
export function infeasibility(
  { constraints }: Assessment,
  where: string,
): { status: Status; message: string } | undefined {
  const broken = constraints.filter(({ probabilitySatisfied }) => probabilitySatisfied < HOPELESS);
  if (broken.length === 0) return undefined;
  return {
    status: "infeasible",
    message: `No design that meets the limits was found${where}. This one comes closest, and breaks ${names(broken)}.`,
  };
}

/** A warning if some limit is neither clearly broken nor met with about the confidence asked for. */
export function doubtWarnings({ constraints }: Assessment, confidence: number): string[] {
  const doubtful = constraints.filter(({ probabilitySatisfied: p }) => p >= HOPELESS && 1 - p > 2 * (1 - confidence));
  if (doubtful.length === 0) return [];
  return [
    `The design may break ${names(doubtful)}: the runs made do not show otherwise with the confidence asked for.`,
  ];
}

export function endingOf(
  study: Study,
  reason: Reason,
  best: Assessment,
): { status: Status; message: string } {
  if (reason === "aborted") {
    return { status: "aborted", message: "The study was aborted. This is the best design so far." };
  }
  if (reason === "failed") {
    const cause = firstFailure(study.problem, study.meter);
    return { status: "failed", message: `The model failed at every design that was tried. ${cause}` };
  }
  const infeasible = infeasibility(best, reason === "budget" ? " within the budget" : "");
  if (infeasible) return infeasible;
  if (reason === "unbounded") {
    return {
      status: "failed",
      message: "The objective keeps improving as the design runs away. Add bounds or limits.",
    };
  }
  if (reason === "budget") return { status: "budget", message: "The budget is spent." };
  return { status: "converged", message: "No better design lies nearby." };
}

export function optimizationWarnings(
  { problem, meter, workerWarnings }: Study,
  best: Assessment,
  run: { isTakenAsExact: boolean; confidence: number; reason: Reason },
): string[] {
  if (run.reason === "failed") return [];
  const warnings = [...workerWarnings, ...failureWarnings(problem, meter)];
  if (run.isTakenAsExact && meter.drewRandom) {
    warnings.push(
      "The model draws random numbers, but each estimate was one run, taken as exact. Set `samples` to 2 or more.",
    );
  }
  return [...warnings, ...doubtWarnings(best, run.confidence)];
}
