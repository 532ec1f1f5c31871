// deno-lint-ignore-file single-var-declarator
// AssemblyScript. The entropy of the minimizer after each candidate's outcomes, in single precision.
//
// Along a path, the value at a point is a line in the outcome. A point can take the minimum from the path's own
// minimizer only if it does so at the lowest or the highest outcome. So one test of those two ends, first on bounds for
// a block of 16 points and then on the points, leaves few that need comparing at every outcome.

function single(array: usize, index: i32): f32 {
  return load<f32>(array + <usize> index * 4);
}

/** The bits that the place of a point needs. */
function indexMask(blocks: i32): i32 {
  return -1 >>> clz(blocks * 16 - 1);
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
 * For r paths over n points, c candidates and m ascending `levels`: `moves` is c x n and `scores` c x r. `terms`
 * holds each count's part in an entropy. With n rounded up to 64 as w, `work` has (r + 16) (w + w / 16 + 8) words.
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
  const blocks = ((n + 63) >> 6) << 2, width = <usize> blocks * 64;
  const excess = work, least = excess + width * r, slopes = least + <usize> r * blocks * 4, lows = slopes + width;
  const highs = lows + <usize> blocks * 4, outcomes = highs + <usize> blocks * 4, winners = outcomes + 48;
  const counts = winners + 48, firsts = counts + width * 12;
  preparePaths(paths, r, n, blocks, excess, least, firsts);
  for (let j = 0; j < c; j++) {
    prepareSlopes(moves + <usize> j * n * 8, n, blocks, slopes, lows, highs);
    let total: f64 = 0;
    for (let done = 0; done < m; done += 12) {
      const used = <usize> min(12, m - done);
      for (let k = 0; k < 12; k++) {
        store<f32>(outcomes + <usize> k * 4, <f32> load<f64>(levels + <usize> min(done + k, m - 1) * 8));
      }
      for (let at: usize = 0; at < width * used; at += 16) v128.store(counts + at, f32x4.splat(0));
      for (let p = 0; p < r; p++) {
        const first = load<i32>(firsts + <usize> p * 4), score = <f32> load<f64>(scores + (<usize> j * r + p) * 8);
        findWinners(
          excess + width * p,
          least + <usize> p * blocks * 4,
          first,
          score,
          slopes,
          lows,
          highs,
          blocks,
          outcomes,
          winners,
        );
        for (let k: usize = 0; k < used; k++) {
          const count = counts + k * width + <usize> (load<i32>(winners + k * 4) & indexMask(blocks)) * 4;
          store<i32>(count, load<i32>(count) + 1);
        }
      }
      for (let at: usize = 0; at < width * used; at += 4) {
        total += load<f64>(terms + <usize> load<i32>(counts + at) * 8);
      }
    }
    store<f64>(out + <usize> j * 8, total / m);
  }
}

/**
 * The least point of one path at each of 12 outcomes. Values are measured from that of the path's own minimizer, and
 * carry their point in their last bits, so that one minimum finds both.
 */
function findWinners(
  path: usize,
  least: usize,
  first: i32,
  ownScore: f32,
  slopes: usize,
  lows: usize,
  highs: usize,
  blocks: i32,
  outcomes: usize,
  winners: usize,
): void {
  const own = f32x4.splat(single(slopes, first)), score = f32x4.splat(ownScore);
  const kept = i32x4.splat(~indexMask(blocks));
  const z0 = f32x4.sub(v128.load(outcomes), score), z1 = f32x4.sub(v128.load(outcomes + 16), score);
  const z2 = f32x4.sub(v128.load(outcomes + 32), score);
  const low = f32x4.sub(v128.load32_splat(outcomes), score), high = f32x4.sub(v128.load32_splat(outcomes + 44), score);
  let best0 = i32x4.splat(first), best1 = best0, best2 = best0;
  for (let b: usize = 0; b < <usize> blocks * 4; b += 16) {
    const down = f32x4.sub(v128.load(lows + b), own), up = f32x4.sub(v128.load(highs + b), own);
    const fall = f32x4.pmin(
      f32x4.pmin(f32x4.mul(down, low), f32x4.mul(down, high)),
      f32x4.pmin(f32x4.mul(up, low), f32x4.mul(up, high)),
    );
    let rivals: u64 = 0;
    for (let open = i32x4.bitmask(f32x4.add(v128.load(least + b), fall)); open != 0; open &= open - 1) {
      const offset = ctz(open) * 16, start = b * 16 + <usize> offset * 4;
      rivals |= <u64> (
        inline.always(rivalsAt(path + start, slopes + start, own, low, high)) |
        inline.always(rivalsAt(path + start + 16, slopes + start + 16, own, low, high)) << 4 |
        inline.always(rivalsAt(path + start + 32, slopes + start + 32, own, low, high)) << 8 |
        inline.always(rivalsAt(path + start + 48, slopes + start + 48, own, low, high)) << 12
      ) << <u64> offset;
    }
    for (; rivals != 0; rivals &= rivals - 1) {
      const g = b * 4 + <usize> ctz(rivals), index = i32x4.splat(<i32> g);
      const slope = f32x4.sub(v128.load32_splat(slopes + g * 4), own), base = v128.load32_splat(path + g * 4);
      best0 = f32x4.pmin(best0, v128.or(v128.and(f32x4.relaxed_madd(slope, z0, base), kept), index));
      best1 = f32x4.pmin(best1, v128.or(v128.and(f32x4.relaxed_madd(slope, z1, base), kept), index));
      best2 = f32x4.pmin(best2, v128.or(v128.and(f32x4.relaxed_madd(slope, z2, base), kept), index));
    }
  }
  v128.store(winners, best0);
  v128.store(winners + 16, best1);
  v128.store(winners + 32, best2);
}

/** A bit for each of four points that falls below the path's own minimizer at either end. */
function rivalsAt(path: usize, slopes: usize, own: v128, low: v128, high: v128): i32 {
  const slope = f32x4.sub(v128.load(slopes), own);
  return i32x4.bitmask(f32x4.add(v128.load(path), f32x4.pmin(f32x4.mul(slope, low), f32x4.mul(slope, high))));
}
