// The pictures of a global search: the prediction, the runs and the distribution of the minimizer.

import type { Landscape } from "../study/results.ts";
import { type Chart, outline, type Series } from "./page.ts";

const BINS = 50;

function sliceChart({ variables, slices, runs }: Landscape, j: number, objective: string): Chart {
  const series: Series[] = [
    { label: "prediction", style: "line", points: slices[j].map(({ at, value }) => [at, value]) },
    {
      label: "± 2 standard errors",
      style: "band",
      colour: 0,
      points: slices[j].map((
        { at, value, standardError },
      ) => [at, value - 2 * standardError, value + 2 * standardError]),
    },
  ];
  if (variables.length === 1) {
    const points = runs.flatMap(({ at, objective }) => objective === null ? [] : [[at[0], objective]]);
    series.push({ label: "runs", style: "points", colour: 1, points });
  }
  const title = variables.length === 1 ? "The prediction" : `Along ${variables[j]}, through the best design`;
  return {
    title,
    x: { label: variables[j], min: slices[j][0].at, max: slices[j].at(-1)!.at },
    y: { label: objective },
    series,
  };
}

function marginalChart({ variables, slices, minimizer }: Landscape, j: number): Chart {
  const min = slices[j][0].at;
  const max = slices[j].at(-1)!.at;
  const counts = Array<number>(BINS).fill(0);
  for (const { at, probability } of minimizer) {
    counts[Math.min(BINS - 1, Math.floor((at[j] - min) / (max - min) * BINS) || 0)] += probability;
  }
  return {
    title: `Where the optimum lies in ${variables[j]}`,
    x: { label: variables[j], min, max },
    y: { label: "density", min: 0 },
    series: [{ label: "", style: "area", points: outline({ min, max, counts }, 1) }],
  };
}

function planeCharts({ variables, slices, surface, runs, minimizer }: Landscape): Chart[] {
  const [x, y] = variables.map((label, j) => ({ label, min: slices[j][0].at, max: slices[j].at(-1)!.at }));
  const made = (hasFailed: boolean): number[][] =>
    runs.filter(({ objective }) => (objective === null) === hasFailed).map(({ at }) => at);
  // Colours go by rank, so that a few huge values leave the valleys visible.
  const ranks = surface.toSorted((a, b) => a[2] - b[2]).map(([u, v], rank) => [u, v, rank]);
  const likely = (low: number, high: number): number[][] =>
    minimizer.filter(({ probability: p }) => p >= low && p < high).map(({ at }) => at);
  const charts: Chart[] = [
    {
      title: "The prediction and the runs",
      caption: "Dark is low.",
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
