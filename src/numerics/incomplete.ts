// The gamma, beta and Student distributions, from the series and continued fractions of the incomplete functions
// (DLMF 8.7.1, 8.9.2 and 8.17.22).

import { logGamma, normalQuantile } from "./special.ts";

const PRECISION = 1e-15;
const MAX_TERMS = 100_000;
const TINY = 1e-300;

/** The probabilities below and above a point. The smaller keeps all its digits. */
interface Tails {
  below: number;
  above: number;
}

/** 1 / (b(0) + a(1) / (b(1) + a(2) / (b(2) + ...))), by Lentz's method. */
function continuedFraction(a: (k: number) => number, b: (k: number) => number): number {
  let value = b(0) || TINY;
  let upper = value;
  let lower = 0;
  for (let k = 1; k < MAX_TERMS; k++) {
    upper = b(k) + a(k) / upper || TINY;
    lower = 1 / (b(k) + a(k) * lower || TINY);
    value *= upper * lower;
    if (Math.abs(upper * lower - 1) < PRECISION) break;
  }
  return 1 / value;
}

/** `slope` is the derivative of `below` in the logarithm of x. */
function gammaTails(shape: number, x: number): Tails & { slope: number } {
  const slope = Math.exp(shape * Math.log(x) - x - logGamma(shape));
  if (x > shape + 1) {
    const above = slope * continuedFraction((k) => k * (shape - k), (k) => x + 2 * k + 1 - shape);
    return { below: 1 - above, above, slope };
  }

  let term = 1 / shape;
  let total = term;
  for (let k = 1; k < MAX_TERMS && term > PRECISION * total; k++) {
    term *= x / (shape + k);
    total += term;
  }
  return { below: slope * total, above: 1 - slope * total, slope };
}

/** At x = 1 / (1 + exp(-logit)). `slope` is the derivative of `below` in the logit. */
function betaTails(a: number, b: number, logit: number): Tails & { slope: number } {
  const x = 1 / (1 + Math.exp(-logit));
  if (x > (a + 1) / (a + b + 2) && logit > Math.log((a + 1) / (b + 1)) + 1e-9) {
    const mirrored = betaTails(b, a, -logit);
    return { below: mirrored.above, above: mirrored.below, slope: mirrored.slope };
  }

  const logPowers = -a * Math.log1p(Math.exp(-logit)) - b * Math.log1p(Math.exp(logit));
  const slope = Math.exp(logPowers + logGamma(a + b) - logGamma(a) - logGamma(b));
  const numerator = (k: number): number => {
    const m = k >> 1;
    const product = k % 2 ? -(a + m) * (a + b + m) : m * (b - m);
    return product * x / ((a + k - 1) * (a + k));
  };
  const below = slope / a * continuedFraction(numerator, () => 1);
  return { below, above: 1 - below, slope };
}

/** The widest logarithm of a double. */
const WIDEST = 700;

/** Where the probability below is p: Newton's method on the logarithm of the nearer tail, kept within a bracket. */
function invert(tailsAt: (t: number) => Tails & { slope: number }, p: number, guess: number): number {
  let low = -WIDEST;
  let high = WIDEST;
  let t = Math.abs(guess) < WIDEST ? guess : 0;
  for (let round = 0; round < 200; round++) {
    const { below, above, slope } = tailsAt(t);
    const tail = p < 0.5 ? below : above;
    const excess = p < 0.5 ? Math.log(below / p) : Math.log((1 - p) / above);
    if (excess > 0) high = t;
    else low = t;

    const next = t - excess * tail / slope;
    if (Math.abs(next - t) < 1e-9) return next;
    t = next > low && next < high ? next : (low + high) / 2;
  }
  return t;
}

/** For a scale of 1. */
export function gammaQuantile(shape: number, p: number): number {
  const guess = Math.log(shape) + normalQuantile(p) / Math.sqrt(shape + 1);
  return Math.exp(invert((log) => gammaTails(shape, Math.exp(log)), p, guess));
}

function betaLogit(a: number, b: number, p: number): number {
  const guess = Math.log(a / b) + normalQuantile(p) * Math.sqrt(1 / (a + 1) + 1 / (b + 1));
  return invert((logit) => betaTails(a, b, logit), p, guess);
}

export function betaQuantile(a: number, b: number, p: number): number {
  return 1 / (1 + Math.exp(-betaLogit(a, b, p)));
}

export function betaCdf(a: number, b: number, x: number): number {
  if (x <= 0 || x >= 1) return Number(x >= 1);
  return betaTails(a, b, Math.log(x / (1 - x))).below;
}

// Student's t is a beta variable whose odds are freedom / t^2. Its logit keeps the digits that x loses near t = 0.

export function studentCdf(freedom: number, t: number): number {
  const logit = Math.log(freedom) - 2 * Math.log(Math.abs(t));
  const tail = betaTails(freedom / 2, 0.5, logit).below / 2;
  return t < 0 ? tail : 1 - tail;
}

export function studentQuantile(freedom: number, p: number): number {
  if (p === 0.5) return 0;
  if (p === 0 || p === 1) return (p - 0.5) * Infinity;
  const logit = betaLogit(freedom / 2, 0.5, 2 * Math.min(p, 1 - p));
  return Math.sign(p - 0.5) * Math.sqrt(freedom) * Math.exp(-logit / 2);
}
