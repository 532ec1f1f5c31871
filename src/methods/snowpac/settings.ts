// The settings of SNOWPAC, and what it needs of a problem: one objective and a start.

import {
  checkChoice,
  checkFields,
  checkNumber,
  checkOptionalNumber,
  COUNT,
  type NumberRule,
  POSITIVE,
  refuse,
} from "../../problem/checks.ts";
import { LeewayError } from "../../problem/errors.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import { APPROXIMATIONS } from "../../surrogates/choose_process.ts";
import { checkKernel, type Kernel } from "../../surrogates/covariance.ts";
import { freeVariables, startingPoint } from "../variables.ts";
import type { SnowpacSettings } from "./snowpac.ts";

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

/** A regression has a term for every pair of variables, so its cost grows with the sixth power of their number. */
const MAX_VARIABLES = 50;
/** In a smaller region the curvature of an output is lost in round-off. */
const MIN_RADIUS = 1e-7;
const SHARE: NumberRule = { allowed: "a number from 1e-15 to 1", test: (x) => x >= 1e-15 && x <= 1 };
const FIELDS = ["smoothing", "kernel", "approximation", "inducingPoints", "radius", "minRadius"];

type Smoothing = Pick<SnowpacSettings, "smoothing" | "kernel" | "approximation" | "inducingPoints">;

function checkSmoothing({ smoothing, kernel, approximation, inducingPoints }: SnowpacOptions): Smoothing {
  const usesProcesses = (kernel ?? approximation ?? inducingPoints) !== undefined;
  if (smoothing !== undefined) {
    checkChoice("snowpac.smoothing", smoothing, ["regression", "analytic", "heuristic", "none"]);
  }
  if (usesProcesses && (smoothing === "regression" || smoothing === "none")) {
    refuse("snowpac.smoothing", smoothing, '"analytic" or "heuristic", as only they have a kernel or an approximation');
  }
  if (kernel !== undefined) checkKernel("snowpac.kernel", kernel);
  if (approximation !== undefined) checkChoice("snowpac.approximation", approximation, APPROXIMATIONS);
  checkOptionalNumber("snowpac.inducingPoints", inducingPoints, COUNT);
  if (approximation === "none" && inducingPoints !== undefined) {
    refuse("snowpac.inducingPoints", inducingPoints, 'nothing, as the approximation is "none"');
  }
  return {
    smoothing: smoothing ?? (usesProcesses ? "analytic" : "regression"),
    kernel,
    approximation: approximation ?? (inducingPoints ? "dtc" : "none"),
    inducingPoints,
  };
}

/** The `radius` setting as one number for each free variable. */
function checkRadii(problem: CheckedProblem, radius: unknown): number[] | undefined {
  if (radius === undefined) return undefined;
  const field = "snowpac.radius";
  const free = freeVariables(problem);
  const record = typeof radius === "object"
    ? checkFields(field, radius, problem.variables.map(({ name }) => name))
    : undefined;
  return free.map(({ name, variable, centre, toValue, fromValue }) => {
    const reach = record
      ? checkNumber(`${field}.${name}`, record[name], POSITIVE)
      : checkNumber(field, radius, POSITIVE);
    const isPlain = !variable.log && !variable.values && variable.step === undefined;
    return isPlain ? reach : fromValue(toValue(centre!) + reach) - centre!;
  });
}

export type CheckedSettings = Smoothing & Pick<SnowpacSettings, "radii" | "minRadius">;

/** Checks the settings and fills in the defaults. */
export function checkSettings(problem: CheckedProblem, settings: unknown): CheckedSettings {
  const given: SnowpacOptions = checkFields("snowpac", settings ?? {}, FIELDS);
  return {
    ...checkSmoothing(given),
    minRadius: checkOptionalNumber("snowpac.minRadius", given.minRadius, SHARE) ?? MIN_RADIUS,
    radii: checkRadii(problem, given.radius),
  };
}

/** The point to start from. Throws if the problem is not one for a local method. */
export function localStart(problem: CheckedProblem): number[] {
  const { objectives } = problem;
  if (objectives.length > 1) {
    throw new LeewayError(
      "minimize",
      `found ${objectives.length} objectives, but SNOWPAC takes one. Make the others limits, or use the method "sabba".`,
    );
  }
  const free = freeVariables(problem);
  if (free.length > MAX_VARIABLES) refuse("design", free.length, `at most ${MAX_VARIABLES} free variables`);
  const unordered = free.find(({ choices }) => choices > 0);
  if (!unordered) return startingPoint(problem);
  throw new LeewayError(
    `design.${unordered.name}.choices`,
    'SNOWPAC follows slopes, and choices have no order that would give them one. Use another method, such as "ego".',
  );
}
