// Minimum Frobenius norm models (thesis 8.5 and 14.8): of the quadratics that fit the nodes, the one whose Hessian
// changes least.
//
//   m  nodes   X  m x (n + 1)  their constant and linear terms   S  m x s  their second-order terms, scaled so that
//                                                                          the coefficients' length is the Hessian's norm
// The change is S' w, where (S S') w + X c = r and X' w = 0. Adding X X' to S S' alters neither w nor c, and makes the
// matrix definite for any poised set. So w = W r and c = C r for matrices W and C that depend on the nodes alone.

import { choleskyWithJitter, invertFactored, multiply, multiplyTransposed } from "../../../numerics/linear_algebra.ts";
import { addToDiagonal, copy, fromRows, type Matrix, row, times, transpose } from "../../../numerics/matrix.ts";
import { basisMatrix, type Monomial, monomialsUpTo, Polynomial } from "../../../numerics/polynomial.ts";
import { minimizeInBox } from "../../../numerics/solvers/box_minimizer.ts";
import { convexFactor } from "../../../numerics/solvers/smooth_function.ts";
import { addScaled, dot, maxNorm, tabulate } from "../../../numerics/vector.ts";

function invert(a: Matrix): Matrix {
  // The tiny shift leaves a variable that no node has moved with a slope of 0 instead of none.
  const factor = choleskyWithJitter(addToDiagonal(a, 1e-100));
  // Among integers, nodes can be so far from poised that round-off makes the matrix indefinite.
  return invertFactored(factor?.lower ?? convexFactor(a, 1e-10 * maxNorm(a.data)));
}

/** The factor on a term under which the length of the second-order coefficients is the Hessian's Frobenius norm. */
function scaleOf(term: Monomial): number {
  if (term.length < 2) return 1;
  return term[0] === term[1] ? 0.5 : Math.SQRT1_2;
}

/** The interpolation problem of one set of nodes. */
export class Interpolation {
  readonly basis: Monomial[];
  /** Row j holds the coefficients of the Lagrange polynomial of node j. */
  readonly lagrange: Matrix;
  readonly #terms: Matrix;
  /** W: the squared norm of the Hessian's change is r' W r. */
  readonly #bending: Matrix;

  constructor(nodes: number[][]) {
    const n = nodes[0].length;
    const basis = monomialsUpTo(n, 2);
    const terms = basisMatrix(basis, nodes);
    this.basis = basis;
    this.#terms = terms;

    const scales = basis.map(scaleOf);
    const scaled = fromRows(nodes.map((_, j) => row(terms, j).map((value, k) => value * scales[k])));
    const linear = fromRows(nodes.map((u) => [1, ...u]));

    const inverse = invert(multiplyTransposed(scaled, scaled));
    const spread = multiply(inverse, linear);
    const toLinear = multiply(spread, invert(multiply(transpose(linear), spread)));
    const bending = multiplyTransposed(toLinear, spread);
    bending.data.set(addScaled(inverse.data, -1, bending.data));
    this.#bending = bending;

    const second = multiply(bending, scaled);
    this.lagrange = fromRows(
      nodes.map((_, j) => basis.map((_, k) => k <= n ? row(toLinear, j)[k] : row(second, j)[k] * scales[k])),
    );
  }

  /** The shifts, each within its tolerance, that let the residuals be fitted with the least change (14.8). */
  #leastBendingShifts(residuals: number[], tolerances: number[]): number[] {
    const unit = maxNorm(tolerances);
    const hessian = copy(this.#bending);
    // The small ridge picks, of the shifts that bend equally little, the least.
    addToDiagonal(hessian, 1e-6 * maxNorm(hessian.data) + 1e-12);
    const pull = times(this.#bending, residuals.map((r) => r / unit));
    const box = { lower: tolerances.map((t) => -t / unit), upper: tolerances.map((t) => t / unit) };
    const { x } = minimizeInBox(
      (shifts) => {
        const gradient = addScaled(pull, 1, times(hessian, shifts));
        return { value: (dot(gradient, shifts) + dot(pull, shifts)) / 2, derivatives: () => ({ gradient, hessian }) };
      },
      residuals.map(() => 0),
      box,
      { tolerance: 1e-6, maxIterations: 15 },
    );
    return x.map((shift) => shift * unit);
  }

  /**
   * The quadratic within `tolerances` of the values whose second-order coefficients are nearest those of `previous`.
   */
  fit(values: number[], tolerances: number[], previous?: Float64Array): Polynomial {
    const start = Float64Array.from(this.basis, (term, k) => term.length === 2 ? previous?.[k] ?? 0 : 0);
    start[0] = values[0];

    let residuals = addScaled(values, -1, times(this.#terms, start));
    if (maxNorm(tolerances) > 0) residuals = addScaled(residuals, 1, this.#leastBendingShifts(residuals, tolerances));
    const change = times(transpose(this.lagrange), residuals);
    return new Polynomial(this.basis, start.map((coefficient, k) => coefficient + change[k]));
  }

  /** The value of each node's Lagrange polynomial (rows) at each point (columns). */
  lagrangeAt(points: number[][]): number[][] {
    const values = multiplyTransposed(this.lagrange, basisMatrix(this.basis, points));
    return tabulate(values.rows, (j) => Array.from(row(values, j)));
  }
}
