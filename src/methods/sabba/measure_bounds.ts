// A measure over equally likely predictions, the most that it can be wrong if each is off by no more than its error,
// and where a run would help it most (Rivier and Congedo, 4.2).

import { average, clamp } from "../../numerics/vector.ts";
import type { Measure } from "../../problem/measures.ts";

function varianceOf(values: Float64Array): number {
  const mean = average(values);
  let total = 0;
  for (let i = 0; i < values.length; i++) total += (values[i] - mean) ** 2;
  return total / values.length;
}

function quantileOf(values: Float64Array, p: number): number {
  const sorted = values.toSorted();
  const place = p * (sorted.length - 1);
  const below = Math.floor(place);
  return sorted[below] + (place - below) * (sorted[Math.ceil(place)] - sorted[below]);
}

/** The values stand for the whole distribution, so no correction for a sample's size applies. */
export function statistic(measure: Measure, values: Float64Array): number {
  switch (measure.measure) {
    case "mean":
      return average(values);
    case "variance":
      return varianceOf(values);
    case "standardDeviation":
      return Math.sqrt(varianceOf(values));
    case "meanPlusSigma":
      return average(values) + measure.k * Math.sqrt(varianceOf(values));
    case "quantile":
      return quantileOf(values, measure.p);
    case "cvar": {
      const threshold = values.toSorted()[Math.floor(measure.p * values.length)];
      return threshold + average(values.map((value) => Math.max(0, value - threshold))) / (1 - measure.p);
    }
    case "probabilityAbove":
      return average(values.map((value) => Number(value > measure.threshold)));
    case "minimum":
      return values.reduce((a, b) => Math.min(a, b));
    case "maximum":
      return values.reduce((a, b) => Math.max(a, b));
    default:
      throw new TypeError(`A checked problem has no ${measure.measure}.`);
  }
}

/** Equation 3, which as printed has the values where their errors belong. */
export function halfWidth(measure: Measure, values: Float64Array, errors: Float64Array): number {
  const ofMean = average(errors);
  const kind = measure.measure;
  // The standard deviation is a norm of the centred values, so it moves by no more than that norm of the errors.
  const ofSigma = (): number => Math.sqrt(average(errors.map((error) => error * error)));
  if (kind === "mean") return ofMean;
  if (kind === "standardDeviation") return ofSigma();
  if (kind === "meanPlusSigma") return ofMean + Math.abs(measure.k) * ofSigma();
  if (kind === "variance") {
    const mean = average(values);
    return average(errors.map((error, i) => (error + ofMean) * (error + ofMean + 2 * Math.abs(values[i] - mean))));
  }

  // The others never fall when a value rises.
  const [low, centre, high] = [-1, 0, 1].map((side) =>
    statistic(measure, values.map((value, i) => value + side * errors[i]))
  );
  return Math.max(centre - low, high - centre);
}

/** The value of the output at which a threshold, a quantile or an extreme is decided. */
function decisiveLevel(measure: Measure, values: Float64Array): number {
  if ("threshold" in measure) return measure.threshold;
  if ("p" in measure) return quantileOf(values, measure.p);
  return statistic(measure, values);
}

/**
 * Equation 4: each error, by the chance that its value bears on the measure. The inputs were drawn from their density,
 * which stands for that factor. The paper's criteria for extremes and quantiles lack the error, and so return to known
 * points.
 */
export function refinementCriterion(measure: Measure, values: Float64Array, errors: Float64Array): Float64Array {
  const kind = measure.measure;
  if (kind === "mean" || kind === "variance" || kind === "standardDeviation" || kind === "meanPlusSigma") return errors;

  const level = decisiveLevel(measure, values);
  return errors.map((error, i) => {
    const above = clamp((values[i] + error - level) / (2 * error) || 0, 0, 1);
    if (kind === "minimum") return error * (1 - above);
    if (kind === "maximum" || kind === "cvar") return error * above;
    return error * (above * (1 - above));
  });
}
