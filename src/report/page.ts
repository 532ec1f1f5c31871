// What a report is made of. Everything in it is text and numbers; only the writer makes markup.

import { type Bins, histogram } from "../estimators/histogram.ts";
import type { Vector } from "../numerics/vector.ts";

export interface Axis {
  label: string;
  isLogarithmic?: boolean;
  min?: number;
  max?: number;
  /** Names for the positions 0, 1, 2, ... */
  categories?: string[];
}

export interface Series {
  /** Left out of the legend if empty. */
  label: string;
  /**
   * A band's points are [x, low, high], a field's [x, y, value] on a regular grid, those of boxes [category, least,
   * quartile, median, quartile, greatest], and all others' [x, y].
   */
  style: "line" | "dashed" | "path" | "points" | "dots" | "area" | "band" | "bars" | "boxes" | "field";
  points: number[][];
  /** A place in the palette, or -1 for grey. By default the series' own place. */
  colour?: number;
  /** From 0 to 1, for a line or a band. */
  opacity?: number;
}

export interface Chart {
  title: string;
  caption?: string;
  x: Axis;
  y: Axis;
  series: Series[];
}

/** A table cell: text, or a link to another file of the same report. */
export type Cell = string | { text: string; href: string };

export type Block =
  | { heading: string }
  | { text: string; isWarning?: boolean }
  | { columns: string[]; rows: Cell[][] }
  | { charts: Chart[] };

export interface Page {
  title: string;
  blocks: Block[];
}

/** The outline of a histogram, scaled to a density. */
export function outline({ min, max, counts }: Bins, total: number = counts.reduce((a, b) => a + b, 0)): number[][] {
  const width = (max - min) / counts.length;
  const height = (count: number): number => count / total / (width || 1);
  const tops = counts.flatMap((count, i) => [[min + i * width, height(count)], [min + (i + 1) * width, height(count)]]);
  // Not `max`: if round-off makes the outline turn back, Chart.js fills it wrongly.
  return [[min, 0], ...tops, [min + counts.length * width, 0]];
}

/** Several samples as densities over the same bins, which leave out the farthest half percent on each side. */
export function densities(samples: Record<string, Vector>, bins: number = 24): Series[] {
  const all = Float64Array.from(Object.values(samples).flatMap((values) => Array.from(values))).sort();
  const cut = Math.floor(all.length / 200);
  const range = { min: all[cut], max: all[all.length - 1 - cut] };
  return Object.entries(samples).map(([label, values], i) => (
    { label, style: i === 0 ? "area" : "line", points: outline(histogram(values, range, bins), values.length) }
  ));
}
