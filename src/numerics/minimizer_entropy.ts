// The entropy of the place of a path's minimum, once each path has been moved to agree with a supposed outcome.
//
//   paths   r x n   the paths at the points; infinite where a point is ruled out
//   moves   c x n   how far each point moves for each standard deviation of a candidate's outcome
//   scores  c x r   the outcome that each path itself has at a candidate, in standard deviations
//   levels  m       the supposed outcomes in ascending order, all equally likely

import { runOnThreads, share, type SharedMatrix, viewOf } from "./job_pool.ts";
import { withKernels } from "./kernels/runtime.ts";
import type { Matrix } from "./matrix.ts";
import { sum, tabulate } from "./vector.ts";

export interface Suppositions<Table = Matrix> {
  paths: Table;
  moves: Table;
  scores: Table;
  levels: number[];
}

/** A probability's part in an entropy, in bits. */
export function entropyTerm(probability: number): number {
  return probability > 0 ? -probability * Math.log2(probability) : 0;
}

/** For each candidate, the mean entropy over the levels. */
export function minimizerEntropies({ paths, moves, scores, levels }: Suppositions): Float64Array {
  return withKernels((kernels, scratch) => {
    const { rows: r, columns: n } = paths;
    const m = levels.length;
    const width = 64 * Math.ceil(n / 64);
    const terms = Float64Array.from({ length: r + 1 }, (_, count) => entropyTerm(count / r));
    const out = scratch.reserve(moves.rows);
    kernels.minimizerEntropies(
      scratch.put(paths.data),
      r,
      n,
      scratch.put(moves.data),
      scratch.put(scores.data),
      moves.rows,
      scratch.put(Float64Array.from(levels)),
      m,
      scratch.put(terms),
      scratch.reserve((r + 16) * (width + width / 16 + 8) / 2),
      out,
    );
    return scratch.take(out, moves.rows);
  });
}

/** The plain twin of {@linkcode minimizerEntropies}. */
export function plainMinimizerEntropies({ paths, moves, scores, levels }: Suppositions): Float64Array {
  const { rows: r, columns: n, data } = paths;
  return Float64Array.from({ length: moves.rows }, (_, j) => {
    const slopes = moves.data.subarray(j * n, (j + 1) * n);
    return sum(levels.map((level) => {
      const counts = new Float64Array(n);
      for (let p = 0; p < r; p++) {
        const change = level - scores.data[j * r + p];
        let winner = 0;
        let least = Infinity;
        for (let g = 0; g < n; g++) {
          const value = data[p * n + g] + slopes[g] * change;
          if (value < least) {
            least = value;
            winner = g;
          }
        }
        counts[winner]++;
      }
      return sum(counts.map((count) => entropyTerm(count / r)));
    })) / levels.length;
  });
}

/** One thread's share of the candidates. */
export function sharedEntropies({ paths, moves, scores, levels }: Suppositions<SharedMatrix>): number[] {
  return Array.from(minimizerEntropies({ paths: viewOf(paths), moves: viewOf(moves), scores: viewOf(scores), levels }));
}

/** Unless asked for, threads are used from this many triples of path, point and candidate. */
const PAYOFF = 3e8;

/** The same values as {@linkcode minimizerEntropies}, with the candidates split over threads. */
export async function threadedEntropies(whole: Suppositions, workers?: number): Promise<Float64Array> {
  const count = whole.moves.rows;
  const pays = count * whole.paths.data.length > PAYOFF;
  const threads = Math.min(count, workers ?? (pays ? navigator.hardwareConcurrency : 1));
  if (threads === 1) return minimizerEntropies(whole);
  const paths = share(whole.paths);
  const moves = share(whole.moves);
  const scores = share(whole.scores);
  const each = Math.ceil(count / threads / 2);
  const result = new Float64Array(count);
  const jobs = tabulate(Math.ceil(count / each), (k) => {
    const part = { first: k * each, rows: Math.min(each, count - k * each) };
    return { paths, moves: { ...moves, ...part }, scores: { ...scores, ...part }, levels: whole.levels };
  });
  const store = (values: number[], k: number): void => result.set(values, k * each);
  // Threads may lack the permission to read this file.
  return await runOnThreads({ module: import.meta.url, path: ["sharedEntropies"] }, jobs, store, threads)
    .then(() => result, () => minimizerEntropies(whole));
}
