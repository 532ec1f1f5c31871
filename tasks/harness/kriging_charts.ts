// The pictures of a Gaussian process in one variable that the IAGO experiments share.

import { type Matrix, toRows } from "../../src/numerics/matrix.ts";
import type { Vector } from "../../src/numerics/vector.ts";
import type { Chart, Series } from "../../src/report/page.ts";
import type { GaussianProcess } from "../../src/surrogates/gaussian_process.ts";

/** Values along a grid. */
export function curve(
  label: string,
  grid: Matrix,
  values: Vector,
  style: Series["style"] = "line",
  colour?: number,
): Series {
  return { label, style, colour, points: Array.from(grid.data, (x, i) => [x, values[i]]) };
}

export function chartOn(grid: Matrix, title: string, y: string, series: Series[]): Chart {
  return { title, x: { label: "x", min: grid.data[0], max: grid.data.at(-1) }, y: { label: y }, series };
}

/** The prediction with its 95% band and its data. */
export function predictionChart(title: string, process: GaussianProcess, grid: Matrix, others: Series[] = []): Chart {
  const { mean, variance } = process.predict(grid);
  const { points, values } = process.data;
  const band = toRows(grid).map((
    [x],
    i,
  ) => [x, mean[i] - 1.96 * Math.sqrt(variance[i]), mean[i] + 1.96 * Math.sqrt(variance[i])]);
  return chartOn(grid, title, "f", [
    curve("data", points, values, "points", 1),
    curve("prediction", grid, mean, "line", 0),
    { label: "95% band", style: "band", points: band, colour: 0 },
    ...others,
  ]);
}
