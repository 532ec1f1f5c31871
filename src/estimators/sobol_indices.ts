// Sobol indices from runs in Saltelli's layout (Gual Navarro, 70 to 73), with bootstrap intervals.

import type { Stream } from "../numerics/random.ts";
import { average, tabulate } from "../numerics/vector.ts";

/** One output at the rows of two samples A and B, and at A with each input in turn taken from B. */
export interface SobolRuns {
  a: Float64Array;
  b: Float64Array;
  mixed: Float64Array[];
}

/** An index with its 95% interval. */
export interface SobolIndex {
  /** The estimate, which chance can take a little outside [0, 1]. */
  value: number;
  /** The lower end of the interval. */
  low: number;
  /** The upper end of the interval. */
  high: number;
}

const RESAMPLES = 400;
/** Rows are resampled in at most this many groups, so the bootstrap costs no more for a large sample. */
const GROUPS = 2000;

/**
 * The first-order and total index of each input; 0 for a constant output. Several sets of runs on the same rows, such
 * as that with A and B exchanged, are averaged. The outputs are centred first, or a large mean would drown 72.
 */
export function sobolIndices(
  sets: readonly SobolRuns[],
  random: Stream,
): { variance: number; first: SobolIndex[]; total: SobolIndex[] } {
  const n = sets[0].a.length;
  const d = sets[0].mixed.length;
  const groups = Math.min(n, GROUPS);
  const origin = sets[0].a[0];
  const centre = origin + (average(sets[0].a.map((y) => y - origin)) + average(sets[0].b.map((y) => y - origin))) / 2;
  // For each group: its rows, the sum of the outputs and of their squares, then the sums of 72 and of 73.
  const sums = tabulate(groups, () => new Float64Array(3 + 2 * d));
  for (const { a, b, mixed } of sets) {
    for (let i = 0; i < n; i++) {
      const group = sums[i % groups];
      const x = a[i] - centre;
      const y = b[i] - centre;
      group[0]++;
      group[1] += (x + y) / 2;
      group[2] += (x * x + y * y) / 2;
      for (let k = 0; k < d; k++) {
        group[3 + k] += y * (mixed[k][i] - a[i]);
        group[3 + d + k] += (mixed[k][i] - a[i]) ** 2 / 2;
      }
    }
  }
  const from = (picked: Float64Array[]): { variance: number; indices: number[] } => {
    const total = new Float64Array(3 + 2 * d);
    for (const group of picked) for (let k = 0; k < total.length; k++) total[k] += group[k];
    const variance = total[2] / total[0] - (total[1] / total[0]) ** 2;
    return {
      variance,
      indices: Array.from(total.subarray(3), (part) => variance > 0 ? part / total[0] / variance + 0 : 0),
    };
  };
  const { variance, indices } = from(sums);
  const resampled = tabulate(RESAMPLES, () => from(sums.map(() => sums[random.below(groups)])).indices);
  const intervals = indices.map((value, k) => {
    const sorted = Float64Array.from(resampled, (other) => other[k]).sort();
    return { value, low: sorted[Math.floor(0.025 * RESAMPLES)], high: sorted[Math.ceil(0.975 * RESAMPLES) - 1] };
  });
  return { variance, first: intervals.slice(0, d), total: intervals.slice(d) };
}
