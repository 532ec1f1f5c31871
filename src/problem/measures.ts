// Measures of an uncertain output, and limits on them: plain data and its validation.

import {
  checkChoice,
  checkFields,
  checkNumber,
  checkRecord,
  FINITE,
  type NumberRule,
  PROBABILITY,
  refuse,
} from "./checks.ts";

/** A statistic of the output named `of`. Make one with {@linkcode mean}, {@linkcode quantile} and the like. */
export type Measure<Output extends string = string> =
  | { measure: "mean" | "variance" | "standardDeviation"; of: Output }
  | { measure: "meanPlusSigma"; of: Output; k: number }
  | { measure: "quantile" | "cvar"; of: Output; p: number }
  | { measure: "probabilityAbove"; of: Output; threshold: number }
  | { measure: "minimum" | "maximum"; of: Output };

/** A measure with a bound. Make one with {@linkcode atMost} or {@linkcode atLeast}. */
export type Limit<Output extends string = string> = Measure<Output> & ({ atMost: number } | { atLeast: number });

export const MEASURE_PARAMETERS: Record<Measure["measure"], Record<string, NumberRule>> = {
  mean: {},
  variance: {},
  standardDeviation: {},
  meanPlusSigma: { k: FINITE },
  quantile: { p: PROBABILITY },
  cvar: { p: PROBABILITY },
  probabilityAbove: { threshold: FINITE },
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
  checkFields(field, record, ["measure", "of", ...Object.keys(MEASURE_PARAMETERS[kind]), ...others]);
  if (typeof record.of !== "string" || record.of === "") refuse(`${field}.of`, record.of, "the name of an output");
  for (const [name, rule] of Object.entries(MEASURE_PARAMETERS[kind])) {
    checkNumber(`${field}.${name}`, record[name], rule);
  }
  return { ...record } as Measure<Output>;
}

/** A checked copy of a limit. */
export function checkLimit<Output extends string>(field: string, value: unknown): Limit<Output> {
  const limit = checkMeasure<Output>(field, value, ["atMost", "atLeast"]) as Limit<Output>;
  if ("atMost" in limit === "atLeast" in limit) {
    refuse(field, value, "a limit with one bound: atMost(measure, bound) or atLeast(measure, bound)");
  }
  // No sample can show that a probability is exactly 0 or 1; `maximum` and `minimum` state such a limit.
  const rule = limit.measure === "probabilityAbove" ? PROBABILITY : FINITE;
  checkNumber(`${field}.${"atMost" in limit ? "atMost" : "atLeast"}`, boundOf(limit).bound, rule);
  return limit;
}

/** The bound, and the sign for which the limit reads sign (value - bound) <= 0. */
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
export function measureName(measure: Measure): string {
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
