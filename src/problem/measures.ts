// Measures of an uncertain output, and limits on them: plain data and its validation.

import {
  checkChoice,
  checkFields,
  checkNumber,
  checkRecord,
  FINITE,
  type NumberRule,
  POSITIVE,
  PROBABILITY,
  refuse,
} from "./checks.ts";
import { parseFormula } from "./formula/parse.ts";

/** A statistic of the output named `of`. Make one with {@linkcode mean}, {@linkcode quantile} and the like. */
export type Measure<Output extends string = string> =
  | { measure: "mean" | "variance" | "standardDeviation"; of: Output }
  | { measure: "meanPlusSigma"; of: Output; k: number }
  | { measure: "quantile" | "cvar"; of: Output; p: number }
  | { measure: "probabilityAbove"; of: Output; threshold: number }
  | { measure: "probabilityBelow"; of: Output; threshold: number }
  // It has no `of`. Declaring one keeps `measure.of` an output's name for programs that read it.
  | { measure: "probabilityOf"; event: string; of: never }
  | { measure: "minimum" | "maximum"; of: Output };

/** A measure with a bound or two. Make one with {@linkcode atMost}, {@linkcode between} and the like. */
export type Limit<Output extends string = string> = Measure<Output> & ({ atMost: number } | { atLeast: number });

export const MEASURE_PARAMETERS: Record<Measure["measure"], Record<string, NumberRule>> = {
  mean: {},
  variance: {},
  standardDeviation: {},
  meanPlusSigma: { k: FINITE },
  quantile: { p: PROBABILITY },
  cvar: { p: PROBABILITY },
  probabilityAbove: { threshold: FINITE },
  probabilityBelow: { threshold: FINITE },
  probabilityOf: {},
  minimum: {},
  maximum: {},
};

/** A checked copy of a measure. `others` names further fields that it may have. */
export function checkMeasure<Output extends string>(
  field: string,
  value: unknown,
  others: string[] = [],
): Measure<Output> {
  const record = checkRecord(field, value, 'a measure such as mean("cost")');
  const kind = checkChoice(`${field}.measure`, record.measure, Object.keys(MEASURE_PARAMETERS) as Measure["measure"][]);
  if (kind === "probabilityOf") {
    parseFormula(`${field}.event`, checkFields(field, record, ["measure", "event", ...others]).event);
    return { ...record } as Measure<Output>;
  }

  checkFields(field, record, ["measure", "of", ...Object.keys(MEASURE_PARAMETERS[kind]), ...others]);
  if (typeof record.of !== "string" || record.of === "") refuse(`${field}.of`, record.of, "the name of an output");
  for (const [name, rule] of Object.entries(MEASURE_PARAMETERS[kind])) {
    checkNumber(`${field}.${name}`, record[name], rule);
  }
  return { ...record } as Measure<Output>;
}

export function isProbability({ measure }: Measure): boolean {
  return measure.startsWith("probability");
}

/** The bounds that `equalTo` and its `tolerance` stand for. */
function boundsAround(field: string, given: Record<string, unknown>): Record<string, unknown> {
  const { equalTo, tolerance, ...rest } = given;
  if (equalTo === undefined && tolerance === undefined) return rest;
  if ("atMost" in rest || "atLeast" in rest) refuse(field, given, "either equalTo with a tolerance, or bounds");
  const value = checkNumber(`${field}.equalTo`, equalTo);
  const reach = checkNumber(`${field}.tolerance`, tolerance, POSITIVE);
  // Without the round-off of the sum, so that a result shows 0.3 and not 0.30000000000000004.
  const [atLeast, atMost] = [value - reach, value + reach].map((bound) => Number(bound.toPrecision(15)));
  return { ...rest, atLeast, atMost };
}

const PROBABILITY_BOUND: NumberRule = {
  ...PROBABILITY,
  allowed: `${PROBABILITY.allowed}, as this bound is a probability: 5% is 0.05`,
};

/** A checked copy of a limit. An equality comes back as its two bounds. */
export function checkLimit<Output extends string>(field: string, value: unknown): Limit<Output> {
  const measure = checkMeasure<Output>(field, value, ["atMost", "atLeast", "equalTo", "tolerance"]);
  const limit = boundsAround(field, measure);
  const sides = ["atLeast", "atMost"].filter((side) => side in limit);
  if (sides.length === 0) refuse(field, value, "a limit with a bound, such as atMost(measure, bound)");

  // No sample can show that a probability is exactly 0 or 1; `maximum` and `minimum` state such a limit.
  const rule = isProbability(measure) ? PROBABILITY_BOUND : FINITE;
  const [low, high] = sides.map((side) => checkNumber(`${field}.${side}`, limit[side], rule));
  if (low >= high) refuse(`${field}.atMost`, high, `more than atLeast (${low}). An equality needs a tolerance`);
  return limit as Limit<Output>;
}

/** For a limit with one bound: that bound, and the sign for which the limit reads sign (value - bound) <= 0. */
export function boundOf(limit: Limit): { bound: number; sign: 1 | -1 } {
  return "atMost" in limit ? { bound: limit.atMost, sign: 1 } : { bound: limit.atLeast, sign: -1 };
}

/** The quantile around which a measure is decided. That of a probability is known only from its bound. */
export function quantileLevel(measure: Measure | Limit): number {
  if ("p" in measure) return measure.p;
  if (measure.measure !== "probabilityAbove") return measure.measure === "minimum" ? 0 : 1;
  return 1 - ("atMost" in measure || "atLeast" in measure ? boundOf(measure).bound : 0.05);
}

/** The measure as results name it, such as "quantile(stress, 0.95)". */
export function measureName(measure: Measure & { label?: string }): string {
  if (measure.label) return measure.label;
  if (measure.measure === "probabilityOf") return `probabilityOf(${measure.event})`;
  const parameters = Object.keys(MEASURE_PARAMETERS[measure.measure]).map((name) =>
    (measure as Record<string, unknown>)[name]
  );
  return `${measure.measure}(${[measure.of, ...parameters].join(", ")})`;
}

/**
 * The expected value of an output.
 *
 * @example
 * ```ts
 * import { mean } from "@leeway/leeway";
 *
 * const measure = mean("cost");
 * ```
 */
export function mean<const Output extends string>(output: Output): Measure<Output> {
  return checkMeasure("mean", { measure: "mean", of: output });
}

/**
 * The variance of an output.
 *
 * @example
 * ```ts
 * import { variance } from "@leeway/leeway";
 *
 * const measure = variance("gap");
 * ```
 */
export function variance<const Output extends string>(output: Output): Measure<Output> {
  return checkMeasure("variance", { measure: "variance", of: output });
}

/**
 * The standard deviation of an output.
 *
 * @example
 * ```ts
 * import { standardDeviation } from "@leeway/leeway";
 *
 * const measure = standardDeviation("gap");
 * ```
 */
export function standardDeviation<const Output extends string>(output: Output): Measure<Output> {
  return checkMeasure("standardDeviation", { measure: "standardDeviation", of: output });
}

/**
 * The mean plus `k` standard deviations. A negative `k` guards the lower side.
 *
 * @example
 * ```ts
 * import { meanPlusSigma } from "@leeway/leeway";
 *
 * const measure = meanPlusSigma("stress", 3);
 * ```
 */
export function meanPlusSigma<const Output extends string>(output: Output, k: number): Measure<Output> {
  return checkMeasure("meanPlusSigma", { measure: "meanPlusSigma", of: output, k });
}

/**
 * The value that an output stays at or below with probability `p`.
 *
 * @example
 * ```ts
 * import { quantile } from "@leeway/leeway";
 *
 * const measure = quantile("stress", 0.95);
 * ```
 */
export function quantile<const Output extends string>(output: Output, p: number): Measure<Output> {
  return checkMeasure("quantile", { measure: "quantile", of: output, p });
}

/**
 * The conditional value at risk: the mean of the upper tail, beyond the `p` quantile.
 *
 * @example
 * ```ts
 * import { cvar } from "@leeway/leeway";
 *
 * const measure = cvar("loss", 0.95);
 * ```
 */
export function cvar<const Output extends string>(output: Output, p: number): Measure<Output> {
  return checkMeasure("cvar", { measure: "cvar", of: output, p });
}

/**
 * The probability that an output exceeds `threshold`.
 *
 * @example
 * ```ts
 * import { probabilityAbove } from "@leeway/leeway";
 *
 * const measure = probabilityAbove("stress", 400);
 * ```
 */
export function probabilityAbove<const Output extends string>(output: Output, threshold: number): Measure<Output> {
  return checkMeasure("probabilityAbove", { measure: "probabilityAbove", of: output, threshold });
}

/**
 * The probability that an output is less than `threshold`.
 *
 * @example
 * ```ts
 * import { probabilityBelow } from "@leeway/leeway";
 *
 * const measure = probabilityBelow("margin", 0);
 * ```
 */
export function probabilityBelow<const Output extends string>(output: Output, threshold: number): Measure<Output> {
  return checkMeasure("probabilityBelow", { measure: "probabilityBelow", of: output, threshold });
}

/**
 * The probability of an event: a condition on outputs, inputs, variables, constants and derived values.
 *
 * @example
 * ```ts
 * import { probabilityOf } from "@leeway/leeway";
 *
 * const measure = probabilityOf("stress > strength || deflection > 2");
 * ```
 */
export function probabilityOf(event: string): Measure<never> {
  return checkMeasure("probabilityOf", { measure: "probabilityOf", event });
}

/**
 * The least value of an output. It is meaningful only where the output is bounded below.
 *
 * @example
 * ```ts
 * import { minimum } from "@leeway/leeway";
 *
 * const measure = minimum("clearance");
 * ```
 */
export function minimum<const Output extends string>(output: Output): Measure<Output> {
  return checkMeasure("minimum", { measure: "minimum", of: output });
}

/**
 * The greatest value of an output. It is meaningful only where the output is bounded above.
 *
 * @example
 * ```ts
 * import { maximum } from "@leeway/leeway";
 *
 * const measure = maximum("temperature");
 * ```
 */
export function maximum<const Output extends string>(output: Output): Measure<Output> {
  return checkMeasure("maximum", { measure: "maximum", of: output });
}

/**
 * The limit that a measure be at most `bound`.
 *
 * @example
 * ```ts
 * import { atMost, quantile } from "@leeway/leeway";
 *
 * const limit = atMost(quantile("stress", 0.95), 400);
 * ```
 */
export function atMost<Output extends string>(measure: Measure<Output>, bound: number): Limit<Output> {
  return checkLimit("atMost", { ...checkMeasure("atMost", measure), atMost: bound });
}

/**
 * The limit that a measure be at least `bound`.
 *
 * @example
 * ```ts
 * import { atLeast, mean } from "@leeway/leeway";
 *
 * const limit = atLeast(mean("lift"), 1.2);
 * ```
 */
export function atLeast<Output extends string>(measure: Measure<Output>, bound: number): Limit<Output> {
  return checkLimit("atLeast", { ...checkMeasure("atLeast", measure), atLeast: bound });
}

/**
 * The limit that a measure be from `low` to `high`.
 *
 * @example
 * ```ts
 * import { between, mean } from "@leeway/leeway";
 *
 * const limit = between(mean("frequency"), 960, 1040);
 * ```
 */
export function between<Output extends string>(measure: Measure<Output>, low: number, high: number): Limit<Output> {
  return checkLimit("between", { ...checkMeasure("between", measure), atLeast: low, atMost: high });
}

/**
 * The limit that a measure be within `tolerance` of `value`.
 *
 * @example
 * ```ts
 * import { equalTo, mean } from "@leeway/leeway";
 *
 * const limit = equalTo(mean("lift"), 1, 1e-3);
 * ```
 */
export function equalTo<Output extends string>(
  measure: Measure<Output>,
  value: number,
  tolerance: number,
): Limit<Output> {
  return checkLimit("equalTo", { ...checkMeasure("equalTo", measure), equalTo: value, tolerance });
}
