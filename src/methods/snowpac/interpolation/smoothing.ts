// Noise correction by Gaussian processes (thesis 14.3): each estimate is blended with a process fitted around it.

import { fromRows, row, squared, times } from "../../../numerics/matrix.ts";
import { clamp, norm } from "../../../numerics/vector.ts";
import { chooseProcess, type ProcessChoice } from "../../../surrogates/choose_process.ts";
import type { Kernel } from "../../../surrogates/covariance.ts";
import type { Process } from "../../../surrogates/gaussian_process.ts";
import type { Incumbent } from "../../oracle.ts";
import type { Archive, Site } from "../archive.ts";
import type { Region } from "../region.ts";

export interface SmootherSettings extends Pick<ProcessChoice, "kernel" | "approximation" | "inducingPoints"> {
  /** How the weight of the process is found. */
  smoothing: "analytic" | "heuristic" | "none";
  /** Told the kernel of each noisy output after a fit. */
  onFit?(kernels: (Kernel | undefined)[]): void;
}

/** The processes learn from the sites within this many radii (zeta 1 of 14.14). */
const TRAINING_REACH = 3;
/** At most this many of the nearest, which bounds the cost of a long study. */
const MAX_TRAINING = 300;

/** Kernels are compared again after this many estimates, as in the thesis. Each comparison costs five fits. */
const SELECTION_PERIOD = 50;

/** One estimate beside what the process says at its point. */
export interface Comparison {
  raw: number;
  rawVariance: number;
  mean: number;
  /** The process' own variance (14.13). */
  variance: number;
  /** The variance of `mean` over the noise in the data (14.19), and its covariance with `raw` (14.20). */
  meanVariance: number;
  covariance: number;
}

/** A blended value (14.15) and the variance of its error. */
export interface Blend {
  value: number;
  variance: number;
}

/** 14.26. `unit` is the output's size, in which the process' error is measured. */
export function heuristicBlend({ raw, rawVariance, mean, variance }: Comparison, unit: number): Blend {
  const error = Math.sqrt(variance);
  const weight = Math.exp(-error / unit);
  return {
    value: raw + weight * (mean - raw),
    variance: (weight * error + (1 - weight) * Math.sqrt(rawVariance)) ** 2,
  };
}

/**
 * The blend of least mean squared error (14.16 to 14.18). The thesis' bootstrap of the bias has expectation 0 for a
 * linear smoother, so the squared bias is instead the part of the process' variance that noise does not explain, plus
 * any disagreement with the estimate beyond three standard errors.
 */
export function analyticBlend({ raw, rawVariance, mean, variance, meanVariance, covariance }: Comparison): Blend {
  const disagreement = Math.max(0, (mean - raw) ** 2 - 9 * rawVariance);
  const error = Math.max(variance, meanVariance) + disagreement;
  const weight = clamp((rawVariance - covariance) / (error + rawVariance - 2 * covariance) || 0, 0, 1);
  return {
    value: raw + weight * (mean - raw),
    variance: weight ** 2 * error + (1 - weight) ** 2 * rawVariance + 2 * weight * (1 - weight) * covariance,
  };
}

/** One process for each noisy output. */
export class Smoother {
  /** The region at the last fit, whose coordinates the processes use. */
  #frame: Region | undefined;
  #training: Site[] = [];
  #processes: (Process | undefined)[] = [];
  #sitesSeen = 0;
  #spentAtFit = 0;
  #spentAtSelection = -Infinity;

  constructor(readonly archive: Archive, readonly settings: SmootherSettings, readonly units: readonly number[]) {}

  #refit(region: Region, nodes: Site[]): void {
    const ranked = this.archive.sites.map((site) => ({ site, distance: norm(region.toLocal(site.point)) }));
    const near = ranked.filter(({ distance }) => distance <= TRAINING_REACH).sort((a, b) => a.distance - b.distance);
    const training = [...new Set([...nodes, ...near.slice(0, MAX_TRAINING).map(({ site }) => site)])];
    this.#training = training;

    const points = fromRows(training.map(({ point }) => region.toLocal(point)));
    const change = region.growthSince(this.#frame ?? region);
    const { kernel: given = { family: "squaredExponential" }, approximation, inducingPoints } = this.settings;
    const isDue = this.archive.spent >= this.#spentAtSelection + SELECTION_PERIOD;
    if (isDue) this.#spentAtSelection = this.archive.spent;

    this.#processes = this.units.map((_, k) => {
      const noise = training.map(({ variances }) => variances[k]);
      const old = this.#processes[k]?.prior;
      if (noise.every((variance) => variance === 0)) return undefined;
      const previous = old && { ...old, lengthScales: old.lengthScales.map((length, i) => length / change[i]) };
      const kernel = given === "select" && old && !isDue ? old.kernel : given;
      return chooseProcess({ points, values: training.map(({ values }) => values[k]), noise }, {
        kernel,
        // A period is in local coordinates, which change with the region.
        estimateShape: kernel !== "select" && kernel.family === "periodic",
        approximation,
        inducingPoints: inducingPoints && Math.min(inducingPoints, training.length),
        previous,
        starts: old ? 0 : 1,
        tolerance: 0.02,
      });
    });

    this.settings.onFit?.(this.#processes.map((process) => process?.prior.kernel));
    this.#frame = region;
    this.#spentAtFit = this.archive.spent;
  }

  /** Takes in the new sites. The parameters are estimated again on a schedule, and when `isStuck`. */
  update(region: Region, nodes: Site[], isStuck: boolean): void {
    const { sites, spent } = this.archive;
    const since = spent - this.#spentAtFit;
    if (this.settings.smoothing === "none" || !this.archive.isNoisy) return;

    const period = Math.max(2 * region.dimension + 4, spent / 8) * (isStuck ? 0.5 : 1);
    if (!this.#frame || since >= period) {
      this.#refit(region, nodes);
    } else {
      for (const site of sites.slice(this.#sitesSeen)) {
        const local = this.#frame.toLocal(site.point);
        this.#processes = this.#processes.map((process, k) =>
          process?.withPoint(local, site.values[k], site.variances[k])
        );
        this.#training.push(site);
      }
    }
    this.#sitesSeen = sites.length;
  }

  /** The sites with their values blended. */
  smooth(sites: Site[]): Incumbent[] {
    const result = sites.map(({ point, values, variances }) => ({
      point,
      values: [...values],
      variances: [...variances],
    }));
    this.#processes.forEach((process, k) => {
      if (!process) return;
      const at = fromRows(sites.map(({ point }) => this.#frame!.toLocal(point)));
      const { mean, variance } = process.predict(at);
      const weights = this.settings.smoothing === "analytic" ? process.krigingWeights(at) : undefined;
      const meanVariances = weights && times(squared(weights), process.data.noise!);
      sites.forEach((site, j) => {
        const own = weights && row(weights, j);
        const rawVariance = site.variances[k];
        const comparison = {
          raw: site.values[k],
          rawVariance,
          mean: mean[j],
          variance: variance[j],
          meanVariance: meanVariances?.[j] ?? 0,
          covariance: rawVariance * (own?.[this.#training.indexOf(site)] ?? 0),
        };
        const blend = own ? analyticBlend(comparison) : heuristicBlend(comparison, this.units[k]);
        result[j].values[k] = blend.value;
        result[j].variances[k] = Math.max(0, blend.variance);
      });
    });
    return result;
  }
}
