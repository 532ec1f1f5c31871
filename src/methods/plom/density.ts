// The kernel density of the coordinates (Ghanem and Soize, 30 to 33). Its centres are drawn in towards the origin by
// as much as its kernels spread them, so that it has the data's own mean and covariance.

import { GaussianSum, type Precision } from "../../numerics/gaussian_sum.ts";
import { mapEntries, type Matrix, zeros } from "../../numerics/matrix.ts";
import type { Stream } from "../../numerics/random.ts";

/** Silverman's bandwidth for `count` points of unit variance. */
export function silverman(count: number, dimension: number): number {
  return (4 / (count * (2 + dimension))) ** (1 / (dimension + 4));
}

/** The kernels' width, the factor on their centres, and the time step: a twentieth of one kernel's period. */
export function densityScales(
  { rows, columns }: { rows: number; columns: number },
): { width: number; shrink: number; timeStep: number } {
  const plain = silverman(rows, columns);
  const width = plain / Math.sqrt(plain ** 2 + (rows - 1) / rows);
  return { width, shrink: width / plain, timeStep: 2 * Math.PI * width / 20 };
}

/** The gradient of the logarithm of a density at each row. */
export type Drift = (points: Matrix) => Matrix;

export function densityDrift(coordinates: Matrix, precision: Precision): Drift {
  const { width, shrink } = densityScales(coordinates);
  const centres = mapEntries(coordinates, (x) => shrink * x);
  const sum = new GaussianSum(centres, centres, width, precision);
  const stiffness = width ** -2;
  return (points) => {
    const { means } = sum.at(points);
    const { data } = means;
    const at = points.data;
    for (let i = 0; i < data.length; i++) data[i] = (data[i] - at[i]) * stiffness;
    return means;
  };
}

/** Independent draws from the density itself, which scatter around the data where PLoM's do not. */
export function densitySamples(coordinates: Matrix, count: number, random: Stream): Matrix {
  const { width, shrink } = densityScales(coordinates);
  const { rows, columns, data } = coordinates;
  let centre = 0;
  return mapEntries(zeros(count, columns), (_, j) => {
    if (j === 0) centre = random.below(rows);
    return shrink * data[centre * columns + j] + width * random.normal();
  });
}
