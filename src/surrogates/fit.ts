// Estimates the parameters of a Gaussian process.

import { sobol } from "../numerics/designs.ts";
import { row } from "../numerics/matrix.ts";
import { minimizeInBox, type Probe } from "../numerics/solvers/box_minimizer.ts";
import { clamp, sum, tabulate } from "../numerics/vector.ts";
import type { Kernel } from "./covariance.ts";
import { type Criterion, GaussianProcess, type Prior, type TrainingData } from "./gaussian_process.ts";
import { evaluateLikelihood } from "./likelihood.ts";
import { Parameters } from "./parameters.ts";
import { type Trend, TrendBasis } from "./trend.ts";

/** What to fit, and how hard to search. */
export interface FitOptions {
  /** By default the Matern 5/2. */
  kernel?: Kernel;
  /** By default constant. */
  trend?: Trend;
  /** By default restricted maximum likelihood. */
  criterion?: Criterion;
  /** Estimate the kernel's nu, alpha or period too, starting from the value given. */
  estimateShape?: boolean;
  /** Estimate a noise variance beyond the stated ones. By default, only if exact values at one point disagree. */
  estimateNugget?: boolean;
  /** How many of the best points of a coarse scan to search from. By default 3. */
  starts?: number;
  /** An earlier fit of the same kind, to search from as well. */
  previous?: Prior;
  /** One length scale for all inputs, which must then be in like units. */
  isIsotropic?: boolean;
  /** The standard deviation of a normal prior on the logarithm of each length scale. By default there is none. */
  lengthScaleDoubt?: number;
  /** The centre of that prior: a share of the input's range, times the root of the dimension. By default a quarter. */
  usualLength?: number;
  /** The most steps of each search. By default 100. */
  maxIterations?: number;
  /** The inputs that have no order, as in a covariance. */
  choices?: readonly number[];
  /** The gain in log-likelihood below which a search stops. */
  tolerance?: number;
}

function hasConflictingDuplicates({ points, values, noise }: TrainingData): boolean {
  const seen = new Map<string, number>();
  return tabulate(points.rows, (i) => i).some((i) => {
    if (noise?.[i]) return false;
    const key = row(points, i).join();
    const earlier = seen.get(key) ?? values[i];
    seen.set(key, values[i]);
    return earlier !== values[i];
  });
}

/** Length scales to scan: equal ones from short to long, then unequal ones. */
function scanPoints(dimension: number, starts: number): number[][] {
  const base = Math.log(0.3 * Math.sqrt(dimension));
  const equal = [-2, -1, 0, 1, 2].map((step) => tabulate(dimension, () => base + step));
  const unequal = sobol(2 * starts, dimension).slice(2).map((u) => u.map((share) => base + 4 * share - 2));
  return starts === 0 ? [] : [...equal, ...unequal].map((logs) => [0, ...logs, 0, Math.log(0.01)]);
}

/** The process whose parameters best explain the data. */
export function fitProcess(data: TrainingData, options: FitOptions = {}): GaussianProcess {
  const { kernel = { family: "matern", nu: 2.5 }, trend = "constant", criterion = "reml" } = options;
  const { estimateShape = false, estimateNugget = hasConflictingDuplicates(data), starts = 3, tolerance = 1e-5 } =
    options;
  const parameters = new Parameters(
    data,
    kernel,
    trend,
    estimateShape,
    estimateNugget,
    options.isIsotropic ?? false,
    options.choices,
  );
  const { box } = parameters;
  const basis = new TrendBasis(trend, data.points);
  const freedom = data.points.rows - basis.size;
  if (freedom < 1) return new GaussianProcess(data, parameters.decode(parameters.scales.map(() => 0).with(-1, -4)));

  const pull = (options.lengthScaleDoubt ?? Infinity) ** -2;
  const usual = Math.log((options.usualLength ?? 0.25) * Math.sqrt(data.points.columns));
  const penalty = (x: number[]): number => pull * sum(x.slice(1, -2).map((log) => (log - usual) ** 2)) / 2;

  function probe(x: number[]): Probe {
    const { value, gradient } = evaluateLikelihood(data, parameters.decode(x), criterion, basis);
    function derivatives(): { gradient: number[] } {
      const { variance, lengthScales, shape, nugget } = gradient();
      const pulled = (options.isIsotropic ? [sum(lengthScales)] : lengthScales).map((slope, j) =>
        slope + pull * (x[j + 1] - usual)
      );
      return { gradient: [variance, ...pulled, estimateShape ? shape() : 0, nugget] };
    }
    return { value: value + penalty(x), derivatives };
  }

  /** The scan point with the variance that suits it, which is known in closed form when there is no noise. */
  function rate(x: number[]): { x: number[]; value: number } {
    const { process, value: plain } = evaluateLikelihood(data, parameters.decode(x), criterion, basis);
    const value = plain + penalty(x);
    const count = criterion === "reml" ? freedom : data.points.rows;
    const shift = clamp(Math.log(process.misfit / count), box.lower[0], box.upper[0]);
    const moved = x.with(0, shift);
    if (!data.noise && !estimateNugget) {
      return { x: moved, value: value + (count * shift + process.misfit * Math.expm1(-shift)) / 2 };
    }
    const other = probe(moved).value;
    return other < value ? { x: moved, value: other } : { x, value };
  }

  const scanned = scanPoints(parameters.scales.length - 3, options.previous ? starts : Math.max(1, starts)).map(rate);
  const origins = scanned.sort((a, b) => a.value - b.value).slice(0, Math.max(1, starts)).map(({ x }) => x);
  if (options.previous) origins.push(parameters.encode(options.previous));
  const results = origins.map((x) =>
    minimizeInBox(probe, x, box, { tolerance, maxStep: 2, maxIterations: options.maxIterations })
  );
  const best = results.reduce((a, b) => b.value < a.value ? b : a);
  return new GaussianProcess(data, parameters.decode(best.x), { basis });
}
