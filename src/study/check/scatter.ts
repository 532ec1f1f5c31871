// The correction of a tail for a model with randomness of its own, which no choice of inputs can steer into its tail.
//
// The residuals' law is added to that of the predictions. Their upper half is taken to follow a Weibull law, which is
// right for an exponential noise and errs on the safe side for a normal one.

import type { Appraisal } from "../../methods/surrogate/measures/appraisal.ts";
import { BLOCKS } from "../../methods/surrogate/measures/mixture.ts";
import { Summary } from "../../methods/surrogate/measures/summary.ts";
import { WeightedSample } from "../../methods/surrogate/measures/weighted_sample.ts";
import { average, clamp, sampleVariance, tabulate } from "../../numerics/vector.ts";
import type { Correction } from "./corrections.ts";

/** The range of that law's shape. The upper end is a little longer in the tail than half a normal law. */
const SHAPE = { least: 0.6, most: 1.35 };
/** A Weibull law's shape is close to its coefficient of variation to this power (Justus, 1978). */
const SHAPE_POWER = -1.086;
/** The law is stood for by nodes: some for the lower half, and some for the upper, each so much of a log-probability. */
const NODES = { lower: 4, upper: 32, length: 0.5 };

interface Node {
  value: number;
  weight: number;
}

/** `sorted` falls. The upper half is taken to be wider and longer in the tail by `errors` standard errors. */
function nodesOf(sorted: number[], errors: number): Node[] {
  const half = Math.floor(sorted.length / 2);
  const middle = sorted[half];
  const excesses = sorted.slice(0, half).map((residual) => residual - middle);
  const doubt = errors / Math.sqrt(2 * half);
  const variation = (Math.sqrt(sampleVariance(excesses)) / average(excesses) || 1) * (1 + doubt);
  const shape = clamp(variation ** SHAPE_POWER, SHAPE.least, SHAPE.most);
  const scale = average(excesses.map((excess) => excess ** shape)) ** (1 / shape) * (1 + doubt);

  const upper = tabulate(NODES.upper, (k) => ({
    value: middle + scale * (NODES.length * (k + 0.5)) ** (1 / shape),
    weight: Math.exp(-k * NODES.length) * -Math.expm1(-NODES.length) / 2,
  }));
  const lower = tabulate(NODES.lower, (k) => ({
    value: sorted[half + Math.floor((k + 0.5) / NODES.lower * (sorted.length - half))],
    weight: 1 / NODES.lower / 2,
  }));
  return [...upper, ...lower];
}

function blurred({ values, weights }: WeightedSample, nodes: Node[]): WeightedSample {
  const size = values.length * nodes.length;
  const nodeAt = (i: number): Node => nodes[Math.floor(i / values.length)];
  return new WeightedSample(
    new Float64Array(size).map((_, i) => values[i % values.length] + nodeAt(i).value),
    new Float64Array(size).map((_, i) => weights[i % values.length] * nodeAt(i).weight),
  );
}

/** It needs at least three residuals. */
export function fromScatter({ goal, summary }: Appraisal, residuals: number[]): Correction {
  const sorted = residuals.toSorted((a, b) => b - a);
  const part = summary.sample.values.length < BLOCKS ? summary.sample : summary.sample.block(0, BLOCKS);
  const statisticOf = (sample: WeightedSample): number => new Summary(goal, sample, summary.tail).statistic;
  const [usual, longer] = [0, 1].map((errors) => statisticOf(blurred(part, nodesOf(sorted, errors))));
  return {
    shift: usual - statisticOf(part),
    error: Math.hypot(longer - usual, Math.sqrt(sampleVariance(residuals) / residuals.length)),
    freedom: residuals.length - 1,
  };
}
