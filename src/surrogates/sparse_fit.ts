// Estimates the parameters and the inducing points of a sparse process together (thesis 17.30 and 17.31).

import { mapEntries, type Matrix, pickRows, rowRange } from "../numerics/matrix.ts";
import type { Probe } from "../numerics/solvers/box_minimizer.ts";
import { minimizeLarge } from "../numerics/solvers/limited_memory.ts";
import { argMax, tabulate } from "../numerics/vector.ts";
import { covarianceMatrix } from "./covariance.ts";
import type { Criterion, Prior, TrainingData } from "./gaussian_process.ts";
import { Parameters } from "./parameters.ts";
import { evaluateSparse } from "./sparse_likelihood.ts";
import { type Approximation, type Inducing, SparseProcess } from "./sparse_process.ts";
import { TrendBasis } from "./trend.ts";

/** The inducing points for this many values, unless the caller says otherwise. */
export function usualInducingCount(values: number): number {
  return Math.min(values, 500, Math.ceil(3 * Math.sqrt(values)));
}

/** Up to `count` of the points, each the one that those before it explain least (a pivoted Cholesky factor). */
export function pickInducing(points: Matrix, prior: Prior, count: number): Matrix {
  if (count >= points.rows) return points;
  const left = new Float64Array(points.rows).fill(prior.variance);
  const columns: Float64Array[] = [];
  const picks: number[] = [];
  for (let pick = 0; picks.length < count && left[pick] > 1e-9 * prior.variance; pick = argMax(left)) {
    const column = covarianceMatrix(prior, rowRange(points, pick, pick + 1), points).data;
    const pivot = Math.sqrt(left[pick]);
    for (const earlier of columns) {
      const share = earlier[pick];
      for (let i = 0; i < column.length; i++) column[i] -= share * earlier[i];
    }
    for (let i = 0; i < column.length; i++) left[i] -= (column[i] /= pivot) ** 2;
    columns.push(column);
    picks.push(pick);
  }
  return pickRows(points, picks);
}

export interface SparseOptions {
  approximation: Approximation;
  count: number;
  criterion: Criterion;
  /** Whether to estimate a noise beyond the stated one. */
  estimateNugget: boolean;
  /** The search ends early on purpose: carried on, it moves the inducing points to fit the noise. */
  steps: number;
}

/** The sparse process of greatest likelihood near `start`, whose kernel it keeps. */
export function fitSparse(data: TrainingData, start: Prior, options: SparseOptions): SparseProcess {
  const { approximation, count, criterion, estimateNugget, steps } = options;
  const parameters = new Parameters(data, start.kernel, start.trend, false, estimateNugget, false);
  const basis = new TrendBasis(start.trend, data.points);
  const first = pickInducing(data.points, start, count);
  const own = parameters.encode({ ...start, nugget: Math.max(start.nugget ?? 0, 1e-8 * start.variance) });
  // A parameter moves the likelihood of every value, and an inducing point that of its share. Units of moves that
  // differ by the root of that ratio give the search about equal curvatures.
  const units = start.lengthScales.map((length, j) =>
    Math.min(length, parameters.scales[j + 1]) * Math.sqrt(count) / 4
  );
  const reach = count < data.points.rows ? Infinity : 0;
  const moves = tabulate(first.data.length, () => reach);
  const decode = (x: number[]): [Prior, Inducing] => [parameters.decode(x.slice(0, own.length)), {
    approximation,
    points: mapEntries(first, (u, j, k) => u + units[j] * x[own.length + k * first.columns + j]),
  }];

  function probe(x: number[]): Probe {
    const { value, gradient } = evaluateSparse(data, ...decode(x), criterion, basis);
    function derivatives(): { gradient: number[] } {
      const { variance, lengthScales, nugget, points } = gradient();
      return { gradient: [variance, ...lengthScales, 0, nugget, ...mapEntries(points, (g, j) => g * units[j]).data] };
    }
    return { value, derivatives };
  }

  const { lower, upper } = parameters.box;
  const box = { lower: [...lower, ...moves.map((m) => -m)], upper: [...upper, ...moves] };
  const tolerance = 1e-4 * data.points.rows;
  const { x } = minimizeLarge(probe, [...own, ...moves.map(() => 0)], box, {
    tolerance,
    maxIterations: steps,
    maxStep: 0.5,
  });
  return new SparseProcess(data, ...decode(x), basis);
}
