// The distributions of uncertain inputs: plain data, its validation, and the inverse distribution functions.

import { normalCdf, normalQuantile } from "../numerics/special.ts";
import { clamp } from "../numerics/vector.ts";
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

/** The law of one uncertain input. Make one with {@linkcode normal}, {@linkcode uniform} and the like. */
export type Distribution =
  | { distribution: "uniform"; min: number; max: number }
  | { distribution: "normal"; mean: number; sd: number }
  | { distribution: "logNormal"; mu: number; sigma: number }
  | { distribution: "truncatedNormal"; mean: number; sd: number; min: number; max: number }
  | { distribution: "triangular"; min: number; mode: number; max: number }
  | { distribution: "weibull"; shape: number; scale: number }
  | { distribution: "gumbel"; location: number; scale: number }
  | { distribution: "empirical"; values: readonly number[] };

const PARAMETERS: Record<Exclude<Distribution["distribution"], "empirical">, Record<string, NumberRule>> = {
  uniform: { min: FINITE, max: FINITE },
  normal: { mean: FINITE, sd: NOT_NEGATIVE },
  logNormal: { mu: FINITE, sigma: NOT_NEGATIVE },
  truncatedNormal: { mean: FINITE, sd: POSITIVE, min: NOT_NAN, max: NOT_NAN },
  triangular: { min: FINITE, mode: FINITE, max: FINITE },
  weibull: { shape: POSITIVE, scale: POSITIVE },
  gumbel: { location: FINITE, scale: POSITIVE },
};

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
  checkFields(field, record, ["distribution", ...Object.keys(PARAMETERS[kind])]);
  for (const [name, rule] of Object.entries(PARAMETERS[kind])) checkNumber(`${field}.${name}`, record[name], rule);
  const law = { ...record } as Distribution;
  if ("min" in law && law.min > law.max) refuse(`${field}.min`, law.min, `at most max (${law.max})`);
  if (law.distribution === "triangular" && (law.mode < law.min || law.mode > law.max)) {
    refuse(`${field}.mode`, law.mode, `a number from min (${law.min}) to max (${law.max})`);
  }
  // Beyond 37 standard deviations the normal's tail underflows.
  if (law.distribution === "truncatedNormal" && Math.max(law.min - law.mean, law.mean - law.max) > 37 * law.sd) {
    refuse(`${field}.mean`, law.mean, `a mean within 37 sd of the range from ${law.min} to ${law.max}`);
  }
  return law;
}

/** The inverse distribution function, which turns a uniform number in (0, 1) into a draw. */
export function inverseCdf(law: Distribution): (u: number) => number {
  switch (law.distribution) {
    case "uniform":
      return (u) => Math.min(law.max, law.min + u * (law.max - law.min));
    case "normal":
      return (u) => law.mean + law.sd * normalQuantile(u);
    case "logNormal":
      return (u) => Math.exp(law.mu + law.sigma * normalQuantile(u));
    case "truncatedNormal": {
      // Only the lower tail keeps its digits, so a range above the mean is mirrored.
      const sd = law.min > law.mean ? -law.sd : law.sd;
      const from = normalCdf((law.min - law.mean) / sd);
      const to = normalCdf((law.max - law.mean) / sd);
      return (u) =>
        clamp(law.mean + sd * normalQuantile(Math.min(from + u * (to - from), 1 - 2 ** -53)), law.min, law.max);
    }
    case "triangular": {
      const { min, mode, max } = law;
      const width = max - min;
      return (u) =>
        u * width < mode - min
          ? min + Math.sqrt(u * width * (mode - min))
          : max - Math.sqrt((1 - u) * width * (max - mode));
    }
    case "weibull":
      return (u) => law.scale * (-Math.log1p(-u)) ** (1 / law.shape);
    case "gumbel":
      return (u) => law.location - law.scale * Math.log(-Math.log(u));
    case "empirical": {
      const sorted = Float64Array.from(law.values).sort();
      return (u) => sorted[Math.floor(u * sorted.length)];
    }
  }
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
export function logNormal(mu: number, sigma: number): Distribution {
  return checkDistribution("logNormal", { distribution: "logNormal", mu, sigma });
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
export function weibull(shape: number, scale: number): Distribution {
  return checkDistribution("weibull", { distribution: "weibull", shape, scale });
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
export function gumbel(location: number, scale: number): Distribution {
  return checkDistribution("gumbel", { distribution: "gumbel", location, scale });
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
