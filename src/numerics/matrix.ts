// The dense matrix type and the operations on it that cost no more than reading it.

import { typed, type Vector } from "./vector.ts";

/** A dense matrix, stored row after row. */
export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly data: Float64Array;
}

/** A matrix of zeros. */
export function zeros(rows: number, columns: number): Matrix {
  return { rows, columns, data: new Float64Array(rows * columns) };
}

/** The identity matrix. */
export function identity(size: number): Matrix {
  return addToDiagonal(zeros(size, size), 1);
}

/** The matrix with these rows. */
export function fromRows(rows: readonly Vector[], columns: number = rows[0]?.length ?? 0): Matrix {
  const result = zeros(rows.length, columns);
  rows.forEach((values, i) => result.data.set(values, i * columns));
  return result;
}

/** A copy that shares nothing with `a`. */
export function copy(a: Matrix): Matrix {
  return { rows: a.rows, columns: a.columns, data: a.data.slice() };
}

/** A view of one row. */
export function row(a: Matrix, index: number): Float64Array {
  return a.data.subarray(index * a.columns, (index + 1) * a.columns);
}

/** The transpose. */
export function transpose({ rows, columns, data }: Matrix): Matrix {
  const result = zeros(columns, rows), out = result.data;
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) out[j * rows + i] = data[i * columns + j];
  return result;
}

/** Adds one number, or one for each row, to the diagonal of `a` itself, and returns `a`. */
export function addToDiagonal(a: Matrix, values: number | Vector): Matrix {
  for (let i = 0; i < a.rows; i++) a.data[i * a.columns + i] += typeof values === "number" ? values : values[i];
  return a;
}

/** Adds factor v v' to `a` itself. */
export function addOuterProduct(a: Matrix, factor: number, vector: Vector): void {
  const { rows: n, data } = a, v = typed(vector);
  for (let i = 0; i < n; i++) {
    const scaled = factor * v[i];
    if (scaled !== 0) { for (let j = 0; j < n; j++) data[i * n + j] += scaled * v[j]; }
  }
}

/** A v. */
export function times({ rows, columns, data }: Matrix, vector: Vector): Float64Array {
  const result = new Float64Array(rows), v = typed(vector);
  for (let i = 0, at = 0; i < rows; i++) {
    let total = 0;
    for (let j = 0; j < columns; j++) total += data[at++] * v[j];
    result[i] = total;
  }
  return result;
}

/** A' v. */
export function transposeTimes({ rows, columns, data }: Matrix, v: Vector): Float64Array {
  const result = new Float64Array(columns);
  for (let i = 0, at = 0; i < rows; i++) {
    const factor = v[i];
    for (let j = 0; j < columns; j++) result[j] += data[at++] * factor;
  }
  return result;
}

/** The squared length of each row. */
export function rowSquares({ rows, columns, data }: Matrix): Float64Array {
  const result = new Float64Array(rows);
  for (let i = 0, at = 0; i < rows; i++) {
    let total = 0;
    for (let j = 0; j < columns; j++, at++) total += data[at] * data[at];
    result[i] = total;
  }
  return result;
}
