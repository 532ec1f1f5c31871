// The options of `optimize` and `estimate`, and their validation.

import type { RunQueue } from "../evaluators/evaluator.ts";
import {
  checkChoice,
  checkFields,
  checkOptionalNumber,
  checkOptionalType,
  COUNT,
  type NumberRule,
  refuse,
} from "../problem/checks.ts";
import { LeewayError } from "../problem/errors.ts";
import { APPROXIMATIONS } from "../surrogates/choose_process.ts";
import { checkKernel, type Kernel } from "../surrogates/covariance.ts";
import type { SabbaOptions } from "../methods/sabba/settings.ts";
import type { EgoOptions, IagoOptions } from "../methods/bayesian/settings.ts";
import type { MultilevelOptions } from "./multilevel_options.ts";
import type { Progress } from "./results.ts";

/** What every study takes, and all that {@linkcode estimate} does. */
export interface StudyOptions<Design extends string = string> {
  /** The most to spend, in runs of the finest level. It is never exceeded. */
  budget?: number;
  /** The same seed gives the same result. By default one is drawn, and reported in the result. */
  seed?: number | string;
  /**
   * The runs to make at once. By default one for each core: always for a program, and for a function if the problem
   * names its `module` and the runs repay starting threads. For a server it is 1. The result does not depend on it.
   */
  workers?: number;
  /**
   * The most variance (the square of the standard error) that an estimate may have: one number for all measures, or one
   * for each, objectives first. Without it, estimates are sized by the budget.
   */
  targetVariance?: number | readonly number[];
  /** How samples are spread over the problem's `levels`. */
  multilevel?: MultilevelOptions;
  /**
   * The file in which every run is stored, so that the same call resumes where it was interrupted and a larger budget
   * carries on. By default there is one for a program or a server, and none for a function. `false` keeps none.
   */
  journal?: string | false;
  /** Make the runs again that the journal has as failed, as after an outage that was not the model's fault. */
  retryFailed?: boolean;
  /** Has the runs made by workers on other machines. */
  queue?: RunQueue;
  /** Told what is worth knowing before the end, such as that no worker is there. By default it goes to standard error. */
  onNotice?: (message: string) => void;
  /** Aborting it ends the study, which then returns what it has. */
  signal?: AbortSignal;
  /** Called as the study goes on. */
  onProgress?: (progress: Progress<Design>) => void;
}

/** The settings of SNOWPAC. */
export interface SnowpacOptions<Design extends string = string> {
  /**
   * How noise is removed. "regression", the default, pools all nearby estimates. "analytic" and "heuristic" are the
   * thesis' Gaussian-process smoothings of an interpolation model, and "none" is that model alone: NOWPAC.
   */
  smoothing?: "regression" | "analytic" | "heuristic" | "none";
  /**
   * The kernel of the smoothing processes, by default the squared exponential. "select" takes the likeliest for each
   * output. This setting and the next two imply the "analytic" smoothing, unless "heuristic" is asked for.
   */
  kernel?: Kernel | "select";
  /** Makes those processes sparse: "fitc", "dtc" or "sor" (subset of regressors). By default "none". */
  approximation?: "none" | "sor" | "dtc" | "fitc";
  /** The inducing points of a sparse process. By default 3 times the root of the number of estimates it is fitted to. */
  inducingPoints?: number;
  /** The first trust radius in the variables' own units: one for all, or one for each. By default found by probing. */
  radius?: number | Record<Design, number>;
  /** Stop when the trust region has shrunk to this share of its first size. By default 1e-7. */
  minRadius?: number;
}

/** The options of {@linkcode optimize}. */
export interface OptimizeOptions<Design extends string = string> extends StudyOptions<Design> {
  /** By default chosen from the problem and the budget. */
  method?: "snowpac" | "ego" | "iago" | "sabba";
  /** The cost of each estimate, in finest runs. By default chosen from the budget; 1 declares the model exact. */
  samples?: number;
  /** The probability with which the design should meet each limit, given the sampling error. By default 0.95. */
  confidence?: number;
  /** Use the same samples at every design, so that differences between designs carry less noise. Off by default. */
  commonRandomNumbers?: boolean;
  /** The settings of SNOWPAC. */
  snowpac?: SnowpacOptions<Design>;
  /** The settings of EGO. */
  ego?: EgoOptions<Design>;
  /** The settings of IAGO. */
  iago?: IagoOptions<Design>;
  /** The settings of SABBa. */
  sabba?: SabbaOptions;
}

export const METHODS = ["snowpac", "ego", "iago", "sabba"] as const;
export const CONFIDENCE: NumberRule = { allowed: "a number from 0.5 to below 1", test: (x) => x >= 0.5 && x < 1 };
const SHARE: NumberRule = { allowed: "a number from 1e-15 to 1", test: (x) => x >= 1e-15 && x <= 1 };
const WORKERS: NumberRule = { allowed: "a whole number from 1 to 256", test: (x) => COUNT.test(x) && x <= 256 };
const BUDGET: NumberRule = { allowed: "a number of runs above 0 and below 1e15", test: (x) => x > 0 && x < 1e15 };

export function checkSeedAndWorkers({ seed, workers }: Record<string, unknown>): void {
  if (seed !== undefined && typeof seed !== "string" && !Number.isFinite(seed)) {
    refuse("seed", seed, "a number or a string");
  }
  checkOptionalNumber("workers", workers, WORKERS);
}

/** The options that say how a study runs, and not what it finds. */
export const RUNNING = ["workers", "journal", "retryFailed", "queue", "signal", "onProgress", "onNotice"] as const;

export function checkStudyOptions(
  options: unknown,
  others: string[] = ["targetVariance", "multilevel"],
): Record<string, unknown> {
  const record = checkFields("", options, ["budget", "seed", ...others, ...RUNNING]);
  const { signal, journal, queue } = record;
  if (journal !== undefined && journal !== false && (typeof journal !== "string" || journal === "")) {
    refuse("journal", journal, "a path, or false");
  }
  // The value is not shown, as it may be an address with a password.
  if (queue !== undefined && !(queue as RunQueue)?.evaluatorFor) {
    throw new LeewayError("queue", "expected what redisQueue(url) returns");
  }
  checkOptionalType("retryFailed", record.retryFailed, "boolean");
  checkOptionalType("onNotice", record.onNotice, "function");
  checkSeedAndWorkers(record);
  checkOptionalNumber("budget", record.budget, BUDGET);
  if (signal !== undefined && !(signal instanceof AbortSignal)) refuse("signal", signal, "an AbortSignal");
  checkOptionalType("onProgress", record.onProgress, "function");
  return record;
}

export function checkOptimizeOptions(options: unknown): void {
  const record = checkStudyOptions(options, [
    "targetVariance",
    "multilevel",
    "method",
    "samples",
    "confidence",
    "commonRandomNumbers",
    ...METHODS,
  ]);
  if (record.method !== undefined) checkChoice("method", record.method, METHODS);
  checkOptionalNumber("samples", record.samples, COUNT);
  checkOptionalNumber("confidence", record.confidence, CONFIDENCE);
  checkOptionalType("commonRandomNumbers", record.commonRandomNumbers, "boolean");
  checkSnowpacOptions(record.snowpac ?? {});
}

/** Whether any setting of the smoothing processes is given. */
export function usesProcesses({ kernel, approximation, inducingPoints }: SnowpacOptions): boolean {
  return (kernel ?? approximation ?? inducingPoints) !== undefined;
}

function checkSnowpacOptions(options: unknown): void {
  const given = checkFields("snowpac", options, [
    "smoothing",
    "kernel",
    "approximation",
    "inducingPoints",
    "radius",
    "minRadius",
  ]);
  const { smoothing, kernel, approximation, inducingPoints, minRadius } = given;
  if (smoothing !== undefined) {
    checkChoice("snowpac.smoothing", smoothing, ["regression", "analytic", "heuristic", "none"]);
  }
  if (usesProcesses(given) && (smoothing === "regression" || smoothing === "none")) {
    refuse("snowpac.smoothing", smoothing, '"analytic" or "heuristic", as only they have a kernel or an approximation');
  }
  if (kernel !== undefined) checkKernel("snowpac.kernel", kernel);
  if (approximation !== undefined) checkChoice("snowpac.approximation", approximation, APPROXIMATIONS);
  checkOptionalNumber("snowpac.inducingPoints", inducingPoints, COUNT);
  if (approximation === "none" && inducingPoints !== undefined) {
    refuse("snowpac.inducingPoints", inducingPoints, 'nothing, as the approximation is "none"');
  }
  checkOptionalNumber("snowpac.minRadius", minRadius, SHARE);
}
