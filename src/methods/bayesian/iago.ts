// IAGO's choice: the design whose run is expected to leave the least entropy in the minimizer (equation 10).
//
// Supposing the outcome y at a candidate c moves a path T to T(g) + cov(g, c) / var(c) (y - T(c)), with the noise of
// the run counted in var(c) and in T(c). So one set of paths serves every candidate and outcome.

import { fromRows, mapEntries, type Matrix, pickColumns, pickRows, zeros } from "../../numerics/matrix.ts";
import { entropyTerm, type Suppositions, threadedEntropies } from "../../numerics/minimizer_entropy.ts";
import type { Stream } from "../../numerics/random.ts";
import { normalQuantile } from "../../numerics/special.ts";
import { argMax, sum, tabulate } from "../../numerics/vector.ts";
import { type Belief, logFeasibility } from "./belief.ts";
import { minimaOf, minimizerShares, type Paths, pathsOn, resampledGrid } from "./grid.ts";
import type { OutputModel } from "./output_model.ts";

export interface EntropySettings {
  /** The points of the grid, which are also the candidates. */
  candidates: number;
  paths: number;
  /** The number of quantized outcomes, M. */
  outcomes: number;
  workers?: number;
}

/** A point that is this many standard deviations worse than the best surely feasible one is never the minimizer. */
const HOPELESS = 4.5;

/** The points that may be the minimizer, the likeliest first, which lets the kernel skip whole blocks of the others. */
function hopefulPoints(mean: Float64Array, { data, rows: n }: Matrix, feasible: Matrix): number[] {
  const merits = mean.map((value) => -value);
  const all = tabulate(n, (g) => g);
  for (let at = 0; at < feasible.data.length; at++) if (feasible.data[at] === Infinity) merits[at % n] = -Infinity;
  const best = argMax(merits);
  if (merits[best] === -Infinity) return all;

  const lags = all.map((g) => {
    const variance = data[g * n + g] + data[best * n + best] - 2 * data[best * n + g];
    return g === best ? 0 : (mean[g] - mean[best]) / Math.sqrt(Math.max(variance, 1e-300));
  });
  return all.filter((g) => lags[g] <= HOPELESS).sort((g, h) => lags[g] - lags[h]);
}

/** What the kernel needs to rate every point of the grid as a candidate. Some path must have a feasible point. */
export function suppositions(
  { process, noise }: Pick<OutputModel, "process" | "noise">,
  grid: Matrix,
  { values, feasible }: Paths,
  { outcomes, random, isPruned = true }: { outcomes: number; random: Stream; isPruned?: boolean },
): Suppositions {
  const n = grid.rows;
  const { mean } = process.predict(grid);
  const covariance = process.covariance(grid);
  const points = isPruned ? hopefulPoints(mean, covariance, feasible) : tabulate(n, (g) => g);
  const usable = minimaOf(feasible).flatMap(({ value }, p) => value < Infinity ? [p] : []);

  // Variances below the floor are round-off, and a run there is supposed to tell nothing.
  const floor = 1e-12 * process.prior.variance;
  const scatter = Math.sqrt(noise);
  const sds = tabulate(n, (c) => Math.sqrt(Math.max(0, covariance.data[c * n + c]) + noise + floor));
  return {
    paths: pickColumns(usable.length < feasible.rows ? pickRows(feasible, usable) : feasible, points),
    moves: mapEntries(zeros(n, points.length), (_, g, c) => covariance.data[c * n + points[g]] / sds[c]),
    scores: mapEntries(
      zeros(n, usable.length),
      (_, p, c) => (values.data[usable[p] * n + c] - mean[c] + (noise > 0 ? scatter * random.normal() : 0)) / sds[c],
    ),
    levels: tabulate(outcomes, (i) => normalQuantile((i + 0.5) / outcomes)),
  };
}

/** The entropy of the minimizer, in bits. */
export function entropyOf(paths: Matrix): number {
  return sum(minimizerShares(paths).map(entropyTerm));
}

/** A gain of fewer bits than this cannot be told from the sampling error of the paths. */
const LEAST_GAIN = 0.03;

/** The most informative point of the cube that is not taken, if any is informative. */
export async function chooseByEntropy(
  belief: Belief,
  isTaken: (unit: number[]) => boolean,
  settings: EntropySettings,
  random: Stream,
): Promise<number[] | undefined> {
  const units = resampledGrid(belief, settings.candidates, random);
  const grid = fromRows(units);
  const paths = pathsOn(belief, grid, settings.paths, random);
  if (!paths.feasible.data.some(Number.isFinite)) return undefined;

  const supposed = suppositions(belief.models[0], grid, paths, { ...settings, random });
  const now = entropyOf(supposed.paths);
  const after = await threadedEntropies(supposed, settings.workers);
  const feasibility = logFeasibility(belief, grid);
  const gains = units.map((unit, c) => isTaken(unit) ? 0 : (now - after[c]) * Math.exp(feasibility[c]));
  const best = argMax(gains);
  return gains[best] > LEAST_GAIN ? units[best] : undefined;
}
