// The pictures of a global search: the prediction, the runs and the distribution of the minimizer.

import { rangeOf } from "../estimators/histogram.ts";
import { clamp, sum } from "../numerics/vector.ts";
import type { Landscape } from "../study/results.ts";
import { type Axis, type Chart, outline, type Series } from "./page.ts";
import { knownAxis } from "./variable_axis.ts";

const BINS = 50;
const ERRORS = "± 2 standard errors";

type Slice = Landscape["slices"][number];

/** A slice has only allowed designs, so it may span less than the other pictures do. */
function axisOf(landscape: Landscape, j: number): Axis {
  const { variables, slices, surface, minimizer } = landscape;
  const axis = knownAxis(variables[j], landscape);
  if (axis.categories) return axis;
  const { min, max } = rangeOf([
    ...slices[j].map(({ at }) => at),
    ...surface.map((point) => point[j]),
    ...minimizer.map(({ at }) => at[j]),
  ]);
  return min < max ? { ...axis, min, max } : axis;
}

function curveSeries(slice: Slice): Series[] {
  const band = slice.map(({ at, value, standardError }) => [at, value - 2 * standardError, value + 2 * standardError]);
  return [
    { label: "prediction", style: "line", points: slice.map(({ at, value }) => [at, value]) },
    { label: ERRORS, style: "band", colour: 0, points: band },
  ];
}

/** Nothing lies between two choices, so no line joins them. */
function separateSeries(slice: Slice): Series[] {
  const bars = slice.map(({ at, value, standardError }, k): Series => ({
    label: k === 0 ? ERRORS : "",
    style: "line",
    colour: 0,
    opacity: 0.5,
    points: [[at, value - 2 * standardError], [at, value + 2 * standardError]],
  }));
  return [{ label: "prediction", style: "points", points: slice.map(({ at, value }) => [at, value]) }, ...bars];
}

function sliceChart(landscape: Landscape, j: number, objective: string): Chart {
  const { variables, slices, runs } = landscape;
  const x = axisOf(landscape, j);
  const series = x.categories || slices[j].length === 1 ? separateSeries(slices[j]) : curveSeries(slices[j]);
  if (variables.length === 1) {
    const points = runs.flatMap(({ at, objective }) => objective === null ? [] : [[at[0], objective]]);
    series.push({ label: "runs", style: "points", colour: 1, points });
  }
  const title = variables.length === 1 ? "The prediction" : `Along ${variables[j]}, through the best design`;
  return { title, x, y: { label: objective }, series };
}

/** The probability of each value that the optimum may have. */
function massSeries({ minimizer }: Landscape, j: number): Series {
  const groups = Map.groupBy(minimizer, ({ at }) => at[j]);
  const points = [...groups].map(([at, group]) => [at, sum(group.map(({ probability }) => probability))]);
  return { label: "", style: "bars", points };
}

/** On a logarithmic axis the bins are equal in the logarithm. */
function densitySeries({ minimizer }: Landscape, j: number, axis: Axis): Series {
  const forward = (value: number): number => axis.isLogarithmic ? Math.log10(value) : value;
  const back = (value: number): number => axis.isLogarithmic ? 10 ** value : value;
  const min = forward(axis.min!);
  const max = forward(axis.max!);
  const counts = Array<number>(BINS).fill(0);
  for (const { at, probability } of minimizer) {
    counts[clamp(Math.floor((forward(at[j]) - min) / (max - min) * BINS), 0, BINS - 1)] += probability;
  }
  return { label: "", style: "area", points: outline({ min, max, counts }, 1).map(([x, y]) => [back(x), y]) };
}

function marginalChart(landscape: Landscape, j: number): Chart {
  const x = axisOf(landscape, j);
  const title = `Where the optimum lies in ${x.label}`;
  const hasRange = x.min !== undefined;
  if (!hasRange) return { title, x, y: { label: "probability", min: 0, max: 1 }, series: [massSeries(landscape, j)] };
  const label = x.isLogarithmic ? "density per decade" : "density";
  return { title, x, y: { label, min: 0 }, series: [densitySeries(landscape, j, x)] };
}

function planeCharts(landscape: Landscape): Chart[] {
  const { surface, runs, minimizer } = landscape;
  const hasSurface = surface.length > 0;
  // Without a surface to fill them, the axes are free to take in every run.
  const [x, y] = landscape.variables.map((name, j) => hasSurface ? axisOf(landscape, j) : knownAxis(name, landscape));
  const made = (hasFailed: boolean): number[][] =>
    runs.filter(({ objective }) => (objective === null) === hasFailed).map(({ at }) => at);
  // Colours go by rank, so that a few huge values leave the valleys visible.
  const ranks = surface.toSorted((a, b) => a[2] - b[2]).map(([u, v], rank) => [u, v, rank]);
  const likely = (low: number, high: number): number[][] =>
    minimizer.filter(({ probability: p }) => p >= low && p < high).map(({ at }) => at);
  const charts: Chart[] = [
    {
      ...hasSurface ? { title: "The prediction and the runs", caption: "Dark is low." } : { title: "The runs" },
      x,
      y,
      series: [
        { label: "", style: "field", points: ranks },
        { label: "runs", style: "points", colour: 1, points: made(false) },
        { label: "failed runs", style: "points", colour: 7, points: made(true) },
      ],
    },
    {
      title: "Where the optimum lies",
      x,
      y,
      series: [
        { label: "probability 2% or more", style: "points", colour: 1, points: likely(0.02, 2) },
        { label: "less", style: "dots", colour: 0, points: likely(0, 0.02) },
      ],
    },
  ];
  return charts.map((chart) => ({ ...chart, series: chart.series.filter(({ points }) => points.length > 0) }));
}

/** Rows of charts. */
export function landscapeCharts(landscape: Landscape, objective: string): Chart[][] {
  const rows = landscape.variables.map((_, j) => [sliceChart(landscape, j, objective), marginalChart(landscape, j)]);
  return landscape.variables.length === 2 ? [planeCharts(landscape), ...rows] : rows;
}
