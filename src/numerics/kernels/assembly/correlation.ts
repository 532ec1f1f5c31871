// deno-lint-ignore-file single-var-declarator
// AssemblyScript. Distances between points, and the correlations that have a closed form.
// An odd count spills one entry past the end of an array; the caller pads for it.

import { exponential, logarithm } from "./elementary";

/** Squared distances (m x n) between the rows of A (m x d) and the columns of B (d x n). */
export function squaredDistances(a: usize, b: usize, out: usize, m: i32, n: i32, d: i32): void {
  const stride = <usize> n * 8;
  for (let i = 0; i < m; i++) {
    const point = a + <usize> (i * d) * 8, row = out + <usize> i * stride;
    for (let j: usize = 0; j < stride; j += 16) {
      let sum = f64x2.splat(0);
      for (let k: usize = 0; k < <usize> d; k++) {
        const gap = f64x2.sub(v128.load64_splat(point + k * 8), v128.load(b + k * stride + j));
        sum = f64x2.relaxed_madd(gap, gap, sum);
      }
      v128.store(row + j, sum);
    }
  }
}

/**
 * Replaces squared distances by correlations and writes the derivatives with respect to them to `slopes`.
 * `form`: 0 squared exponential, 1 rational quadratic with alpha = `shape`, 2 Matern with nu = `shape` (3/2 or 5/2).
 */
export function correlate(values: usize, slopes: usize, count: i32, form: i32, shape: f64): void {
  const one = f64x2.splat(1), minusHalf = f64x2.splat(-0.5);
  for (let at: usize = 0; at < <usize> count * 8; at += 16) {
    const h2 = v128.load(values + at);
    let value: v128, slope: v128;
    if (form == 0) {
      value = exponential(f64x2.mul(h2, minusHalf));
      slope = f64x2.mul(value, minusHalf);
    } else if (form == 1) {
      const base = f64x2.relaxed_madd(h2, f64x2.splat(0.5 / shape), one);
      value = exponential(f64x2.mul(logarithm(base), f64x2.splat(-shape)));
      slope = f64x2.div(f64x2.mul(value, minusHalf), base);
    } else {
      const t2 = f64x2.mul(h2, f64x2.splat(4 * shape)), t = f64x2.sqrt(t2), decay = exponential(f64x2.neg(t));
      value = f64x2.mul(f64x2.add(one, t), decay);
      slope = f64x2.mul(decay, f64x2.splat(-3));
      if (shape > 2) {
        slope = f64x2.mul(value, f64x2.splat(-5.0 / 3));
        value = f64x2.relaxed_madd(f64x2.mul(t2, f64x2.splat(1.0 / 3)), decay, value);
      }
    }
    v128.store(values + at, value);
    v128.store(slopes + at, slope);
  }
}
