// The settings of multilevel estimates, and their validation.

import type { MultilevelSettings } from "../estimators/multilevel/level_sampler.ts";
import type { Stream } from "../numerics/random.ts";
import {
  checkArray,
  checkChoice,
  checkFields,
  checkNumber,
  type NumberRule,
  POSITIVE,
  refuse,
} from "../problem/checks.ts";
import { checkMeasure, type Measure } from "../problem/measures.ts";
import type { CheckedProblem } from "../problem/problem.ts";

/** How samples are spread over a problem's `levels`. The defaults are best; the others reproduce the thesis. */
export interface MultilevelOptions {
  /**
   * How an estimate finds its allocation: "guarded", the default; "relaxed", the thesis' under-relaxed iteration; or
   * "oneShot", once from the pilot. `optimize` carries the allocation from one estimate to the next unless this is set.
   */
  iteration?: "guarded" | "relaxed" | "oneShot";
  /** "numerical", the default, solves for all measures at once; "analytic" is the closed form for each. */
  allocation?: "analytic" | "numerical";
  /** The covariance of the mean and sigma in `meanPlusSigma`: "exact", the default, or one of the thesis' three. */
  covariance?: "exact" | "pearson" | "bootstrap" | "correlationLift";
  /** The first samples on every level, or on each from coarse to fine. By default 20, and more on cheap levels. */
  pilot?: number | readonly number[];
  /** What a pair of runs is charged: "both", the default, or only the "fine" one, as in the thesis. */
  pairCost?: "both" | "fine";
  /** The measures that the allocation and `targetVariance` are for. By default the problem's own. */
  allocateFor?: readonly Measure[];
}

const PILOT: NumberRule = { allowed: "a whole number, 2 or more", test: (x) => Number.isSafeInteger(x) && x >= 2 };

/** One number for each of `count` things, from one for all or a list. */
function checkEach(
  field: string,
  value: unknown,
  count: number,
  things: string,
  rule: NumberRule,
): number[] | undefined {
  if (value === undefined) return undefined;
  if (!Array.isArray(value)) return new Array(count).fill(checkNumber(field, value, rule));
  if (value.length !== count) refuse(field, value, `one number, or one for each of the ${count} ${things}`);
  return value.map((entry, i) => checkNumber(`${field}[${i}]`, entry, rule));
}

function checkMeasures({ outputs, measures }: CheckedProblem, value: unknown): Measure[] {
  if (value === undefined) return measures;
  const field = "multilevel.allocateFor";
  const list = checkArray(field, value, "a list of measures");
  if (list.length === 0) refuse(field, value, "at least one measure");
  return list.map((entry, i) => {
    const measure = checkMeasure(`${field}[${i}]`, entry);
    checkChoice(`${field}[${i}].of`, measure.of, outputs);
    return measure;
  });
}

/** Checks the options and fills in the defaults. */
export function multilevelSettings(
  problem: CheckedProblem,
  { multilevel = {}, targetVariance }: { multilevel?: unknown; targetVariance?: unknown },
  random: Stream,
): MultilevelSettings {
  const given = checkFields("multilevel", multilevel, [
    "iteration",
    "allocation",
    "covariance",
    "pilot",
    "pairCost",
    "allocateFor",
  ]);
  const choice = <Choice extends string>(name: string, ...choices: Choice[]): Choice =>
    checkChoice(`multilevel.${name}`, given[name] ?? choices[0], choices);
  const measures = checkMeasures(problem, given.allocateFor);
  return {
    iteration: choice("iteration", "guarded", "relaxed", "oneShot"),
    isNumerical: choice("allocation", "numerical", "analytic") === "numerical",
    covariance: choice("covariance", "exact", "pearson", "bootstrap", "correlationLift"),
    coarseIsFree: choice("pairCost", "both", "fine") === "fine",
    pilot: checkEach("multilevel.pilot", given.pilot, problem.levels.length, "levels", PILOT),
    measures,
    targets: checkEach("targetVariance", targetVariance, measures.length, "measures", POSITIVE),
    random,
  };
}
