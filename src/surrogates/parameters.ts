// The parameters of a Gaussian process as a search sees them: the logarithm of each length scale over the spread of its
// input, and of each variance over that of the values. So units and offsets change nothing.

import { type Matrix, row, transpose } from "../numerics/matrix.ts";
import { average, clamp, tabulate } from "../numerics/vector.ts";
import { type Kernel, shapeOf, withShape } from "./covariance.ts";
import type { Prior, TrainingData } from "./gaussian_process.ts";
import type { Trend } from "./trend.ts";

/** The range of each input; for a constant one, its size. */
export function inputSpreads(points: Matrix): number[] {
  const inputs = transpose(points);
  return tabulate(inputs.rows, (j) => {
    const sorted = row(inputs, j).toSorted();
    return sorted[sorted.length - 1] - sorted[0] || Math.abs(sorted[0]) || 1;
  });
}

/** The mean square of the values about their trend's level; for constant values, the square of their round-off. */
function valueScale({ values, noise }: TrainingData, trend: Trend): number {
  const level = trend === "zero" ? 0 : average(values);
  const square = average(tabulate(values.length, (i) => (values[i] - level) ** 2 + (noise?.[i] ?? 0)));
  // One point says nothing of the variance; its own size is the only scale there is.
  return Math.max(square, (values.length > 1 ? 1e-24 : 1) * level ** 2) || (values.length > 1 ? 1e-24 : 1);
}

/** The parameters as the vector that the search moves: variance, length scales, shape, nugget. */
export class Parameters {
  readonly dimension: number;
  readonly scales: number[];
  readonly box: { lower: number[]; upper: number[] };

  constructor(
    data: TrainingData,
    readonly kernel: Kernel,
    readonly trend: Trend,
    shape: boolean,
    readonly nugget: boolean,
    readonly isIsotropic: boolean,
    readonly choices?: readonly number[],
  ) {
    const scale = valueScale(data, trend);
    const each = inputSpreads(data.points);
    const spreads = isIsotropic ? [Math.max(...each)] : each;
    this.dimension = each.length;
    this.scales = [scale, ...spreads, shapeOf(kernel), scale];
    // Equal bounds hold a parameter that is not estimated.
    const free = kernel.family === "periodic" ? [0.5, 2] : [0.2 / shapeOf(kernel), 50 / shapeOf(kernel)];
    const shapeRange = shape ? free : [1, 1];
    const ranges = [[1e-10, 1e10], ...spreads.map(() => [1e-3, 1e3]), shapeRange, nugget ? [1e-12, 10] : [0.01, 0.01]];
    this.box = { lower: ranges.map(([low]) => Math.log(low)), upper: ranges.map(([, high]) => Math.log(high)) };
  }

  decode(x: number[]): Prior {
    const values = x.map((log, i) => Math.exp(log) * this.scales[i]);
    const shape = values.at(-2)!;
    const { kernel, trend } = this;
    return {
      kernel: withShape(kernel, shape),
      trend,
      variance: values[0],
      lengthScales: this.isIsotropic ? Array(this.dimension).fill(values[1]) : values.slice(1, -2),
      choices: this.choices,
      nugget: this.nugget ? values.at(-1) : 0,
    };
  }

  encode({ variance, lengthScales, kernel, nugget = 0 }: Prior): number[] {
    return [variance, ...lengthScales.slice(0, this.scales.length - 3), shapeOf(kernel), nugget]
      .map((value, i) => clamp(Math.log(value / this.scales[i]), this.box.lower[i], this.box.upper[i]));
  }
}
