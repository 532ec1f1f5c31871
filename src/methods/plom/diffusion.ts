// The diffusion-maps basis: the leading eigenvectors of a random walk among the data (Ghanem and Soize, appendix A).
//
// The N x N matrix of the walk is never formed. A product with it is a Gaussian-weighted mean, so subspace iteration
// needs memory for a few vectors only.

import { permutation } from "../../numerics/designs.ts";
import { orthonormalRows, symmetricEigen } from "../../numerics/eigen.ts";
import { GaussianSum } from "../../numerics/gaussian_sum.ts";
import { multiply, multiplyTransposed } from "../../numerics/linear_algebra.ts";
import { mapEntries, type Matrix, pickRows, row, rowRange, transpose, zeros } from "../../numerics/matrix.ts";
import { Streams } from "../../numerics/random.ts";
import { addScaled, clamp, norm } from "../../numerics/vector.ts";

/** Eigenvalues in descending order, and their eigenvectors as rows. The first is 1, with a constant vector. */
export interface Diffusion {
  values: number[];
  vectors: Matrix;
}

/** An eigenvalue below this share of the second marks the gap at which the basis is cut. */
const GAP = 0.1;

/** The first `count` eigenpairs for the kernel exp(-distance^2 / (4 epsilon)); fewer if the rest are round-off. */
export function diffusionMap(coordinates: Matrix, epsilon: number, count: number, tolerance: number = 1e-6): Diffusion {
  const { rows: n, columns: nu, data } = coordinates;
  const width = Math.sqrt(2 * epsilon);
  const random = new Streams("diffusion").at(0);
  const size = Math.min(n, count + clamp(count, 12, 24));
  const degrees = new GaussianSum(coordinates, zeros(n, 0), width);
  // Multiplying by the roots of the degrees makes the walk symmetric.
  const roots = degrees.at(coordinates).logSums().map((log) => Math.exp(log / 2));
  const unscale = (vectors: Matrix): Matrix => mapEntries(vectors, (value, i) => value / roots[i]);

  // A wide kernel's leading eigenvectors are close to the constant and the coordinates.
  const guess = (i: number, k: number): number => {
    if (k === 0) return 1;
    return k <= nu ? data[i * nu + k - 1] : random.normal();
  };
  let block = mapEntries(zeros(size, n), (_, i, k) => roots[i] * guess(i, k));

  // Where the cut falls inside a cluster of eigenvalues, convergence is slow and any vectors of the cluster will do.
  for (let passes = clamp(2e9 / (n * n * size), 4, 60);; passes--) {
    const { basis } = orthonormalRows(block, 1e-13);
    const walk = new GaussianSum(coordinates, transpose(unscale(basis)), width, "double", degrees.order);
    const { means } = walk.at(coordinates);
    const images = mapEntries(transpose(means), (value, i) => value * roots[i]);
    const { values, vectors: turn } = symmetricEigen(multiplyTransposed(images, basis));
    const vectors = multiply(turn, basis);
    block = multiply(turn, images);

    const leading = values.slice(0, count);
    const isDone = leading.every((value, k) =>
      norm(addScaled(row(block, k), -value, row(vectors, k))) <= tolerance * value + 1e-12
    );
    if (isDone || passes <= 1) return { values: leading, vectors: unscale(rowRange(vectors, 0, count)) };
  }
}

/** About the least epsilon at which the spectrum falls by a decade after its first nu + 1 values. */
export function chooseEpsilon(coordinates: Matrix): number {
  const nu = coordinates.columns;
  const some = permutation(coordinates.rows, new Streams("epsilon").at(0)).slice(0, Math.max(500, 4 * nu));
  const sample = pickRows(coordinates, some);
  let epsilon = 2;
  while (epsilon < 50 * nu) {
    const { values } = diffusionMap(sample, epsilon, nu + 2, 0.02);
    const ratio = (values[nu + 1] ?? 0) / values[1];
    if (ratio <= GAP) break;
    // For a wide kernel the ratio falls as 1 / epsilon.
    epsilon *= clamp(ratio / GAP, 1.3, 4);
  }
  return Number(epsilon.toPrecision(2));
}

/** The number of eigenvalues before the gap, the constant vector's included. */
export function countBeforeGap(values: readonly number[]): number {
  return values.filter((value) => value > GAP * values[1]).length;
}
