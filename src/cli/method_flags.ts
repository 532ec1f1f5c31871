// The flags of `optimize` that belong to one method.

import { chooseMethod } from "../api/optimize/choose_method.ts";
import type { OptimizeOptions } from "../api/optimize/options.ts";
import type { SnowpacOptions } from "../methods/snowpac/settings.ts";
import { checkProblem, type Problem } from "../problem/problem.ts";
import { loadRuns, refuseFlags, type TableFlags } from "./table_flags.ts";

export interface MethodFlags extends Pick<SnowpacOptions, "smoothing"> {
  batch?: number;
  tolerance?: number;
  pastRuns?: string;
}

/** The nested options that the flags stand for. Given without a method, they choose one that has them. */
export async function methodSettings(
  problem: Problem,
  options: OptimizeOptions,
  { smoothing, batch, tolerance, pastRuns, ...tableFlags }: MethodFlags & TableFlags,
): Promise<OptimizeOptions> {
  const { method } = options;
  if (method === "snowpac" || (smoothing !== undefined && method === undefined)) {
    refuseFlags({ batch, tolerance, pastRuns }, "is not for the method snowpac.");
    return { snowpac: { smoothing } };
  }
  refuseFlags({ smoothing }, "is for the method snowpac.");
  if ((batch ?? tolerance ?? pastRuns) === undefined) return {};

  const checked = checkProblem(problem);
  const isBatchAlone = method === undefined && (tolerance ?? pastRuns) === undefined;
  if (method === "surrogate" || (isBatchAlone && chooseMethod(checked, options).name === "surrogate")) {
    refuseFlags({ tolerance, pastRuns }, "is not for the method surrogate.");
    return { surrogate: { batch } };
  }
  if (method === "sabba" || (method === undefined && checked.objectives.length > 1)) {
    refuseFlags({ pastRuns }, "is for the methods ego and iago.");
    return { sabba: { batch, tolerance } };
  }
  const table = pastRuns === undefined ? undefined : await loadRuns(pastRuns, tableFlags, checked);
  return { [method === "iago" ? "iago" : "ego"]: { batch, tolerance, pastRuns: table } };
}
