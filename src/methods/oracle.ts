// A problem as the methods see it: minimize output 0 with every other output at most 0, from noisy estimates.

import type { Box } from "../numerics/solvers/smooth_function.ts";
import type { AllowedPoints } from "../problem/design/allowed.ts";

/** One estimate of all outputs at one point. */
export interface Observation {
  values: number[];
  /** The variance of each value's error, independent from one observation to the next. 0 for an exact value. */
  variances: number[];
}

/** Where observations come from. */
export interface Oracle {
  /** The bounds, with `lower` below `upper` in every variable. */
  readonly box: Box;
  /** The points of the box that may be observed, if not all may. */
  readonly allowed?: AllowedPoints;
  /** The number of samples behind one observation, which tells how well its variances are known. */
  readonly samples: number;
  /** How many more observations the budget allows. */
  readonly remaining: number;
  /**
   * One observation at each point, or undefined where the model fails. A point may be listed more than once.
   * The list comes back short if the budget runs out.
   */
  observe(points: readonly number[][]): Promise<(Observation | undefined)[]>;
}

/** A method's best point so far, with what it believes of the outputs there. */
export interface Incumbent extends Observation {
  point: number[];
}
