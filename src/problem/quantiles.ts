// The inverse distribution functions, which turn a uniform number or a normal score into a draw.

import { betaQuantile, gammaQuantile } from "../numerics/incomplete.ts";
import { logNormalCdf, logNormalDensity, normalCdf, normalQuantile } from "../numerics/special.ts";
import { clamp } from "../numerics/vector.ts";
import type { Distribution } from "./distributions.ts";

type Inverse = (u: number) => number;

const BELOW_ONE = 1 - 2 ** -53;
/** Beyond this many standard deviations a normal tail comes near to underflow, and is handled by its logarithm. */
const FAR = 30;

/** The score whose lower tail has this logarithm, for a tail that lies beyond `edge`. */
function farScore(logTail: number, edge: number): number {
  let z = edge;
  for (let round = 0; round < 5; round++) {
    const here = logNormalCdf(z);
    z -= (here - logTail) * Math.exp(here - logNormalDensity(z));
  }
  return z;
}

function truncatedNormal({ mean, sd: size, min, max }: Extract<Distribution, { sd: number; min: number }>): Inverse {
  // Only the lower tail keeps its digits, so a range above the mean is mirrored.
  const sd = min > mean ? -size : size;
  const scores = [(min - mean) / sd, (max - mean) / sd];
  const near = Math.max(...scores);
  if (near > -FAR) {
    const [from, to] = scores.map(normalCdf);
    return (u) => clamp(mean + sd * normalQuantile(Math.min(from + u * (to - from), BELOW_ONE)), min, max);
  }

  const logNear = logNormalCdf(near);
  const [from, to] = scores.map((z) => z === -Infinity ? 0 : Math.exp(logNormalCdf(z) - logNear));
  return (u) => clamp(mean + sd * farScore(logNear + Math.log(from + u * (to - from)), near), min, max);
}

function triangular({ min, mode, max }: Extract<Distribution, { mode: number }>): Inverse {
  const width = max - min;
  return (u) =>
    u * width < mode - min
      ? min + Math.sqrt(u * width * (mode - min))
      : max - Math.sqrt((1 - u) * width * (max - mode));
}

/** Turns a uniform number in (0, 1) into a draw. */
export function inverseCdf(law: Distribution): Inverse {
  switch (law.distribution) {
    case "uniform":
      return (u) => Math.min(law.max, law.min + u * (law.max - law.min));
    case "normal":
      return (u) => law.mean + law.sd * normalQuantile(u);
    case "logNormal":
      return (u) => Math.exp(law.mu + law.sigma * normalQuantile(u));
    case "truncatedNormal":
      return truncatedNormal(law);
    case "triangular":
      return triangular(law);
    case "weibull":
      return (u) => law.scale * (-Math.log1p(-u)) ** (1 / law.shape);
    case "gumbel":
      return (u) => law.location - law.scale * Math.log(-Math.log(u));
    case "exponential":
      return (u) => -law.mean * Math.log1p(-u);
    case "gamma":
      return (u) => law.scale * gammaQuantile(law.shape, u);
    case "beta":
      return (u) => Math.min(law.max, law.min + (law.max - law.min) * betaQuantile(law.a, law.b, u));
    case "empirical": {
      const sorted = Float64Array.from(law.values).sort();
      return (u) => sorted[Math.floor(u * sorted.length)];
    }
  }
}

/** Turns a standard normal score into a draw. */
export function fromScore(law: Distribution): (score: number) => number {
  if (law.distribution === "normal") return (score) => law.mean + law.sd * score;
  if (law.distribution === "logNormal") return (score) => Math.exp(law.mu + law.sigma * score);
  const inverse = inverseCdf(law);
  return (score) => inverse(clamp(normalCdf(score), 1 - BELOW_ONE, BELOW_ONE));
}
