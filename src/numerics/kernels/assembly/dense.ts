// deno-lint-ignore-file single-var-declarator
// AssemblyScript. Dense linear algebra on row-major f64 matrices, given by their byte offsets.
//
// Everything is built on one 4 x 2 tile of dot products between rows. Rows are contiguous, so nothing is packed.
// At an edge the last row stands in for the missing ones: its result is then stored twice, which is harmless.

// The tile's results: row r of the left operand against the two rows of the right operand.
let tile0 = f64x2.splat(0);
let tile1 = f64x2.splat(0);
let tile2 = f64x2.splat(0);
let tile3 = f64x2.splat(0);

function pairSums(first: v128, second: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(first, second, 0, 2), v128.shuffle<f64>(first, second, 1, 3));
}

/** Dot products of rows a0..a3 with rows b0 and b1, over the bytes [from, to). */
function dotTile(a0: usize, a1: usize, a2: usize, a3: usize, b0: usize, b1: usize, from: usize, to: usize): void {
  let s00 = f64x2.splat(0), s01 = s00, s10 = s00, s11 = s00, s20 = s00, s21 = s00, s30 = s00, s31 = s00;
  let k = from;
  for (; k + 16 <= to; k += 16) {
    const p = v128.load(b0 + k), q = v128.load(b1 + k);
    let a = v128.load(a0 + k);
    s00 = f64x2.relaxed_madd(a, p, s00);
    s01 = f64x2.relaxed_madd(a, q, s01);
    a = v128.load(a1 + k);
    s10 = f64x2.relaxed_madd(a, p, s10);
    s11 = f64x2.relaxed_madd(a, q, s11);
    a = v128.load(a2 + k);
    s20 = f64x2.relaxed_madd(a, p, s20);
    s21 = f64x2.relaxed_madd(a, q, s21);
    a = v128.load(a3 + k);
    s30 = f64x2.relaxed_madd(a, p, s30);
    s31 = f64x2.relaxed_madd(a, q, s31);
  }
  s00 = pairSums(s00, s01);
  s10 = pairSums(s10, s11);
  s20 = pairSums(s20, s21);
  s30 = pairSums(s30, s31);
  if (k < to) {
    const last = f64x2(load<f64>(b0 + k), load<f64>(b1 + k));
    s00 = f64x2.relaxed_madd(v128.load64_splat(a0 + k), last, s00);
    s10 = f64x2.relaxed_madd(v128.load64_splat(a1 + k), last, s10);
    s20 = f64x2.relaxed_madd(v128.load64_splat(a2 + k), last, s20);
    s30 = f64x2.relaxed_madd(v128.load64_splat(a3 + k), last, s30);
  }
  tile0 = s00;
  tile1 = s10;
  tile2 = s20;
  tile3 = s30;
}

function rowAt(matrix: usize, row: i32, rows: i32, columns: i32): usize {
  return matrix + <usize> min(row, rows - 1) * <usize> columns * 8;
}

function storePair(at: usize, pair: v128, both: bool): void {
  if (both) v128.store(at, pair);
  else store<f64>(at, f64x2.extract_lane(pair, 0));
}

/**
 * C (m x n) = A (m x k) times the transpose of B (n x k).
 * `shape` 1: the product is symmetric. `shape` 2: also, A = B is upper triangular. -1: B is lower triangular.
 */
export function multiplyTransposed(a: usize, b: usize, c: usize, m: i32, n: i32, k: i32, shape: i32): void {
  // A panel of B of about 256 KB stays in the second-level cache while all of A passes over it.
  const panel = max(4, (32768 / max(k, 1)) & ~3);
  for (let first = 0; first < n; first += panel) {
    for (let i = shape > 0 ? first : 0; i < m; i += 4) {
      const a0 = rowAt(a, i, m, k), a1 = rowAt(a, i + 1, m, k), a2 = rowAt(a, i + 2, m, k), a3 = rowAt(a, i + 3, m, k);
      const c0 = rowAt(c, i, m, n), c1 = rowAt(c, i + 1, m, n), c2 = rowAt(c, i + 2, m, n), c3 = rowAt(c, i + 3, m, n);
      const end = min(first + panel, shape > 0 ? min(n, i + 4) : n);
      const from: usize = shape == 2 ? <usize> i * 8 : 0;
      for (let j = first; j < end; j += 2) {
        dotTile(a0, a1, a2, a3, rowAt(b, j, n, k), rowAt(b, j + 1, n, k), from, (shape < 0 ? min(k, j + 2) : k) * 8);
        const both = j + 1 < n, at = <usize> j * 8;
        storePair(c0 + at, tile0, both);
        storePair(c1 + at, tile1, both);
        storePair(c2 + at, tile2, both);
        storePair(c3 + at, tile3, both);
      }
    }
  }
  if (shape <= 0) return;
  for (let i = 1; i < n; i++) {
    for (let j = 0; j < i; j++) store<f64>(c + <usize> (j * n + i) * 8, load<f64>(c + <usize> (i * n + j) * 8));
  }
}

/** Solves the 2 x 2 lower triangle that finishes two entries of one row. */
function finishPair(rest: v128, inverse0: f64, below: f64, inverse1: f64): v128 {
  const first = f64x2.extract_lane(rest, 0) * inverse0;
  return f64x2(first, (f64x2.extract_lane(rest, 1) - first * below) * inverse1);
}

/** Forward substitution with L (n x n) in the columns [start, to) of four rows, which are zero before `from`. */
function substitute(
  l: usize,
  n: i32,
  x0: usize,
  x1: usize,
  x2: usize,
  x3: usize,
  from: i32,
  start: i32,
  to: i32,
): void {
  for (let j = start; j < to; j += 2) {
    const l0 = rowAt(l, j, n, n), l1 = rowAt(l, j + 1, n, n), at = <usize> j * 8, both = j + 1 < to;
    const inverse0 = 1 / load<f64>(l0 + at), below = load<f64>(l1 + at);
    const inverse1 = both ? 1 / load<f64>(l1 + at, 8) : 0;
    dotTile(x0, x1, x2, x3, l0, l1, from * 8, at);
    const r0 = finishPair(f64x2.sub(v128.load(x0 + at), tile0), inverse0, below, inverse1);
    const r1 = finishPair(f64x2.sub(v128.load(x1 + at), tile1), inverse0, below, inverse1);
    const r2 = finishPair(f64x2.sub(v128.load(x2 + at), tile2), inverse0, below, inverse1);
    const r3 = finishPair(f64x2.sub(v128.load(x3 + at), tile3), inverse0, below, inverse1);
    storePair(x0 + at, r0, both);
    storePair(x1 + at, r1, both);
    storePair(x2 + at, r2, both);
    storePair(x3 + at, r3, both);
  }
}

/** Replaces each row x of X (m x n) by the solution of L y = x. `upper`: X is upper triangular. */
export function solveRows(l: usize, x: usize, m: i32, n: i32, upper: bool): void {
  // A few rows of L stay in the nearest cache while all of X passes over them.
  const panel = max(4, (8192 / n) & ~3);
  for (let first = 0; first < n; first += panel) {
    for (let i = 0; i < m; i += 4) {
      const x0 = rowAt(x, i, m, n), x1 = rowAt(x, i + 1, m, n), x2 = rowAt(x, i + 2, m, n), x3 = rowAt(x, i + 3, m, n);
      const from = upper ? i : 0;
      substitute(l, n, x0, x1, x2, x3, from, max(from, first), min(n, first + panel));
    }
  }
}

/** Replaces A (n x n, lower triangle read) by its lower Cholesky factor. False if it is not positive definite. */
export function cholesky(a: usize, n: i32): bool {
  for (let i = 0; i < n; i += 4) {
    const x0 = rowAt(a, i, n, n), x1 = rowAt(a, i + 1, n, n), x2 = rowAt(a, i + 2, n, n), x3 = rowAt(a, i + 3, n, n);
    substitute(a, n, x0, x1, x2, x3, 0, 0, i);
    const end = min(n, i + 4);
    for (let j = i; j < end; j++) {
      const pivotRow = rowAt(a, j, n, n), at = <usize> j * 8;
      dotTile(x0, x1, x2, x3, pivotRow, pivotRow, 0, at);
      let pivot: f64 = 0;
      for (let r = j; r < end; r++) {
        const sums = r == i ? tile0 : r == i + 1 ? tile1 : r == i + 2 ? tile2 : tile3;
        const entry = rowAt(a, r, n, n) + at, rest = load<f64>(entry) - f64x2.extract_lane(sums, 0);
        if (r == j) {
          if (!(rest > 0 && rest < Infinity)) return false;
          pivot = sqrt(rest);
        }
        store<f64>(entry, r == j ? pivot : rest / pivot);
      }
      memory.fill(pivotRow + at + 8, 0, <usize> (n - j - 1) * 8);
    }
  }
  return true;
}
