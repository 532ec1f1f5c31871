// AssemblyScript. The exponential and the logarithm, two lanes at a time, to about one unit in the last place.

function step(sum: v128, x: v128, coefficient: f64): v128 {
  return f64x2.relaxed_madd(sum, x, f64x2.splat(coefficient));
}

/** exp(x) for x <= 0. Below -300 it gives 0, so that products of results never reach the slow subnormal range. */
export function exponential(x: v128): v128 {
  // Adding 1.5 * 2^52 rounds to an integer and leaves it in the low bits.
  const magic = f64x2.splat(6755399441055744.0);
  const shifted = f64x2.relaxed_madd(x, f64x2.splat(1.4426950408889634), magic);
  const power = f64x2.sub(shifted, magic);
  let r = f64x2.relaxed_madd(power, f64x2.splat(-0.6931471803691238), x);
  r = f64x2.relaxed_madd(power, f64x2.splat(-1.9082149292705877e-10), r);
  let sum = step(f64x2.splat(1.0 / 479001600), r, 1.0 / 39916800);
  sum = step(step(step(sum, r, 1.0 / 3628800), r, 1.0 / 362880), r, 1.0 / 40320);
  sum = step(step(step(sum, r, 1.0 / 5040), r, 1.0 / 720), r, 1.0 / 120);
  sum = step(step(step(sum, r, 1.0 / 24), r, 1.0 / 6), r, 0.5);
  sum = step(step(sum, r, 1), r, 1);
  return v128.and(i64x2.add(sum, i64x2.shl(shifted, 52)), f64x2.gt(x, f64x2.splat(-300)));
}

/** log(x) for finite x >= 1. */
export function logarithm(x: v128): v128 {
  // x = m 2^e with m in [sqrt(1/2), sqrt(2)), and log m = 2 atanh((m - 1) / (m + 1)).
  const exponent = i64x2.shr_u(i64x2.sub(x, f64x2.splat(0.7071067811865476)), 52);
  const m = i64x2.sub(x, i64x2.shl(exponent, 52)), one = f64x2.splat(1), twoTo52 = f64x2.splat(4503599627370496.0);
  const t = f64x2.div(f64x2.sub(m, one), f64x2.add(m, one)), t2 = f64x2.mul(t, t);
  let sum = step(step(step(f64x2.splat(2.0 / 19), t2, 2.0 / 17), t2, 2.0 / 15), t2, 2.0 / 13);
  sum = step(step(step(sum, t2, 2.0 / 11), t2, 2.0 / 9), t2, 2.0 / 7);
  sum = step(step(step(sum, t2, 2.0 / 5), t2, 2.0 / 3), t2, 2);
  const e = f64x2.sub(v128.or(exponent, twoTo52), twoTo52);
  return f64x2.relaxed_madd(e, f64x2.splat(0.6931471805599453), f64x2.mul(sum, t));
}

/** exp(x) for x <= 0 in four single-precision lanes, to about 1e-6. Below -60 it gives exp(-60). */
export function exponential32(x: v128): v128 {
  const magic = f32x4.splat(12582912), twos = f32x4.mul(f32x4.pmax(x, f32x4.splat(-60)), f32x4.splat(1.44269504));
  const shifted = f32x4.add(twos, magic), r = f32x4.sub(twos, f32x4.sub(shifted, magic));
  // The series of 2^r, with the terms beyond the fifth folded into the earlier ones.
  let sum = f32x4.relaxed_madd(f32x4.splat(0.00133895), r, f32x4.splat(0.00966));
  sum = f32x4.relaxed_madd(f32x4.relaxed_madd(sum, r, f32x4.splat(0.05550357)), r, f32x4.splat(0.24022421));
  sum = f32x4.relaxed_madd(f32x4.relaxed_madd(sum, r, f32x4.splat(0.69314718)), r, f32x4.splat(1));
  return i32x4.add(sum, i32x4.shl(shifted, 23));
}
