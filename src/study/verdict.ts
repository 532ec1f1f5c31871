// How an optimization's ending is told: its status, and the reason in words.

import type { Stop } from "../methods/method.ts";
import { HOPELESS } from "./assess.ts";
import type { Assessment, Status } from "./results.ts";
import type { Study } from "./study.ts";
import { firstFailure, namesOf } from "./warnings.ts";

export interface Ending {
  status: Status;
  message: string;
}

export const BUDGET_SPENT: Ending = { status: "budget", message: "The budget is spent." };

/** The ending of a study at one design, where too few runs succeeded. */
export function modelFailed(study: Study): Ending {
  return { status: "failed", message: `The model failed. ${firstFailure(study)}` };
}

/** The ending of a study whose best design breaks a limit, if it does. `where` says where none better was found. */
export function infeasibility({ constraints }: Assessment, where: string): Ending | undefined {
  const broken = constraints.filter(({ probabilitySatisfied }) => probabilitySatisfied < HOPELESS);
  if (broken.length === 0) return undefined;
  return {
    status: "infeasible",
    message: `No design that meets the limits was found${where}. This one comes closest, and breaks ${
      namesOf(broken)
    }.`,
  };
}

export function endingOf(study: Study, { reason, message }: Stop, best: Assessment, hasLeftOver: boolean): Ending {
  if (reason === "aborted") {
    return { status: "aborted", message: "The study was aborted. This is the best design so far." };
  }
  if (best.objectives.length === 0) {
    return { status: "failed", message: `The model failed at every design that was tried. ${firstFailure(study)}` };
  }

  const infeasible = infeasibility(best, reason === "budget" ? " within the budget" : "");
  if (infeasible) return infeasible;
  if (reason === "unbounded") {
    return {
      status: "failed",
      message: "The objective keeps improving as the design runs away. Add bounds or limits.",
    };
  }
  const spent = hasLeftOver ? "The budget is spent, but for what the check did not need." : BUDGET_SPENT.message;
  const usual = reason === "budget" ? spent : "No better design lies nearby.";
  return { status: reason, message: message ?? usual };
}
