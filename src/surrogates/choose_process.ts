// Fits a process whose kernel may be left to the data, and which may be sparse.

import { pickRows } from "../numerics/matrix.ts";
import { tabulate } from "../numerics/vector.ts";
import type { Kernel } from "./covariance.ts";
import { type FitOptions, fitProcess } from "./fit.ts";
import type { GaussianProcess, Process, TrainingData } from "./gaussian_process.ts";
import { selectKernel } from "./kernel_selection.ts";
import { fitSparse, usualInducingCount } from "./sparse_fit.ts";
import type { Approximation } from "./sparse_process.ts";

export const APPROXIMATIONS = ["none", "sor", "dtc", "fitc"] as const;

export interface ProcessChoice extends Omit<FitOptions, "kernel"> {
  kernel?: Kernel | "select";
  /** By default none. */
  approximation?: Approximation | "none";
  inducingPoints?: number;
}

/** A sparse fit starts from a full one to this many of the values, which also settles the kernel and its shape. */
const PILOT = 300;

/** Rows spread by the golden ratio, so that no order or period in the data shows in them. */
function sampleOf(data: TrainingData, count: number): TrainingData {
  const { points, values, noise } = data;
  if (points.rows <= count) return data;
  const rows = [...new Set(tabulate(count, (k) => Math.floor(k * (Math.sqrt(5) - 1) / 2 % 1 * points.rows)))];
  return {
    points: pickRows(points, rows),
    values: rows.map((i) => values[i]),
    noise: noise && rows.map((i) => noise[i]),
  };
}

export function chooseProcess(data: TrainingData, choice: ProcessChoice): Process {
  const { kernel, approximation = "none", inducingPoints = usualInducingCount(data.points.rows), ...options } = choice;
  const fit = (to: TrainingData, { tolerance }: FitOptions): GaussianProcess =>
    kernel === "select"
      ? selectKernel(to, { ...options, tolerance })
      : fitProcess(to, { ...options, tolerance, kernel });
  if (approximation === "none") return fit(data, options);
  const { prior } = fit(sampleOf(data, PILOT), { tolerance: 0.05 });
  const { criterion = "reml", previous } = options;
  // What too few inducing points miss of exact values has to count as noise.
  const estimateNugget = prior.nugget! > 0 || (!data.noise && inducingPoints < data.points.rows);
  return fitSparse(data, prior, {
    approximation,
    count: inducingPoints,
    criterion,
    estimateNugget,
    steps: previous ? 10 : 40,
  });
}
