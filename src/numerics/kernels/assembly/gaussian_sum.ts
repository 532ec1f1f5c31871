// deno-lint-ignore-file single-var-declarator
// AssemblyScript. Means of values at many centres, weighted by a Gaussian of the distance from each point.
//
// T is f32 or f64. With unit bandwidth the log-weight of centre c at point u is u . c - |c|^2 / 2, less a term in u
// alone. The centres come in tiles of two vectors: their constant terms, then each coordinate. The values come in
// groups of four columns, and within a group one vector of centres at a time.

import { exponential, exponential32 } from "./elementary";

function total<T>(v: v128): f64 {
  if (sizeof<T>() == 8) return f64x2.extract_lane(v, 0) + f64x2.extract_lane(v, 1);
  return f32x4.extract_lane(v, 0) + f32x4.extract_lane(v, 1) + (f32x4.extract_lane(v, 2) + f32x4.extract_lane(v, 3));
}

/** The largest lane, in every lane. */
function largest<T>(v: v128): v128 {
  v = v128.pmax<T>(v, v128.shuffle<f64>(v, v, 1, 0));
  return sizeof<T>() == 8 ? v : v128.pmax<T>(v, v128.shuffle<f32>(v, v, 1, 0, 3, 2));
}

/** The log-weights of all centres at four points, whose coordinates lie splatted and interleaved at `splats`. */
function logWeights<T>(splats: usize, centres: usize, tiles: i32, d: i32, out: usize, peaks: usize): void {
  const stride = <usize> tiles * 32, end = splats + <usize> d * 64;
  for (let p: usize = 0; p < 4; p++) v128.store(peaks + p * 16, v128.splat<T>(<T> -1e30));
  for (let at = out; at < out + stride; at += 32) {
    let a0 = v128.load(centres), b0 = v128.load(centres, 16), a1 = a0, b1 = b0, a2 = a0, b2 = b0, a3 = a0, b3 = b0;
    centres += 32;
    for (let u = splats; u < end; u += 64, centres += 32) {
      const a = v128.load(centres), b = v128.load(centres, 16);
      let x = v128.load(u);
      a0 = v128.relaxed_madd<T>(x, a, a0);
      b0 = v128.relaxed_madd<T>(x, b, b0);
      x = v128.load(u, 16);
      a1 = v128.relaxed_madd<T>(x, a, a1);
      b1 = v128.relaxed_madd<T>(x, b, b1);
      x = v128.load(u, 32);
      a2 = v128.relaxed_madd<T>(x, a, a2);
      b2 = v128.relaxed_madd<T>(x, b, b2);
      x = v128.load(u, 48);
      a3 = v128.relaxed_madd<T>(x, a, a3);
      b3 = v128.relaxed_madd<T>(x, b, b3);
    }
    keep<T>(at, peaks, a0, b0);
    keep<T>(at + stride, peaks + 16, a1, b1);
    keep<T>(at + 2 * stride, peaks + 32, a2, b2);
    keep<T>(at + 3 * stride, peaks + 48, a3, b3);
  }
}

function keep<T>(at: usize, peak: usize, a: v128, b: v128): void {
  v128.store(at, a);
  v128.store(at, b, 16);
  v128.store(peak, v128.pmax<T>(v128.load(peak), v128.pmax<T>(a, b)));
}

/** Lists the byte offsets of the vectors with a log-weight above `floor`, without a branch. Returns the list's end. */
function select<T>(logs: usize, bytes: usize, floor: v128, list: usize): usize {
  for (let at: usize = 0; at < bytes; at += 32) {
    store<u32>(list, <u32> at);
    list += <usize> v128.any_true(v128.gt<T>(v128.load(logs + at), floor)) << 2;
    store<u32>(list, <u32> at + 16);
    list += <usize> v128.any_true(v128.gt<T>(v128.load(logs + at, 16), floor)) << 2;
  }
  return list;
}

/** Writes the listed vectors' weights to `weights`, one after another, and returns their sum. */
function weigh<T>(logs: usize, list: usize, end: usize, peak: v128, weights: usize): f64 {
  let sum = v128.splat<T>(0);
  for (; list < end; list += 4, weights += 16) {
    const log = v128.sub<T>(v128.load(logs + load<u32>(list)), peak);
    const weight = sizeof<T>() == 8 ? exponential(log) : exponential32(log);
    v128.store(weights, weight);
    sum = v128.add<T>(sum, weight);
  }
  return total<T>(sum);
}

/** Four columns' weighted sums, times `scale`. */
function sumColumns<T>(
  values: usize,
  list: usize,
  end: usize,
  weights: usize,
  scale: f64,
  out: usize,
): void {
  let s0 = v128.splat<T>(0), s1 = s0, s2 = s0, s3 = s0;
  for (; list < end; list += 4, weights += 16) {
    const at = values + <usize> load<u32>(list) * 4, weight = v128.load(weights);
    s0 = v128.relaxed_madd<T>(weight, v128.load(at), s0);
    s1 = v128.relaxed_madd<T>(weight, v128.load(at, 16), s1);
    s2 = v128.relaxed_madd<T>(weight, v128.load(at, 32), s2);
    s3 = v128.relaxed_madd<T>(weight, v128.load(at, 48), s3);
  }
  v128.store(out, f64x2(total<T>(s0) * scale, total<T>(s1) * scale));
  v128.store(out, f64x2(total<T>(s2) * scale, total<T>(s3) * scale), 16);
}

/**
 * For each row of `points` (m x d, f64, to be multiplied by `unit`): the means of the k columns to `means` (m x k, with
 * 3 doubles to spare), and to `totals` the sum of the weights over the largest, and the largest log-weight. Centres
 * whose weight is below exp(-cutoff) of the largest are skipped. `work` needs 64 d + 64 + 168 `tiles` + 8 bytes.
 */
function meansAs<T>(
  points: usize,
  m: i32,
  d: i32,
  unit: f64,
  centres: usize,
  tiles: i32,
  values: usize,
  k: i32,
  cutoff: f64,
  work: usize,
  means: usize,
  totals: usize,
): void {
  const stride = <usize> tiles * 32, columns = <usize> ((k + 3) & ~3);
  const peaks = work + <usize> d * 64, logs = peaks + 64, weights = logs + 4 * stride, list = weights + stride;
  for (let first = 0; first < m; first += 4) {
    for (let p = 0; p < 4; p++) {
      const point = points + <usize> (min(first + p, m - 1) * d) * 8;
      for (let j = 0; j < d; j++) {
        v128.store(work + <usize> (j * 64 + p * 16), v128.splat<T>(<T> (unit * load<f64>(point + <usize> j * 8))));
      }
    }
    logWeights<T>(work, centres, tiles, d, logs, peaks);
    for (let i = first; i < min(first + 4, m); i++) {
      const own = logs + <usize> (i - first) * stride, peak = largest<T>(v128.load(peaks + <usize> (i - first) * 16));
      const top = <f64> v128.extract_lane<T>(peak, 0);
      // The second term keeps the peak itself above the floor where it is so large that the cutoff is round-off.
      const end = select<T>(own, stride, v128.splat<T>(<T> (top - cutoff - 1e-6 * abs(top))), list);
      const sum = weigh<T>(own, list, end, peak, weights);
      for (let c: usize = 0; c < columns; c += 4) {
        sumColumns<T>(values + c * stride, list, end, weights, 1 / sum, means + (<usize> i * <usize> k + c) * 8);
      }
      v128.store(totals + <usize> i * 16, f64x2(sum, top));
    }
  }
}

export function gaussianMeans(
  isSingle: bool,
  points: usize,
  m: i32,
  d: i32,
  unit: f64,
  centres: usize,
  tiles: i32,
  values: usize,
  k: i32,
  cutoff: f64,
  work: usize,
  means: usize,
  totals: usize,
): void {
  if (isSingle) meansAs<f32>(points, m, d, unit, centres, tiles, values, k, cutoff, work, means, totals);
  else meansAs<f64>(points, m, d, unit, centres, tiles, values, k, cutoff, work, means, totals);
}
