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

type Reduction = Pick<Manifold, "eigenvalues" | "basis">;

/** The papers' basis: the leading diffusion vectors, by default up to the gap in their eigenvalues. */
function printedBasis(
  coordinates: Matrix,
  epsilon: number,
  { basisSize, dropConstant = false }: LearnSettings,
): Reduction {
  const { rows, columns: nu } = coordinates;
  if (basisSize !== undefined && basisSize >= rows) return { eigenvalues: [], basis: undefined };

  // A few more are found than are used, to show the gap.
  const narrow = diffusionMap(coordinates, epsilon, Math.max(basisSize ?? 0, nu + 1) + 4);
  const hasNoGap = basisSize === undefined && countBeforeGap(narrow.values) === narrow.values.length;
  const { values, vectors } = hasNoGap ? diffusionMap(coordinates, epsilon, nu + 1 + MAX_EXTRA) : narrow;

  const first = Number(dropConstant);
  const end = basisSize === undefined ? countBeforeGap(values) : first + basisSize;
  return { eigenvalues: values, basis: orthonormalRows(rowRange(vectors, first, end)).basis };
}

/** The coordinates themselves replace the eigenvectors that approximate them, so the data lose nothing in the basis. */
function balancedBasis(coordinates: Matrix, epsilon: number, { basisSize }: LearnSettings): Reduction {
  const { values, vectors } = diffusionMap(coordinates, epsilon, basisSize ?? balancedSize(coordinates), 0.05);
  const spanning = stack([
    mapEntries(rowRange(vectors, 0, 1), () => 1),
    transpose(coordinates),
    rowRange(vectors, Math.min(coordinates.columns + 1, vectors.rows), Infinity),
  ]);
  return { eigenvalues: values, basis: orthonormalRows(spanning, 1e-6).basis };
}

export function learn(data: Matrix, settings: LearnSettings): Manifold {
  const { algorithm = "balanced", precision = "single", damping = 1.5 } = settings;
  const normalization = normalize(data, settings.isLogarithmic, settings.tolerance ?? 1e-6);
  const coordinates = toCoordinates(normalization, data);
  const { epsilon = chooseEpsilon(coordinates), timeStep = densityScales(coordinates).timeStep, steps = 10 } = settings;

  const chain = { algorithm, precision, damping, timeStep, steps };
  const reduce = algorithm === "printed" ? printedBasis : balancedBasis;
  return { data, normalization, coordinates, epsilon, chain, ...reduce(coordinates, epsilon, settings) };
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
