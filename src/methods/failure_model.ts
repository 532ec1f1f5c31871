// Learns where a model fails.

import type { Matrix } from "../numerics/matrix.ts";
import { fitProcess } from "../surrogates/fit.ts";
import type { GaussianProcess } from "../surrogates/gaussian_process.ts";

/**
 * A process that is positive where runs fail. Its estimated noise lets failures by chance, which
 * have no pattern, leave all designs equally likely to succeed. A quick fit only adjusts the parameters of `previous`.
 */
export function fitFailures(
  points: Matrix,
  hasFailed: boolean[],
  previous: GaussianProcess | undefined,
  isQuick: boolean,
  choices: readonly number[],
): GaussianProcess {
  return fitProcess({ points, values: hasFailed.map((failed) => failed ? 1 : -1) }, {
    kernel: { family: "matern", nu: 1.5 },
    lengthScaleDoubt: 0.8,
    tolerance: 0.01,
    choices,
    estimateNugget: true,
    starts: previous && isQuick ? 0 : 1,
    previous: previous?.prior,
  });
}
