// The solvers in this folder are the thesis' competitors. They serve the comparisons, and `optimize` never runs them.

import type { Stream } from "../../src/numerics/random.ts";
import type { Oracle } from "../../src/methods/oracle.ts";

export interface BaselineSettings {
  start: number[];
  isInteger?: readonly boolean[];
  random: Stream;
  /** Told the point that the solver would return if it were stopped now. */
  onIteration(incumbent: { point: number[] }): void;
}

/** Minimizes the oracle's first output with the others at most 0, until its budget is spent. */
export type Baseline = (oracle: Oracle, settings: BaselineSettings) => Promise<unknown>;
