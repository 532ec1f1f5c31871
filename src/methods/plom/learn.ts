// What PLoM learns from a data set: its coordinates, and the basis within which their samples move.

import { orthonormalRows } from "../../numerics/eigen.ts";
import type { Precision } from "../../numerics/gaussian_sum.ts";
import { multiply, multiplyTransposed } from "../../numerics/linear_algebra.ts";
import { columnMoments, mapEntries, type Matrix, rowRange, stack, transpose } from "../../numerics/matrix.ts";
import { addScaled, clamp, norm } from "../../numerics/vector.ts";
import { densityScales } from "./density.ts";
import { chooseEpsilon, countBeforeGap, diffusionMap } from "./diffusion.ts";
import { type Normalization, normalize, toCoordinates, toScaled } from "./normalization.ts";

/** How the chain runs. */
export interface ChainSettings {
  algorithm: "balanced" | "printed";
  precision: Precision;
  /** f0 */
  damping: number;
  timeStep: number;
  /** The steps from one replica to the next (M0), or from the data to each replica. */
  steps: number;
}

/** What may be set; the rest is chosen from the data. */
export interface LearnSettings extends Partial<ChainSettings> {
  isLogarithmic: boolean[];
  tolerance?: number;
  epsilon?: number;
  basisSize?: number;
  dropConstant?: boolean;
}

export interface Manifold {
  data: Matrix;
  normalization: Normalization;
  coordinates: Matrix;
  epsilon: number;
  eigenvalues: number[];
  /** Orthonormal rows. Undefined if the chain is not reduced. */
  basis: Matrix | undefined;
  chain: ChainSettings;
}

/** The most diffusion vectors beyond the first nu + 1 that are chosen unasked. */
const MAX_EXTRA = 48;

/**
 * With m vectors a sample moves about sqrt(m / N) of a kernel's width. A fifth keeps it near the manifold, and still
 * takes it as far as the data's own spacing in few dimensions.
 */
function balancedSize({ rows, columns }: Matrix): number {
  return columns + 1 + clamp(Math.round(rows / 25), 2, MAX_EXTRA);
}

export function learn(data: Matrix, settings: LearnSettings): Manifold {
  const { algorithm = "balanced", precision = "single", damping = 1.5, basisSize, dropConstant = false } = settings;
  const normalization = normalize(data, settings.isLogarithmic, settings.tolerance ?? 1e-6);
  const coordinates = toCoordinates(normalization, data);
  const { rows, columns: nu } = coordinates;
  const isPrinted = algorithm === "printed";
  const { epsilon = chooseEpsilon(coordinates), timeStep = densityScales(coordinates).timeStep, steps = 10 } = settings;
  const learned = {
    data,
    normalization,
    coordinates,
    epsilon,
    chain: { algorithm, precision, damping, timeStep, steps },
  };
  if (isPrinted && basisSize! >= rows) return { ...learned, eigenvalues: [], basis: undefined };
  if (isPrinted) {
    // A few more are found than are used, to show the gap.
    const { values, vectors } = diffusionMap(coordinates, epsilon, Math.max(basisSize ?? 0, nu + 1) + 4);
    const first = Number(dropConstant);
    const hasNoGap = basisSize === undefined && countBeforeGap(values) === values.length;
    const wide = hasNoGap ? diffusionMap(coordinates, epsilon, nu + 1 + MAX_EXTRA) : { values, vectors };
    const chosen = rowRange(
      wide.vectors,
      first,
      basisSize === undefined ? countBeforeGap(wide.values) : first + basisSize,
    );
    return { ...learned, eigenvalues: wide.values, basis: orthonormalRows(chosen).basis };
  }
  // The coordinates themselves replace the eigenvectors that approximate them, so the data lose nothing in the basis.
  const { values, vectors } = diffusionMap(coordinates, epsilon, basisSize ?? balancedSize(coordinates), 0.05);
  const spanning = stack([
    mapEntries(rowRange(vectors, 0, 1), () => 1),
    transpose(coordinates),
    rowRange(vectors, Math.min(nu + 1, vectors.rows), Infinity),
  ]);
  return { ...learned, eigenvalues: values, basis: orthonormalRows(spanning, 1e-6).basis };
}

function covarianceOf(points: Matrix): Float64Array {
  const { means } = columnMoments(points);
  const centred = transpose(mapEntries(points, (x, j) => x - means[j]));
  return multiplyTransposed(centred, centred).data;
}

/** e_red (Ghanem and Soize, 54): the relative change in the scaled data's covariance when they are projected. */
export function reductionError(
  { normalization, coordinates, basis }: Pick<Manifold, "normalization" | "coordinates" | "basis">,
): number {
  if (!basis) return 0;
  // The components are orthonormal, so the norm is the same along them as in the columns, and the matrices are smaller.
  const along = (points: Matrix): Float64Array =>
    covarianceOf(multiplyTransposed(toScaled(normalization, points), normalization.components));
  const whole = along(coordinates);
  return norm(addScaled(along(multiply(transpose(basis), multiply(basis, coordinates))), -1, whole)) / norm(whole);
}
