// The parameters of a law from its mean and standard deviation, as data sheets give them.

import { logGamma } from "../numerics/special.ts";
import { checkNumber, FINITE, POSITIVE, refuse } from "./checks.ts";

const EULER = 0.5772156649015329;
/** Between these shapes a Weibull's sd runs from 400 times its mean down to a hundred-thousandth of it. */
const WEIBULL_SHAPES = { least: 0.1, most: 1e5 };

function weibullVariation(shape: number): number {
  return Math.sqrt(Math.expm1(logGamma(1 + 2 / shape) - 2 * logGamma(1 + 1 / shape)));
}

function weibull(field: string, mean: number, sd: number): Record<string, number> {
  let low = WEIBULL_SHAPES.least;
  let high = WEIBULL_SHAPES.most;
  if (sd / mean > weibullVariation(low) || sd / mean < weibullVariation(high)) {
    refuse(`${field}.sd`, sd, "from 2e-5 to 400 times the mean");
  }
  for (let round = 0; round < 60; round++) {
    const middle = Math.sqrt(low * high);
    if (weibullVariation(middle) > sd / mean) low = middle;
    else high = middle;
  }
  return { shape: low, scale: mean / Math.exp(logGamma(1 + 1 / low)) };
}

export const LAWS_BY_MOMENTS = ["logNormal", "gumbel", "weibull", "gamma"];

/** For one of `LAWS_BY_MOMENTS`. */
export function parametersFromMoments(
  field: string,
  kind: string,
  given: Record<string, unknown>,
): Record<string, number> {
  const mean = checkNumber(`${field}.mean`, given.mean, kind === "gumbel" ? FINITE : POSITIVE);
  const sd = checkNumber(`${field}.sd`, given.sd, POSITIVE);
  if (kind === "gumbel") {
    const scale = sd * Math.sqrt(6) / Math.PI;
    return { location: mean - EULER * scale, scale };
  }
  if (kind === "logNormal") {
    const variance = Math.log1p((sd / mean) ** 2);
    return { mu: Math.log(mean) - variance / 2, sigma: Math.sqrt(variance) };
  }
  return kind === "gamma" ? { shape: (mean / sd) ** 2, scale: sd * sd / mean } : weibull(field, mean, sd);
}
