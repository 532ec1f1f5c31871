// The measures that are functions of the mean and the variance, from the moments of one level or of several.

import { sum } from "../numerics/vector.ts";
import type { Measure } from "../problem/measures.ts";
import type { Moments } from "./moments.ts";
import { type SampleEstimate, unbiased } from "./sample_estimate.ts";

/** A measure that the moments determine. */
export type MomentMeasure =
  | Extract<Measure, { measure: "meanPlusSigma" }>
  | Extract<Measure, { measure: "mean" | "variance" | "standardDeviation" }>;

export function isMomentMeasure(measure: Measure): measure is MomentMeasure {
  return ["mean", "variance", "standardDeviation", "meanPlusSigma"].includes(measure.measure);
}

/** One level's terms of the mean and the variance, and the covariance matrix of those two terms. */
export interface LevelTerms {
  mean: number;
  variance: number;
  varianceOfMean: number;
  covariance: number;
  varianceOfVariance: number;
}

/** Unbiased estimates of all five, from four samples or more. The two variances can be negative. */
export function unbiasedTerms({ count: n, meanD, s20, s02, s11, s21, s22 }: Moments): LevelTerms {
  return {
    mean: meanD,
    variance: s11 / (n - 1),
    varianceOfMean: s20 / (n * (n - 1)),
    covariance: s21 / ((n - 1) * (n - 2)),
    varianceOfVariance: (n * (n - 1) ** 2 * s22 - (n * n - n - 2) * s11 ** 2 - (n - 1) * s20 * s02) /
      (n * (n - 1) ** 2 * (n - 2) * (n - 3)),
  };
}

/** The same with the sample's moments in the exact formulas for the errors, which then cannot be negative. */
function plugInTerms(moments: Moments): LevelTerms {
  const { count: n, s20, s02, s11, s21, s22 } = moments, m11 = s11 / n;
  return {
    ...unbiasedTerms(moments),
    covariance: s21 / (n * n),
    varianceOfVariance: (s22 / n - m11 ** 2) / n + (s20 * s02 / (n * n) + m11 ** 2) / (n * (n - 1)),
  };
}

/** The variance of one level's share of p mean + q variance: the larger of its two estimates. */
function levelVariance(moments: Moments, p: number, q: number): number {
  const of = (terms: LevelTerms): number =>
    p * p * terms.varianceOfMean + (q && 2 * p * q * terms.covariance + q * q * terms.varianceOfVariance);
  return Math.max(0, of(plugInTerms(moments)), moments.count > 3 ? of(unbiasedTerms(moments)) : 0);
}

/** The estimate from at least two samples on each level. The error of a standard deviation is to first order. */
export function estimateFromMoments(measure: MomentMeasure, levels: readonly Moments[]): SampleEstimate {
  const terms = levels.map(unbiasedTerms),
    mean = sum(terms.map((t) => t.mean)),
    variance = sum(terms.map((t) => t.variance));
  const errorOf = (p: number, q: number): number => sum(levels.map((moments) => levelVariance(moments, p, q)));
  if (measure.measure === "mean") return unbiased(mean, errorOf(1, 0));
  if (measure.measure === "variance") return unbiased(variance, errorOf(0, 1));
  const [p, k] = measure.measure === "meanPlusSigma" ? [1, measure.k] : [0, 1], sigma = Math.sqrt(variance);
  if (sigma === 0) return unbiased(p * mean, errorOf(p, 0));
  const value = p * mean + k * sigma, shortfall = errorOf(0, 1 / variance) * sigma / 8;
  return { value, variance: errorOf(p, k / (2 * sigma)), debiased: value + k * shortfall };
}
