// Eigenvalues and eigenvectors of a symmetric matrix: Householder's reduction, then the implicit QR iteration.

import { copy, fromRows, identity, type Matrix, row } from "./matrix.ts";
import { argMax, dot, norm, tabulate } from "./vector.ts";

/** Eigenvalues in descending order, and the eigenvectors as rows, each with its largest entry positive. */
export interface Spectrum {
  values: number[];
  vectors: Matrix;
}

/** T = Q A Q' with T tridiagonal. */
function tridiagonalize(matrix: Matrix): { diagonal: number[]; off: number[]; q: Matrix } {
  const n = matrix.rows;
  const a = copy(matrix);
  const q = identity(n);
  const off = tabulate(n, () => 0);
  const reflectors: Float64Array[] = [];
  const tail = (of: Matrix, i: number, k: number): Float64Array => row(of, i).subarray(k + 1);
  for (let k = 0; k < n - 1; k++) {
    const v = tail(a, k, k).slice();
    const length = norm(v);
    off[k] = v[0] > 0 ? -length : length;
    v[0] -= off[k];
    const scale = Math.SQRT2 / norm(v);
    reflectors.push(v);
    if (!(scale < Infinity)) {
      v.fill(0);
      continue;
    }
    for (let i = 0; i < v.length; i++) v[i] *= scale;
    const p = v.map((_, i) => dot(tail(a, k + 1 + i, k), v));
    const half = dot(p, v) / 2;
    const w = p.map((value, i) => value - half * v[i]);
    for (let i = 0; i < v.length; i++) {
      const line = tail(a, k + 1 + i, k);
      for (let j = 0; j < v.length; j++) line[j] -= v[i] * w[j] + w[i] * v[j];
    }
  }
  for (let k = n - 2; k >= 0; k--) {
    const v = reflectors[k];
    for (let i = k + 1; i < n; i++) {
      const line = tail(q, i, k);
      const overlap = dot(line, v);
      for (let j = 0; j < v.length; j++) line[j] -= overlap * v[j];
    }
  }
  return { diagonal: tabulate(n, (i) => a.data[i * n + i]), off, q };
}

/** One QR step with Wilkinson's shift on rows `low` to `high` of T, chasing the bulge down and turning Q with it. */
function chase(d: number[], e: number[], q: Matrix, low: number, high: number): void {
  const half = (d[high - 1] - d[high]) / 2;
  const last = e[high - 1];
  let x = d[low] - d[high] + last * last / (half + (half < 0 ? -1 : 1) * Math.hypot(half, last));
  let bulge = e[low];
  for (let k = low; k < high; k++) {
    const length = Math.hypot(x, bulge);
    const c = length ? x / length : 1;
    const s = length ? bulge / length : 0;
    if (k > low) e[k - 1] = length;
    const shift = s * (s * (d[k + 1] - d[k]) + 2 * c * e[k]);
    x = e[k] = c * s * (d[k + 1] - d[k]) + (c * c - s * s) * e[k];
    d[k] += shift;
    d[k + 1] -= shift;
    if (k + 1 < high) [bulge, e[k + 1]] = [s * e[k + 1], c * e[k + 1]];
    const upper = row(q, k);
    const lower = row(q, k + 1);
    for (let j = 0; j < upper.length; j++) {
      const above = upper[j];
      upper[j] = c * above + s * lower[j];
      lower[j] = c * lower[j] - s * above;
    }
  }
}

export function symmetricEigen(matrix: Matrix): Spectrum {
  const n = matrix.rows;
  const { diagonal: d, off: e, q } = tridiagonalize(matrix);
  const negligible = Number.EPSILON * d.reduce((most, value, i) => Math.max(most, Math.abs(value) + Math.abs(e[i])), 0);
  let high = n - 1;
  for (let steps = 0; high > 0 && steps < 50 * n; steps++) {
    let low = high;
    while (low > 0 && Math.abs(e[low - 1]) > negligible) low--;
    if (low === high) high--;
    else chase(d, e, q, low, high);
  }
  const order = tabulate(n, (i) => i).sort((i, j) => d[j] - d[i]);
  return { values: order.map((i) => d[i]), vectors: fromRows(order.map((i) => withPositivePeak(row(q, i))), n) };
}

/** The vector or its negative, whichever has its largest entry positive. */
export function withPositivePeak(vector: Float64Array): Float64Array {
  return vector[argMax(vector.map(Math.abs))] < 0 ? vector.map((value) => -value) : vector;
}

/**
 * Orthonormal rows that span the given ones in order, leaving out those that add less than `tolerance` of their length.
 */
export function orthonormalRows(vectors: Matrix, tolerance: number = 1e-9): { basis: Matrix; kept: number[] } {
  const units: Float64Array[] = [];
  const kept: number[] = [];
  for (let i = 0; i < vectors.rows; i++) {
    const rest = row(vectors, i).slice();
    const before = norm(rest);
    // The second pass removes what round-off left of the first.
    removeOverlaps(rest, [...units, ...units]);
    const length = norm(rest);
    if (length > tolerance * before) units[kept.push(i) - 1] = rest.map((value) => value / length);
  }
  return { basis: fromRows(units, vectors.columns), kept };
}

/** Takes each unit vector out of `rest` in turn. One loop subtracts the last and finds the overlap with the next. */
function removeOverlaps(rest: Float64Array, units: Float64Array[]): void {
  let overlap = 0;
  for (let k = 0; k <= units.length && units.length > 0; k++) {
    const last = units[Math.max(0, k - 1)];
    const next = units[Math.min(k, units.length - 1)];
    let total = 0;
    for (let j = 0; j < rest.length; j++) total += (rest[j] -= overlap * last[j]) * next[j];
    overlap = total;
  }
}
