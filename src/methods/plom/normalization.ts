// From a table's columns to uncorrelated coordinates of unit variance, and back (Ghanem and Soize, 20 and 21).

import { rangeOf } from "../../estimators/histogram.ts";
import { symmetricEigen, withPositivePeak } from "../../numerics/eigen.ts";
import { multiply, multiplyTransposed } from "../../numerics/linear_algebra.ts";
import { columnMoments, fromRows, mapEntries, type Matrix, row, rowRange, transpose } from "../../numerics/matrix.ts";
import { norm, sum, tabulate } from "../../numerics/vector.ts";

/** x = min + range (mean + components' (sqrt(variances) eta)), of the logarithm where `isLogarithmic`. */
export interface Normalization {
  isLogarithmic: boolean[];
  min: number[];
  /** 0 for a constant column. */
  range: number[];
  mean: number[];
  /** The variances along the principal components that are kept, and those components as rows. */
  variances: number[];
  components: Matrix;
}

/** Directions with less than this share of the largest variance are round-off, as dependent columns leave it. */
const NULL_VARIANCE = 1e-13;

function scaled(
  data: Matrix,
  { isLogarithmic, min, range }: Pick<Normalization, "isLogarithmic" | "min" | "range">,
): Matrix {
  return mapEntries(data, (x, j) => range[j] && ((isLogarithmic[j] ? Math.log(x) : x) - min[j]) / range[j]);
}

/** How many of the descending variances remain when the last ones, up to `tolerance` of their sum, are left out. */
function countToKeep(variances: number[], tolerance: number): number {
  const mostLost = tolerance * sum(variances);
  let count = variances.filter((variance) => variance > NULL_VARIANCE * variances[0]).length;
  let lost = 0;
  while (count > 1 && lost + variances[count - 1] <= mostLost) {
    lost += variances[count - 1];
    count--;
  }
  return count;
}

/** Scales each column to [0, 1], and keeps the components that leave out at most `tolerance` of the variance. */
export function normalize(data: Matrix, isLogarithmic: boolean[], tolerance: number): Normalization {
  const columns = transpose(mapEntries(data, (x, j) => isLogarithmic[j] ? Math.log(x) : x));
  const ranges = tabulate(data.columns, (j) => rangeOf(row(columns, j)));
  const scaling = { isLogarithmic, min: ranges.map(({ min }) => min), range: ranges.map(({ min, max }) => max - min) };
  const unit = scaled(data, scaling);
  const { means: mean } = columnMoments(unit);
  const centred = mapEntries(unit, (x, j) => x - mean[j]);

  // With more columns than rows, the smaller of the two Gram matrices has the same eigenvalues.
  const isWide = data.columns > data.rows;
  const thin = isWide ? centred : transpose(centred);
  const { values, vectors } = symmetricEigen(multiplyTransposed(thin, thin));

  const count = countToKeep(values, tolerance);
  const directions = isWide ? multiply(rowRange(vectors, 0, count), centred) : vectors;
  const components = fromRows(
    tabulate(count, (k) => {
      const direction = withPositivePeak(row(directions, k));
      const length = norm(direction);
      return direction.map((value) => value / length);
    }),
    data.columns,
  );
  return { ...scaling, mean, variances: values.slice(0, count).map((value) => value / (data.rows - 1)), components };
}

export function toCoordinates(normalization: Normalization, data: Matrix): Matrix {
  const { mean, variances, components } = normalization;
  const centred = mapEntries(scaled(data, normalization), (x, j) => x - mean[j]);
  return mapEntries(multiplyTransposed(centred, components), (x, k) => x / Math.sqrt(variances[k]));
}

/** The rows in the scaled columns, less their mean. */
export function toScaled({ variances, components }: Normalization, coordinates: Matrix): Matrix {
  return multiply(coordinates, mapEntries(components, (x, _, k) => x * Math.sqrt(variances[k])));
}

export function toData(normalization: Normalization, coordinates: Matrix): Matrix {
  const { isLogarithmic, min, range, mean } = normalization;
  return mapEntries(toScaled(normalization, coordinates), (x, j) => {
    const value = min[j] + range[j] * (mean[j] + x);
    return isLogarithmic[j] ? Math.exp(value) : value;
  });
}
