// The statistics of values whose weights are the probabilities that they stand for.

import { normalCdf, normalQuantile } from "../../../numerics/special.ts";
import { dot, sum } from "../../../numerics/vector.ts";
import type { Measure } from "../../../problem/measures.ts";

/** The slope of a quantile is taken over this many normal scores on each side. */
const SLOPE_REACH = 0.3;

/** The normal score that is exceeded with this probability. */
export function indexOf(tail: number): number {
  return -normalQuantile(tail);
}

/** A measure that depends on these alone, with its derivative in each. */
export function fromMoments(
  measure: Measure,
  mean: number,
  variance: number,
): { value: number; byMean: number; byVariance: number } {
  if (measure.measure === "mean") return { value: mean, byMean: 1, byVariance: 0 };
  if (measure.measure === "variance") return { value: variance, byMean: 0, byVariance: 1 };
  const byMean = Number(measure.measure === "meanPlusSigma");
  const k = measure.measure === "meanPlusSigma" ? measure.k : 1;
  const sd = Math.sqrt(Math.max(0, variance));
  return { value: byMean * mean + k * sd, byMean, byVariance: sd > 0 ? k / (2 * sd) : 0 };
}

export class WeightedSample {
  #order: Uint32Array | undefined;

  constructor(readonly values: Float64Array, readonly weights: Float64Array) {}

  static even(values: Float64Array): WeightedSample {
    return new WeightedSample(values, values.map(() => 1 / values.length));
  }

  /** The places of the values, from the largest down. */
  get order(): Uint32Array {
    const { values } = this;
    this.#order ??= new Uint32Array(values.length).map((_, i) => i).sort((i, j) => values[j] - values[i]);
    return this.#order;
  }

  get moments(): { mean: number; variance: number } {
    const { values, weights } = this;
    const total = sum(weights);
    const mean = values[0] + dot(weights, values.map((value) => value - values[0])) / total;
    return { mean, variance: dot(weights, values.map((value) => (value - mean) ** 2)) / total };
  }

  /** One of `count` consecutive parts, as a sample of the whole. */
  block(index: number, count: number): WeightedSample {
    const size = this.values.length / count;
    const weights = this.weights.subarray(index * size, (index + 1) * size).map((weight) => weight * count);
    return new WeightedSample(this.values.subarray(index * size, (index + 1) * size), weights);
  }

  /** The value that is exceeded with this probability. Each value sits at the middle of its weight. */
  quantile(tail: number): number {
    const { values, weights, order } = this;
    let above = weights[order[0]] / 2;
    if (tail <= above) return values[order[0]];
    for (let k = 1; k < order.length; k++) {
      const gap = (weights[order[k - 1]] + weights[order[k]]) / 2;
      if (above + gap >= tail) {
        return values[order[k - 1]] + (tail - above) / gap * (values[order[k]] - values[order[k - 1]]);
      }
      above += gap;
    }
    return values[order[order.length - 1]];
  }

  /** The change of that quantile for each unit of normal score. */
  slope(tail: number): number {
    const [inner, outer] = [-SLOPE_REACH, SLOPE_REACH].map((move) => this.quantile(normalCdf(-indexOf(tail) - move)));
    return (outer - inner) / (2 * SLOPE_REACH);
  }

  /** The probability above a level, and the variance that it has if the draws are independent. */
  exceedance(level: number): { probability: number; variance: number } {
    let probability = 0;
    let squares = 0;
    for (let i = 0; i < this.values.length; i++) {
      if (this.values[i] <= level) continue;
      probability += this.weights[i];
      squares += this.weights[i] ** 2;
    }
    return { probability, variance: Math.max(0, squares - probability ** 2 / this.values.length) };
  }

  /** The mean of the tail, and its variance likewise. */
  tailMean(tail: number): { value: number; variance: number } {
    const level = this.quantile(tail);
    const terms = this.values.map((value, i) => this.weights[i] * Math.max(0, value - level) / tail);
    const excess = sum(terms);
    return { value: level + excess, variance: Math.max(0, dot(terms, terms) - excess ** 2 / terms.length) };
  }
}
