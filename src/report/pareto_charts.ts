// The pictures of a Pareto set.

import { rangeOf } from "../estimators/histogram.ts";
import type { ParetoDesign } from "../study/results.ts";
import type { Chart, Series } from "./page.ts";

/** A box is drawn darker with its probability. */
const OPACITY = { least: 0.02, most: 0.2 };

function frontChart(pareto: ParetoDesign[], a: number, b: number): Chart {
  const boxes = pareto.map(({ box, probabilityOptimal }): Series => ({
    label: "",
    style: "band",
    colour: 0,
    opacity: OPACITY.least + (OPACITY.most - OPACITY.least) * probabilityOptimal,
    points: [box[a].low, box[a].high].map((x) => [x, box[b].low, box[b].high]),
  }));
  const [x, y] = [a, b].map((k) => ({ label: pareto[0].objectives[k].name }));
  const centres: Series = {
    label: "",
    style: "dots",
    colour: 1,
    points: pareto.map(({ objectives }) => [objectives[a].value, objectives[b].value]),
  };
  return {
    title: "The front",
    caption: "Each box is shaded by its probability of being optimal; overlapping shades add up.",
    x,
    y,
    series: [centres, ...boxes],
  };
}

function parallelChart(pareto: ParetoDesign[]): Chart {
  const lines = pareto.map((
    { design, objectives },
  ) => [...Object.values(design), ...objectives.map(({ value }) => value)]);
  const categories = [...Object.keys(pareto[0].design), ...pareto[0].objectives.map(({ name }) => name)];
  const ranges = categories.map((_, j) => rangeOf(lines.map((line) => line[j])));
  const share = (value: number, j: number): number =>
    ranges[j].min < ranges[j].max ? (value - ranges[j].min) / (ranges[j].max - ranges[j].min) : 0.5;
  return {
    title: "Every design of the set",
    x: { label: "", categories },
    y: { label: "from least to greatest", min: 0, max: 1 },
    series: lines.map((line) => ({
      label: "",
      style: "line",
      colour: 0,
      opacity: 0.3,
      points: line.map((value, j) => [j, share(value, j)]),
    })),
  };
}

export function paretoCharts(pareto: ParetoDesign[]): Chart[] {
  const { design, objectives } = pareto[0];
  const names = Object.keys(design);
  const fronts = objectives.flatMap((_, a) => objectives.slice(a + 1).map((_, k) => frontChart(pareto, a, a + 1 + k)));
  const plane = (
    { design, objectives }: ParetoDesign,
  ): number[] => [design[names[0]], names.length > 1 ? design[names[1]] : objectives[0].value];
  const designs: Chart = {
    title: "The designs",
    x: { label: names[0] },
    y: { label: names[1] ?? objectives[0].name },
    series: [{ label: "", style: "points", points: pareto.map(plane) }],
  };
  return [...fronts, designs, parallelChart(pareto)];
}
