// Centred moments of paired samples, which merge without loss and take constant memory.
//
// A pair (X, Y) is the fine and the coarse output for one input; with a single level Y = 0. With d = X - Y and
// s = X + Y, each centred on its sample mean, S_ij is the sum of d^i s^j. The difference of the variances of X and Y is
// the covariance of d and s, so these few sums give every estimator, and none subtracts two large numbers.

import type { Vector } from "../numerics/vector.ts";

/** The sums for one output on one level. */
export interface Moments {
  count: number;
  meanD: number;
  meanS: number;
  s20: number;
  s02: number;
  s11: number;
  s21: number;
  s12: number;
  s22: number;
}

/** The moments of no samples. */
export const NO_MOMENTS: Moments = { count: 0, meanD: 0, meanS: 0, s20: 0, s02: 0, s11: 0, s21: 0, s12: 0, s22: 0 };

/** The moments of the samples. */
export function momentsOf(fine: Vector, coarse?: Vector): Moments {
  const count = fine.length;
  if (count === 0) return NO_MOMENTS;
  // Measuring from the first sample keeps the digits under a large mean, and makes the sums of a constant exactly 0.
  const originX = fine[0];
  const originY = coarse ? coarse[0] : 0;
  let meanX = 0;
  let meanY = 0;
  for (let i = 0; i < count; i++) meanX += fine[i] - originX;
  if (coarse) { for (let i = 0; i < count; i++) meanY += coarse[i] - originY; }
  meanX /= count;
  meanY /= count;
  let s20 = 0;
  let s02 = 0;
  let s11 = 0;
  let s21 = 0;
  let s12 = 0;
  let s22 = 0;
  for (let i = 0; i < count; i++) {
    const x = fine[i] - originX - meanX;
    const y = coarse ? coarse[i] - originY - meanY : 0;
    const d = x - y;
    const s = x + y;
    const ds = d * s;
    s20 += d * d;
    s02 += s * s;
    s11 += ds;
    s21 += d * ds;
    s12 += ds * s;
    s22 += ds * ds;
  }
  const meanD = originX - originY + (meanX - meanY);
  const meanS = originX + originY + (meanX + meanY);
  return { count, meanD, meanS, s20, s02, s11, s21, s12, s22 };
}

/** The moments of two sets of samples together. */
export function mergeMoments(first: Moments, second: Moments): Moments {
  if (first.count === 0 || second.count === 0) return first.count === 0 ? second : first;
  const count = first.count + second.count;
  const share = second.count / count;
  const gapD = second.meanD - first.meanD;
  const gapS = second.meanS - first.meanS;
  const total = { ...NO_MOMENTS, count, meanD: first.meanD + share * gapD, meanS: first.meanS + share * gapS };
  for (const [{ count: n, s20, s02, s11, s21, s12, s22 }, side] of [[first, -share], [second, 1 - share]] as const) {
    const a = side * gapD;
    const b = side * gapS;
    total.s20 += s20 + n * a * a;
    total.s02 += s02 + n * b * b;
    total.s11 += s11 + n * a * b;
    total.s21 += s21 + b * s20 + 2 * a * s11 + n * a * a * b;
    total.s12 += s12 + a * s02 + 2 * b * s11 + n * a * b * b;
    total.s22 += s22 + 2 * (b * s21 + a * s12) + b * b * s20 + a * a * s02 + 4 * a * b * s11 + n * (a * b) ** 2;
  }
  return total;
}
