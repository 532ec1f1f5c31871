// What is believed of one measure at one design, whatever the belief rests on.

import { normalCdf } from "../numerics/special.ts";

/**
 * What an estimate rests on: "exact" for a value with no error, "runs" for fresh samples at this design, "checked" for
 * a model that fresh runs at this design bore out, and "model" for one that was not checked.
 */
export type Basis = "exact" | "runs" | "checked" | "model";

/** One measure's estimate. `probabilitySatisfied` overrides the one that a normal error gives. */
export interface Reading {
  value: number;
  variance: number;
  probabilitySatisfied?: number;
  basis?: Basis;
}

/** The probability that a quantity is at most 0, given an estimate of it with a normal error. */
export function probabilityAtMostZero(value: number, variance: number): number {
  return variance > 0 ? normalCdf(-value / Math.sqrt(variance)) : Number(value <= 0);
}
