// Chooses the kernel by marginal likelihood (thesis 17.8).

import { argMax, sampleVariance, tabulate } from "../numerics/vector.ts";
import type { Kernel } from "./covariance.ts";
import { type FitOptions, fitProcess } from "./fit.ts";
import { GaussianProcess, type Prior, type TrainingData } from "./gaussian_process.ts";
import { inputSpreads } from "./parameters.ts";

/** The smooth prior with the likeliest of the periods that the points could show. The likelihood has a peak at each. */
function likeliestPeriod(data: TrainingData, smooth: Prior, { criterion = "reml" }: FitOptions): Prior {
  const { rows, columns } = data.points;
  const spread = Math.max(...inputSpreads(data.points));
  // Some noise widens the peaks, so that a scan does not step over them.
  const nugget = (smooth.nugget ?? 0) + sampleVariance(data.values) / 50;
  const priorFor = (cycles: number): Prior => {
    const period = spread / cycles;
    const lengthScales = smooth.lengthScales.map((l) => Math.min(l, period / 2));
    return { ...smooth, kernel: { family: "periodic", period }, lengthScales };
  };
  const likeliest = (cycles: number[]): number =>
    cycles[
      argMax(cycles.map((count) =>
        -new GaussianProcess(data, { ...priorFor(count), nugget }).negativeLogLikelihood(criterion)
      ))
    ];
  const coarse = likeliest(tabulate(Math.min(120, Math.ceil(2 * rows ** (1 / columns))), (k) => 0.5 + k / 6));
  return priorFor(coarse < 1 ? coarse : likeliest(tabulate(11, (k) => coarse + (k - 5) / 50)));
}

/**
 * The likeliest of the squared exponential, the Matern 3/2 and 5/2, the rational quadratic and the periodic kernel.
 * The last two have the first as a limit and so could never lose to it. As in Akaike's criterion, their extra parameter
 * must earn a unit of log-likelihood.
 */
export function selectKernel(data: TrainingData, options: FitOptions = {}): GaussianProcess {
  const from = (previous: Prior, estimateShape: boolean): GaussianProcess =>
    fitProcess(data, { ...options, kernel: previous.kernel, estimateShape, starts: 0, previous });
  const like = ({ prior }: GaussianProcess, kernel: Kernel, stretch: number): Prior => (
    { ...prior, kernel, lengthScales: prior.lengthScales.map((length) => stretch * length) }
  );
  const smooth = fitProcess(data, { ...options, kernel: { family: "squaredExponential" }, estimateShape: false });
  const matern = from(like(smooth, { family: "matern", nu: 2.5 }, 2), false);
  const plain = [smooth, matern, from(like(matern, { family: "matern", nu: 1.5 }, 1.5), false)];
  const shaped = [
    like(smooth, { family: "rationalQuadratic", alpha: 2 }, 1),
    likeliestPeriod(data, smooth.prior, options),
  ];
  const all = [...plain, ...shaped.map((prior) => from(prior, true))];
  const criterion = options.criterion ?? "reml";
  return all[argMax(all.map((process, k) => -process.negativeLogLikelihood(criterion) - Number(k >= plain.length)))];
}
