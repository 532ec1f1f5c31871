// Optimal design: the candidates that most reduce what the models' errors are expected to cost.
//
// An error in a constraint's value costs its multiplier times the margin that it forces. An error e in the gradient of
// the Lagrangian moves the solution and costs e' H^-1 e / 2, with H the curvature along the active constraints. Both
// are sums of posterior variances, so the fall that one more observation brings has a closed form.

import { multiplyTransposed, solveRows, solveUpper } from "../../../numerics/linear_algebra.ts";
import { fromRows, type Matrix, row, rowSquares, times, transpose } from "../../../numerics/matrix.ts";
import { basisGradients, basisMatrix } from "../../../numerics/polynomial.ts";
import type { Stream } from "../../../numerics/random.ts";
import { addScaled, argMax, maxNorm, tabulate } from "../../../numerics/vector.ts";
import type { Regression } from "./regression.ts";

/** Each pick of a candidate multiplies its remainder's variance by this, which discourages repeating it. */
const REPEAT_PENALTY = 3;

/** What is to be learned about one output. */
export interface Goal {
  regression: Regression;
  /** The variance of one more observation. */
  noise: number;
  /** The cost of a unit of variance in its value at the focus. */
  valueCost: number;
  /** The same for its gradient, measured by H^-1. */
  gradientCost: number;
}

/** Offsets from the centre to choose among: none, the axes, and directions drawn evenly and by how flat they are. */
export function candidateOffsets(curvature: Matrix, random: Stream): number[][] {
  const n = curvature.rows;
  const offsets = [tabulate(n, () => 0)];
  for (let i = 0; i < n; i++) for (const reach of [1, -1, 0.5, -0.5]) offsets.push(offsets[0].with(i, reach));
  for (let k = 0; k < 12 + 2 * n; k++) {
    const draw = tabulate(n, () => random.normal());
    const direction = k % 2 ? draw : Array.from(solveUpper(curvature, draw));
    const reach = [1, 0.6, 0.3][k % 3] / maxNorm(direction);
    offsets.push(direction.map((d) => d * reach), direction.map((d) => -d * reach));
  }
  return offsets;
}

/** One output's posterior at the candidates, updated as they are picked. All in the regression's units. */
class Forecast {
  /** Rows whose products are covariances: one for each candidate. */
  readonly #roots: Matrix;
  /** The covariance of each candidate (rows) with each quantity that costs (columns). */
  readonly #shared: Matrix;
  readonly #variances: Float64Array;
  readonly #updates: Float64Array[] = [];
  readonly #noise: number;
  /** A remainder does not average out, so the same point again is worth less than its variance suggests. */
  readonly #remainders: number[];

  constructor(
    { regression, noise, valueCost, gradientCost }: Goal,
    terms: Matrix,
    quantities: Matrix,
    offsets: number[][],
  ) {
    const { lower, target: { scale } } = regression;
    const weighted = tabulate(quantities.rows, (i) => {
      const weight = scale * Math.sqrt(i === 0 ? valueCost : gradientCost);
      return row(quantities, i).map((value) => value * weight);
    });
    this.#roots = solveRows(lower, terms);
    this.#shared = multiplyTransposed(this.#roots, solveRows(lower, fromRows(weighted)));
    this.#variances = rowSquares(this.#roots);
    this.#noise = noise / scale ** 2 + 1e-12;
    this.#remainders = offsets.map((u) => regression.remainderAt(u) / scale ** 2);
  }

  #totalVariance(c: number): number {
    return Math.max(0, this.#variances[c]) + this.#noise + this.#remainders[c];
  }

  addGains(gains: Float64Array): void {
    rowSquares(this.#shared).forEach((squares, c) => gains[c] += squares / this.#totalVariance(c));
  }

  pick(chosen: number): void {
    const update = times(this.#roots, row(this.#roots, chosen));
    const spread = Math.sqrt(this.#totalVariance(chosen));
    for (const earlier of this.#updates) {
      for (let c = 0; c < update.length; c++) update[c] -= earlier[chosen] * earlier[c];
    }

    const { columns, data } = this.#shared;
    const learned = row(this.#shared, chosen).slice();
    for (let c = 0; c < update.length; c++) {
      const share = update[c] / spread;
      update[c] = share;
      this.#variances[c] -= share * share;
      for (let i = 0; i < columns; i++) data[c * columns + i] -= share * learned[i] / spread;
    }

    this.#updates.push(update);
    this.#remainders[chosen] *= REPEAT_PENALTY;
  }
}

/**
 * Picks `count` of the candidates, one after another, and returns their indices. `curvature` is the Cholesky factor of
 * H. The focus and the candidates are in the regressions' coordinates.
 */
export function pickPoints(
  goals: Goal[],
  focus: number[],
  curvature: Matrix,
  candidates: number[][],
  count: number,
  mayRepeat: boolean,
): number[] {
  const { basis } = goals[0].regression.prior;
  const terms = basisMatrix(basis, candidates);
  const gradients = transpose(solveRows(curvature, transpose(basisGradients(basis, focus))));
  const quantities = fromRows([basisMatrix(basis, [focus]).data, ...tabulate(focus.length, (i) => row(gradients, i))]);
  const offsets = candidates.map((u) => addScaled(u, -1, focus));
  const forecasts = goals.map((goal) => new Forecast(goal, terms, quantities, offsets));

  const picks: number[] = [];
  while (picks.length < (mayRepeat ? count : Math.min(count, candidates.length))) {
    const gains = new Float64Array(candidates.length);
    for (const forecast of forecasts) forecast.addGains(gains);
    if (!mayRepeat) {
      for (const earlier of picks) gains[earlier] = -1;
    }
    picks.push(argMax(gains));
    for (const forecast of forecasts) forecast.pick(picks.at(-1)!);
  }
  return picks;
}
