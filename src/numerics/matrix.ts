// The dense matrix type and the operations on it that cost no more than reading it.

import { tabulate, typed, type Vector } from "./vector.ts";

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
  const result = zeros(columns, rows);
  const out = result.data;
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
  const { rows: n, data } = a;
  const v = typed(vector);
  for (let i = 0; i < n; i++) {
    const scaled = factor * v[i];
    if (scaled !== 0) { for (let j = 0; j < n; j++) data[i * n + j] += scaled * v[j]; }
  }
}

/** A v. */
export function times({ rows, columns, data }: Matrix, vector: Vector): Float64Array {
  const result = new Float64Array(rows);
  const v = typed(vector);
  // Two rows at a time, as one sum waits for its own last addition. An odd last row is taken twice.
  for (let i = 0; i < rows; i += 2) {
    const next = Math.min(i + 1, rows - 1);
    const a = i * columns;
    const b = next * columns;
    let first = 0;
    let second = 0;
    for (let j = 0; j < columns; j++) first += data[a + j] * v[j], second += data[b + j] * v[j];
    result[i] = first, result[next] = second;
  }
  return result;
}

/** A' v. */
export function transposeTimes({ rows, columns, data }: Matrix, v: Vector): Float64Array {
  const result = new Float64Array(columns);
  let at = 0;
  for (let i = 0; i < rows; i++) {
    const factor = v[i];
    for (let j = 0; j < columns; j++) result[j] += data[at++] * factor;
  }
  return result;
}

/** The squared length of each row. */
export function rowSquares({ rows, columns, data }: Matrix): Float64Array {
  const result = new Float64Array(rows);
  for (let i = 0; i < rows; i += 2) {
    const next = Math.min(i + 1, rows - 1);
    const a = i * columns;
    const b = next * columns;
    let first = 0;
    let second = 0;
    for (let j = 0; j < columns; j++) {
      first += data[a + j] * data[a + j];
      second += data[b + j] * data[b + j];
    }
    result[i] = first, result[next] = second;
  }
  return result;
}

/** The matrix whose entries are `entry` of the old ones and their places. */
export function mapEntries(
  { rows, columns, data }: Matrix,
  entry: (value: number, column: number, row: number) => number,
): Matrix {
  const result = zeros(rows, columns);
  const out = result.data;
  let at = 0;
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      out[at] = entry(data[at], j, i);
      at++;
    }
  }
  return result;
}

/** A view of the rows [from, to). */
export function rowRange({ rows, columns, data }: Matrix, from: number, to: number): Matrix {
  const end = Math.min(to, rows);
  return { rows: end - from, columns, data: data.subarray(from * columns, end * columns) };
}

/** A copy of the listed rows. */
export function pickRows(a: Matrix, indices: readonly number[]): Matrix {
  return fromRows(indices.map((i) => row(a, i)), a.columns);
}

/** A copy of the listed columns. */
export function pickColumns(a: Matrix, indices: readonly number[]): Matrix {
  return mapEntries(zeros(a.rows, indices.length), (_, j, i) => a.data[i * a.columns + indices[j]]);
}

/** The rows of all the matrices, one after another. */
export function stack(parts: readonly Matrix[]): Matrix {
  const result = zeros(parts.reduce((rows, part) => rows + part.rows, 0), parts[0].columns);
  parts.reduce((at, { data }) => (result.data.set(data, at), at + data.length), 0);
  return result;
}

/** The columns of `a`, then those of `b`. */
export function sideBySide(a: Matrix, b: Matrix): Matrix {
  const result = zeros(a.rows, a.columns + b.columns);
  for (let i = 0; i < a.rows; i++) {
    result.data.set(row(a, i), i * result.columns);
    result.data.set(row(b, i), i * result.columns + a.columns);
  }
  return result;
}

/** The square of each entry. */
export function squared(a: Matrix): Matrix {
  const result = copy(a);
  const { data } = result;
  for (let i = 0; i < data.length; i++) data[i] *= data[i];
  return result;
}

/** A copy with each row multiplied by its factor. */
export function scaleRows(a: Matrix, factors: Vector): Matrix {
  const result = copy(a);
  const { data } = result;
  let at = 0;
  for (let i = 0; i < a.rows; i++) {
    const factor = factors[i];
    for (let j = 0; j < a.columns; j++) data[at++] *= factor;
  }
  return result;
}

/** The rows as plain arrays. */
export function toRows(a: Matrix): number[][] {
  return tabulate(a.rows, (i) => tabulate(a.columns, (j) => a.data[i * a.columns + j]));
}

/** Each column's mean, and its standard deviation with the number of rows as divisor. */
export function columnMoments({ rows, columns, data }: Matrix): { means: number[]; spreads: number[] } {
  const sums = new Float64Array(columns);
  const squares = new Float64Array(columns);
  for (let at = 0; at < data.length;) for (let j = 0; j < columns; j++) sums[j] += data[at++] - data[j];
  const means = Array.from(sums, (total, j) => data[j] + total / rows);
  for (let at = 0; at < data.length;) for (let j = 0; j < columns; j++) squares[j] += (data[at++] - means[j]) ** 2;
  return { means, spreads: Array.from(squares, (total) => Math.sqrt(total / rows)) };
}
