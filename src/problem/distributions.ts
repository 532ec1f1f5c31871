// The distributions of uncertain inputs: plain data and its validation.

import {
  checkChoice,
  checkFields,
  checkNumber,
  checkRecord,
  FINITE,
  NOT_NAN,
  NOT_NEGATIVE,
  type NumberRule,
  POSITIVE,
  refuse,
} from "./checks.ts";
import { LeewayError } from "./errors.ts";
import { LAWS_BY_MOMENTS, parametersFromMoments } from "./moments.ts";

/** The law of one uncertain input. Make one with {@linkcode normal}, {@linkcode uniform} and the like. */
export type Distribution =
  | { distribution: "uniform"; min: number; max: number }
  | { distribution: "normal"; mean: number; sd: number }
  | { distribution: "logNormal"; mu: number; sigma: number }
  | { distribution: "truncatedNormal"; mean: number; sd: number; min: number; max: number }
  | { distribution: "triangular"; min: number; mode: number; max: number }
  | { distribution: "weibull"; shape: number; scale: number }
  | { distribution: "gumbel"; location: number; scale: number }
  | { distribution: "exponential"; mean: number }
  | { distribution: "gamma"; shape: number; scale: number }
  | { distribution: "beta"; a: number; b: number; min: number; max: number }
  | { distribution: "empirical"; values: readonly number[] };

/** A law by its mean and its standard deviation. */
export interface MeanAndSd {
  /** The mean of the input itself. */
  mean: number;
  /** Its standard deviation. */
  sd: number;
}

/** The series of the incomplete gamma and beta functions take about the root of a shape in terms. */
const SHAPE: NumberRule = { allowed: "a number from 0.01 to 1e8", test: (x) => x >= 0.01 && x <= 1e8 };

const PARAMETERS: Record<Exclude<Distribution["distribution"], "empirical">, Record<string, NumberRule>> = {
  uniform: { min: FINITE, max: FINITE },
  normal: { mean: FINITE, sd: NOT_NEGATIVE },
  logNormal: { mu: FINITE, sigma: NOT_NEGATIVE },
  truncatedNormal: { mean: FINITE, sd: POSITIVE, min: NOT_NAN, max: NOT_NAN },
  triangular: { min: FINITE, mode: FINITE, max: FINITE },
  weibull: { shape: POSITIVE, scale: POSITIVE },
  gumbel: { location: FINITE, scale: POSITIVE },
  exponential: { mean: POSITIVE },
  gamma: { shape: SHAPE, scale: POSITIVE },
  beta: { a: SHAPE, b: SHAPE, min: FINITE, max: FINITE },
};

/** The record with the parameters that its law is stored by. JSON has no infinity, so an open end is left out. */
function withOwnParameters(field: string, kind: string, record: Record<string, unknown>): Record<string, unknown> {
  if (kind === "beta") return { ...record, min: record.min ?? 0, max: record.max ?? 1 };
  if (kind === "truncatedNormal") return { ...record, min: record.min ?? -Infinity, max: record.max ?? Infinity };
  if (!LAWS_BY_MOMENTS.includes(kind) || !("mean" in record || "sd" in record)) return record;
  checkFields(field, record, ["distribution", "mean", "sd"]);
  return { distribution: kind, ...parametersFromMoments(field, kind, record) };
}

/** A law from its two parameters, or from its mean and sd in place of the first. */
function fromEither(
  kind: keyof typeof PARAMETERS,
  first: number | MeanAndSd,
  second: number | undefined,
): Distribution {
  if (typeof first === "object") {
    return checkDistribution(kind, { distribution: kind, mean: undefined, ...first as object });
  }
  const [firstName, secondName] = Object.keys(PARAMETERS[kind]);
  return checkDistribution(kind, { distribution: kind, [firstName]: first, [secondName]: second });
}

/** Draws reach this normal score, and the fourth power of a larger value, which a variance's error needs, overflows. */
const FARTHEST_DRAW = { score: 8, value: 1e75 };

/** The usual cause is a mean and an sd in place of `mu` and `sigma`. */
function checkLogNormalRange(field: string, { mu, sigma }: { mu: number; sigma: number }): void {
  if (mu + FARTHEST_DRAW.score * sigma <= Math.log(FARTHEST_DRAW.value)) return;
  throw new LeewayError(
    field,
    `found mu ${mu} and sigma ${sigma}, whose draws overflow (above ${FARTHEST_DRAW.value}). ` +
      "These two describe the logarithm. For the mean and the standard deviation of the input itself, write " +
      'logNormal({ mean, sd }), or "mean" and "sd" in a study file.',
  );
}

/** A checked copy of a distribution. */
export function checkDistribution(field: string, value: unknown): Distribution {
  const record = checkRecord(field, value, "a distribution such as normal(0, 1)");
  const kinds = [...Object.keys(PARAMETERS) as (keyof typeof PARAMETERS)[], "empirical" as const];
  const kind = checkChoice(`${field}.distribution`, record.distribution, kinds);
  if (kind === "empirical") {
    const { values } = checkFields(field, record, ["distribution", "values"]);
    const list = Array.isArray(values) || ArrayBuffer.isView(values) ? Array.from(values as unknown[]) : [];
    if (list.length === 0) refuse(`${field}.values`, values, "a list of at least one number");
    return { distribution: kind, values: list.map((entry, i) => checkNumber(`${field}.values[${i}]`, entry)) };
  }
  const own = checkFields(field, withOwnParameters(field, kind, record), [
    "distribution",
    ...Object.keys(PARAMETERS[kind]),
  ]);
  for (const [name, rule] of Object.entries(PARAMETERS[kind])) checkNumber(`${field}.${name}`, own[name], rule);
  const law = { ...own } as Distribution;
  if ("min" in law && law.min > law.max) refuse(`${field}.min`, law.min, `at most max (${law.max})`);
  if (law.distribution === "triangular" && (law.mode < law.min || law.mode > law.max)) {
    refuse(`${field}.mode`, law.mode, `a number from min (${law.min}) to max (${law.max})`);
  }
  if (law.distribution === "logNormal") checkLogNormalRange(field, law);
  // Further out, the law lies within round-off of its nearer end.
  if (law.distribution === "truncatedNormal" && Math.max(law.min - law.mean, law.mean - law.max) > 1e6 * law.sd) {
    refuse(`${field}.mean`, law.mean, `a mean within a million sd of the range from ${law.min} to ${law.max}`);
  }
  return law;
}

/**
 * Uniform between `min` and `max`.
 *
 * @example
 * ```ts
 * import { uniform } from "@leeway/leeway";
 *
 * const angle = uniform(-5, 5);
 * ```
 */
export function uniform(min: number, max: number): Distribution {
  return checkDistribution("uniform", { distribution: "uniform", min, max });
}

/**
 * Normal with the given mean and standard deviation.
 *
 * @example
 * ```ts
 * import { normal } from "@leeway/leeway";
 *
 * const load = normal(500, 100);
 * ```
 */
export function normal(mean: number, sd: number): Distribution {
  return checkDistribution("normal", { distribution: "normal", mean, sd });
}

/**
 * Log-normal: its logarithm has mean `mu` and standard deviation `sigma`.
 *
 * @example
 * ```ts
 * import { logNormal } from "@leeway/leeway";
 *
 * const strength = logNormal(Math.log(400), 0.05); // median 400
 * ```
 */
export function logNormal(mu: number, sigma: number): Distribution;
/** The same law by the mean and the standard deviation of the input itself, such as `logNormal({ mean: 400, sd: 20 })`. */
export function logNormal(moments: MeanAndSd): Distribution;
export function logNormal(mu: number | MeanAndSd, sigma?: number): Distribution {
  return fromEither("logNormal", mu, sigma);
}

/**
 * A normal cut to [min, max]. `mean` and `sd` are those before the cut; either end may be infinite.
 *
 * @example
 * ```ts
 * import { truncatedNormal } from "@leeway/leeway";
 *
 * const thickness = truncatedNormal(2, 0.5, 0, Infinity);
 * ```
 */
export function truncatedNormal(mean: number, sd: number, min: number, max: number): Distribution {
  return checkDistribution("truncatedNormal", { distribution: "truncatedNormal", mean, sd, min, max });
}

/**
 * Triangular on [min, max], with its peak at `mode`.
 *
 * @example
 * ```ts
 * import { triangular } from "@leeway/leeway";
 *
 * const days = triangular(3, 5, 12);
 * ```
 */
export function triangular(min: number, mode: number, max: number): Distribution {
  return checkDistribution("triangular", { distribution: "triangular", min, mode, max });
}

/**
 * Weibull: the probability of exceeding x is exp(-(x / scale)^shape).
 *
 * @example
 * ```ts
 * import { weibull } from "@leeway/leeway";
 *
 * const windSpeed = weibull(2, 9);
 * ```
 */
export function weibull(shape: number, scale: number): Distribution;
/** The same law by the mean and the standard deviation of the input itself, such as `weibull({ mean: 8, sd: 4 })`. */
export function weibull(moments: MeanAndSd): Distribution;
export function weibull(shape: number | MeanAndSd, scale?: number): Distribution {
  return fromEither("weibull", shape, scale);
}

/**
 * Gumbel, for largest values: the probability of at most x is exp(-exp(-(x - location) / scale)).
 *
 * @example
 * ```ts
 * import { gumbel } from "@leeway/leeway";
 *
 * const flood = gumbel(1013, 558);
 * ```
 */
export function gumbel(location: number, scale: number): Distribution;
/** The same law by the mean and the standard deviation of the input itself, such as `gumbel({ mean: 500, sd: 100 })`. */
export function gumbel(moments: MeanAndSd): Distribution;
export function gumbel(location: number | MeanAndSd, scale?: number): Distribution {
  return fromEither("gumbel", location, scale);
}

/**
 * Gamma, whose mean is `shape` times `scale`.
 *
 * @example
 * ```ts
 * import { gamma } from "@leeway/leeway";
 *
 * const rainfall = gamma(2, 30);
 * ```
 */
export function gamma(shape: number, scale: number): Distribution;
/** The same law by the mean and the standard deviation of the input itself, such as `gamma({ mean: 60, sd: 42 })`. */
export function gamma(moments: MeanAndSd): Distribution;
export function gamma(shape: number | MeanAndSd, scale?: number): Distribution {
  return fromEither("gamma", shape, scale);
}

/**
 * Beta on [min, max], with a density like (x - min)^(a - 1) (max - x)^(b - 1).
 *
 * @example
 * ```ts
 * import { beta } from "@leeway/leeway";
 *
 * const porosity = beta(2, 5, 0.1, 0.4);
 * ```
 */
export function beta(a: number, b: number, min: number = 0, max: number = 1): Distribution {
  return checkDistribution("beta", { distribution: "beta", a, b, min, max });
}

/**
 * Exponential with the given mean.
 *
 * @example
 * ```ts
 * import { exponential } from "@leeway/leeway";
 *
 * const crackLength = exponential(0.2);
 * ```
 */
export function exponential(mean: number): Distribution {
  return checkDistribution("exponential", { distribution: "exponential", mean });
}

/**
 * One of the given values, each as likely as the others.
 *
 * @example
 * ```ts
 * import { empirical } from "@leeway/leeway";
 *
 * const gap = empirical([0.11, 0.12, 0.12, 0.15]);
 * ```
 */
export function empirical(values: readonly number[]): Distribution {
  return checkDistribution("empirical", { distribution: "empirical", values });
}
