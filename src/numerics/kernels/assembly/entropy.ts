// AssemblyScript. The entropy of the minimizer after each candidate's outcomes, in single precision.
//
// Along a path, the value at a point is a line in the outcome. A point can take the minimum from the path's own
// minimizer only if it does so at the lowest or the highest outcome. So one test of those two ends, first on bounds for
// a block of 16 points and then on the points, leaves few that need comparing at every outcome.

function single(array: usize, index: i32): f32 {
  return load<f32>(array + <usize> index * 4);
}

/** Writes each path less its minimum, the least of each block, and the place of the minimum. */
function preparePaths(paths: usize, r: i32, n: i32, blocks: i32, excess: usize, least: usize, firsts: usize): void {
  for (let p = 0; p < r; p++) {
    const path = paths + <usize> p * n * 8;
    let first = 0, lowest = load<f64>(path);
    for (let g = 1; g < n; g++) {
      const value = load<f64>(path + <usize> g * 8);
      if (value < lowest) {
        lowest = value;
        first = g;
      }
    }
    store<i32>(firsts + <usize> p * 4, first);
    for (let b = 0; b < blocks; b++) {
      let low: f32 = Infinity;
      for (let g = b * 16; g < b * 16 + 16; g++) {
        const value: f32 = g < n ? <f32> (load<f64>(path + <usize> g * 8) - lowest) : Infinity;
        store<f32>(excess + (<usize> p * blocks * 16 + g) * 4, value);
        if (value < low) low = value;
      }
      store<f32>(least + (<usize> p * blocks + b) * 4, low);
    }
  }
}

/** Writes one candidate's slopes, and their range in each block. */
function prepareSlopes(source: usize, n: i32, blocks: i32, slopes: usize, lows: usize, highs: usize): void {
  for (let b = 0; b < blocks; b++) {
    let low: f32 = Infinity, high: f32 = -Infinity;
    for (let g = b * 16; g < b * 16 + 16; g++) {
      const slope = <f32> load<f64>(source + <usize> min(g, n - 1) * 8);
      store<f32>(slopes + <usize> g * 4, slope);
      if (slope < low) low = slope;
      if (slope > high) high = slope;
    }
    store<f32>(lows + <usize> b * 4, low);
    store<f32>(highs + <usize> b * 4, high);
  }
}

/**
 * For r paths over n points, c candidates and m ascending `levels`: `moves` is c x n and `scores` c x r. `terms` holds
 * each count's part in an entropy. With n rounded up to 64 as w, `work` has room for (r + m + 2) (w + w / 16 + 8) words.
 */
export function minimizerEntropies(
  paths: usize,
  r: i32,
  n: i32,
  moves: usize,
  scores: usize,
  c: i32,
  levels: usize,
  m: i32,
  terms: usize,
  work: usize,
  out: usize,
): void {
  const blocks = ((n + 63) >> 6) << 2, width = <usize> blocks * 64, lanes = <usize> ((m + 3) >> 2) * 16;
  const excess = work, least = excess + width * r, slopes = least + <usize> r * blocks * 4, lows = slopes + width;
  const highs = lows + <usize> blocks * 4, outcomes = highs + <usize> blocks * 4, values = outcomes + lanes;
  const winners = values + lanes, counts = winners + lanes, firsts = counts + width * m, zero = f32x4.splat(0);
  preparePaths(paths, r, n, blocks, excess, least, firsts);
  for (let k = 0; k < <i32> (lanes / 4); k++) {
    store<f32>(outcomes + <usize> k * 4, <f32> load<f64>(levels + <usize> min(k, m - 1) * 8));
  }
  for (let j = 0; j < c; j++) {
    prepareSlopes(moves + <usize> j * n * 8, n, blocks, slopes, lows, highs);
    for (let at: usize = 0; at < width * m; at += 16) v128.store(counts + at, zero);
    for (let p = 0; p < r; p++) {
      const first = load<i32>(firsts + <usize> p * 4), own = f32x4.splat(single(slopes, first));
      const score = f32x4.splat(<f32> load<f64>(scores + (<usize> j * r + p) * 8)), path = excess + width * p;
      const low = f32x4.sub(v128.load32_splat(outcomes), score);
      const high = f32x4.sub(v128.load32_splat(outcomes + lanes - 4), score);
      for (let at: usize = 0; at < lanes; at += 16) {
        v128.store(values + at, zero);
        v128.store(winners + at, i32x4.splat(first));
      }
      for (let b: usize = 0; b < <usize> blocks; b += 4) {
        const down = f32x4.sub(v128.load(lows + b * 4), own), up = f32x4.sub(v128.load(highs + b * 4), own);
        const fall = f32x4.pmin(
          f32x4.pmin(f32x4.mul(down, low), f32x4.mul(down, high)),
          f32x4.pmin(f32x4.mul(up, low), f32x4.mul(up, high)),
        );
        const bound = f32x4.add(v128.load(least + (<usize> p * blocks + b) * 4), fall);
        for (let open = i32x4.bitmask(bound); open != 0; open &= open - 1) {
          const start = (b + ctz(open)) * 64;
          let rivals = 0;
          for (let k = 0; k < 16; k += 4) {
            const slope = f32x4.sub(v128.load(slopes + start + k * 4), own);
            const drop = f32x4.pmin(f32x4.mul(slope, low), f32x4.mul(slope, high));
            rivals |= i32x4.bitmask(f32x4.add(v128.load(path + start + k * 4), drop)) << k;
          }
          for (; rivals != 0; rivals &= rivals - 1) {
            const place = start + ctz(rivals) * 4, index = i32x4.splat(<i32> (place >> 2));
            const slope = f32x4.sub(v128.load32_splat(slopes + place), own), base = v128.load32_splat(path + place);
            for (let at: usize = 0; at < lanes; at += 16) {
              const value = f32x4.add(base, f32x4.mul(slope, f32x4.sub(v128.load(outcomes + at), score)));
              const best = v128.load(values + at);
              v128.store(winners + at, v128.bitselect(index, v128.load(winners + at), f32x4.lt(value, best)));
              v128.store(values + at, f32x4.pmin(best, value));
            }
          }
        }
      }
      for (let k: usize = 0; k < <usize> m; k++) {
        const count = counts + k * width + <usize> load<i32>(winners + k * 4) * 4;
        store<i32>(count, load<i32>(count) + 1);
      }
    }
    let total: f64 = 0;
    for (let at: usize = 0; at < width * m; at += 4) total += load<f64>(terms + <usize> load<i32>(counts + at) * 8);
    store<f64>(out + <usize> j * 8, total / m);
  }
}
