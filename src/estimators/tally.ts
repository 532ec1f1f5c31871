// Collects the runs at one design and turns them into estimates of the measures.

import type { RunBatch } from "../evaluators/evaluator.ts";
import type { Measure } from "../problem/measures.ts";
import { estimateFromMoments, isMomentMeasure } from "./moment_measures.ts";
import { mergeMoments, type Moments, momentsOf, NO_MOMENTS } from "./moments.ts";
import { estimateCvar, estimateExtreme, estimateProbability, estimateQuantile } from "./order_measures.ts";
import { type SampleEstimate, unbiased } from "./sample_estimate.ts";

/** The measure of an output that always has this value. */
export function exactEstimate(measure: Measure, value: number): SampleEstimate {
  if (measure.measure === "probabilityAbove") return unbiased(Number(value > measure.threshold), 0);
  return unbiased(measure.measure === "variance" || measure.measure === "standardDeviation" ? 0 : value, 0);
}

/** The successful runs at one design. Samples are kept only for the outputs that a measure needs in order. */
export class Tally {
  readonly #moments: Moments[];
  readonly #kept: (Float64Array[] | undefined)[];

  constructor(readonly outputs: readonly string[], measures: readonly Measure[]) {
    this.#moments = outputs.map(() => NO_MOMENTS);
    this.#kept = outputs.map((name) => measures.some((m) => m.of === name && !isMomentMeasure(m)) ? [] : undefined);
  }

  get count(): number {
    return this.#moments[0].count;
  }

  add({ outputs, failures, count }: RunBatch): this {
    outputs.forEach((column, k) => {
      const made = column.subarray(0, count), values = failures.length ? made.filter(Number.isFinite) : made;
      this.#moments[k] = mergeMoments(this.#moments[k], momentsOf(values));
      this.#kept[k]?.push(values);
    });
    return this;
  }

  /** The samples of a kept output, in ascending order. */
  sorted(output: string): Float64Array {
    const chunks = this.#kept[this.outputs.indexOf(output)]!, all = new Float64Array(this.count);
    chunks.reduce((at, chunk) => (all.set(chunk, at), at + chunk.length), 0);
    chunks.splice(0, chunks.length, all.sort());
    return all;
  }

  /** The mean of an output. */
  mean(output: string): number {
    return this.#moments[this.outputs.indexOf(output)].meanD;
  }

  /** A single sample is taken to be exact. */
  estimate(measure: Measure): SampleEstimate {
    if (this.count === 1) return exactEstimate(measure, this.mean(measure.of));
    if (isMomentMeasure(measure)) {
      return estimateFromMoments(measure, [this.#moments[this.outputs.indexOf(measure.of)]]);
    }
    const sorted = this.sorted(measure.of);
    switch (measure.measure) {
      case "quantile":
        return estimateQuantile(sorted, measure.p);
      case "cvar":
        return estimateCvar(sorted, measure.p);
      case "probabilityAbove":
        return estimateProbability(this.count - 1 - sorted.findLastIndex((x) => x <= measure.threshold), this.count);
      default:
        return estimateExtreme(sorted, measure.measure === "maximum" ? 1 : -1);
    }
  }
}
