// Any measure of a column given others: its predicted mean, plus the residuals of the rows nearby.

import { rangeOf } from "../../estimators/histogram.ts";
import type { Reading } from "../../estimators/reading.ts";
import { tailOf } from "../../estimators/tails.ts";
import { measureOf } from "../../estimators/tally.ts";
import { squaredDistances } from "../../numerics/correlation.ts";
import { type Matrix, pickColumns, pickRows, rowRange } from "../../numerics/matrix.ts";
import { average, clamp, dot, sum, tabulate } from "../../numerics/vector.ts";
import { nearestDistances } from "../../methods/plom/diagnostics.ts";
import { isProbability, type Measure } from "../../problem/measures.ts";
import { KernelRegression, sizeRegression } from "../../surrogates/kernel_regression.ts";
import type { Predictor } from "./predictors.ts";

/** The law of the residuals around a point: those of the data, weighted by nearness. */
class ResidualLaw {
  readonly #regression: KernelRegression;
  /** In ascending order, with their standardised points. */
  readonly #residuals: number[];
  readonly #points: Matrix;

  constructor(all: Matrix, residuals: Float64Array) {
    const points = rowRange(all, 0, residuals.length);
    this.#regression = sizeRegression(points, residuals);
    const order = tabulate(points.rows, (i) => i).sort((i, j) => residuals[i] - residuals[j]);
    this.#residuals = order.map((i) => residuals[i]);
    this.#points = this.#regression.standardise(pickRows(points, order));
  }

  /** `count` evenly spaced quantiles less their mean, and the number of rows that they are worth. */
  at(point: Matrix, count: number): { quantiles: Float64Array; worth: number } {
    const squares = squaredDistances(this.#regression.standardise(point), this.#points).data;
    const least = squares.reduce((a, b) => Math.min(a, b));
    const sharpness = 0.5 / this.#regression.smoothness.bandwidth ** 2;
    const weights = squares.map((square) => Math.exp((least - square) * sharpness));
    const total = sum(weights);

    const quantiles = new Float64Array(count);
    // Each residual sits at the middle of its weight, and the quantiles between them are interpolated.
    let j = 0;
    let at = weights[0] / 2;
    for (let k = 0; k < count; k++) {
      const level = (k + 0.5) / count * total;
      for (; j < weights.length - 2 && at + (weights[j] + weights[j + 1]) / 2 < level; j++) {
        at += (weights[j] + weights[j + 1]) / 2;
      }
      const share = clamp(2 * (level - at) / (weights[j] + weights[j + 1]) || 0, 0, 1);
      quantiles[k] = this.#residuals[j] + share * (this.#residuals[j + 1] - this.#residuals[j]);
    }

    const mean = average(quantiles);
    return { quantiles: quantiles.map((value) => value - mean), worth: total * total / dot(weights, weights) };
  }
}

/** A value is below a threshold just if its negative is above the threshold's. */
function sampleReading(measure: Measure, values: Float64Array): Reading {
  if (measure.measure !== "probabilityBelow") return measureOf(measure, values);
  const mirrored = { measure: "probabilityAbove", of: measure.of, threshold: -measure.threshold } as const;
  return measureOf(mirrored, values.map((value) => -value));
}

/** How far a measure moves when the mean is off by `error`. `about` gives the measure around a mean. */
function movement(measure: Measure, about: (mean: number) => Reading, mean: number, error: number): number {
  // A probability moves with the mean by the density at its threshold; the others move with it, or not at all.
  if (isProbability(measure)) return (about(mean + error).value - about(mean - error).value) / 2;
  return measure.measure === "variance" || measure.measure === "standardDeviation" ? 0 : error;
}

/** One column as a function of the given ones. */
export class Conditional {
  #law: ResidualLaw | undefined;

  constructor(readonly points: Matrix, readonly predictor: Predictor) {}

  /** The measure at each row of `at`. */
  read(measure: Measure, at: Matrix): Reading[] {
    const { mean, variance } = this.predictor.predict(at);
    if (measure.measure === "mean") return tabulate(at.rows, (i) => ({ value: mean[i], variance: variance[i] }));

    this.#law ??= new ResidualLaw(this.points, this.predictor.residuals);
    const law = this.#law;
    const count = clamp(Math.ceil(10 / (tailOf(measure) ?? 1)), 400, 5000);
    return tabulate(at.rows, (i) => {
      const { quantiles, worth } = law.at(rowRange(at, i, i + 1), count);
      const about = (centre: number): Reading => sampleReading(measure, quantiles.map((value) => centre + value));
      const own = about(mean[i]);
      const moved = movement(measure, about, mean[i], Math.sqrt(variance[i]));
      return { value: own.value, variance: own.variance * count / worth + moved ** 2 };
    });
  }
}

/**
 * A warning if the point is farther from the data than nearly any row is from its neighbour, or outside their range.
 */
export function remotenessWarnings(points: Matrix, point: Matrix, names: readonly string[]): string[] {
  const scale = new KernelRegression(points, new Float64Array(points.rows), { bandwidth: 1, degree: 0 });
  const data = scale.standardise(points);
  const spacings = nearestDistances(rowRange(data, 0, 500), data, true).sort((a, b) => a - b);
  const usual = spacings[Math.floor(0.95 * (spacings.length - 1))];
  const [distance] = nearestDistances(scale.standardise(point), data);

  const outside = names.filter((_, j) => {
    const { min, max } = rangeOf(pickColumns(points, [j]).data);
    const slack = (max - min) / 20;
    return point.data[j] < min - slack || point.data[j] > max + slack;
  });
  if (outside.length > 0) {
    return [`The point is outside the data's range in ${outside.join(" and ")}, so its estimates are extrapolations.`];
  }
  if (distance <= 1.5 * usual) return [];
  const ratio = (distance / usual).toFixed(1);
  return [`The point is far from the data: ${ratio} times the widest usual gap between rows. Check it with a run.`];
}
