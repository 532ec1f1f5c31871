// The correction of a tail for a model with randomness of its own, which no choice of inputs can steer into its tail.
//
// The residuals' law is added to that of the predictions. Beyond what the runs show it is taken to fall off
// exponentially, which is right for a skewed noise and errs on the safe side for a normal one.

import type { Appraisal } from "../../methods/surrogate/measures/appraisal.ts";
import { BLOCKS } from "../../methods/surrogate/measures/mixture.ts";
import { Summary } from "../../methods/surrogate/measures/summary.ts";
import { WeightedSample } from "../../methods/surrogate/measures/weighted_sample.ts";
import { average, sampleVariance, tabulate } from "../../numerics/vector.ts";
import type { Correction } from "./corrections.ts";

/** The largest half of the residuals make the tail, but no more than this many. */
const MOST_IN_TAIL = 40;
/** The law is stood for by nodes: some for its bulk, and some for its tail, each so many decay lengths long. */
const NODES = { bulk: 6, tail: 26, length: 0.7 };

interface Node {
  value: number;
  weight: number;
}

/** `stretch` multiplies the tail's decay length. `sorted` falls. */
function nodesOf(sorted: number[], inTail: number, stretch: number): Node[] {
  const share = inTail / sorted.length;
  const threshold = sorted[inTail];
  const decay = stretch * (average(sorted.slice(0, inTail)) - threshold);
  const tail = tabulate(NODES.tail, (k) => ({
    value: threshold + decay * NODES.length * (k + 0.5),
    weight: share * Math.exp(-k * NODES.length) * -Math.expm1(-NODES.length),
  }));
  const bulk = tabulate(NODES.bulk, (k) => ({
    value: sorted[inTail + Math.floor((k + 0.5) / NODES.bulk * (sorted.length - inTail))],
    weight: (1 - share) / NODES.bulk,
  }));
  return [...tail, ...bulk];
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
  const inTail = Math.min(MOST_IN_TAIL, Math.floor(sorted.length / 2));
  const part = summary.sample.values.length < BLOCKS ? summary.sample : summary.sample.block(0, BLOCKS);
  const statisticOf = (sample: WeightedSample): number => new Summary(goal, sample, summary.tail).statistic;
  const [usual, longer] = [1, 1 + 1 / Math.sqrt(inTail)].map((stretch) =>
    statisticOf(blurred(part, nodesOf(sorted, inTail, stretch)))
  );
  return {
    shift: usual - statisticOf(part),
    error: Math.hypot(longer - usual, Math.sqrt(sampleVariance(residuals) / residuals.length)),
    freedom: residuals.length - 1,
  };
}
