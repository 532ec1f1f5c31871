// The report of one optimization.

import { rangeOf } from "../estimators/histogram.ts";
import { findColumn, type Table } from "../formats/table.ts";
import type { DataResult } from "../api/data/optimize_from_data.ts";
import type { LimitEstimate, MeasureEstimate, OptimizeResult, OutputHistogram, Snapshot } from "../study/results.ts";
import { landscapeCharts } from "./landscape_charts.ts";
import { formatEstimate, formatNumber } from "./numbers.ts";
import { type Block, type Chart, outline, type Page, type Series } from "./page.ts";
import { paretoCharts } from "./pareto_charts.ts";
import { limitInWords, optimaTable, spendingInWords } from "./summary.ts";

const COST = { label: "cost, in runs of the finest level", min: 0 };

/** One measure over the history, with two standard errors on each side and its bound if it has one. */
function convergence(
  history: Snapshot[],
  pick: (snapshot: Snapshot) => MeasureEstimate | LimitEstimate,
  isZoomed: boolean,
): Chart {
  const last = pick(history.at(-1)!) as LimitEstimate;
  const bound = last.atMost ?? last.atLeast;
  const end = history.at(-1)!.cost;
  const shown = history.filter(({ cost }) => !isZoomed || cost >= end / 3).map((snapshot) => ({
    cost: snapshot.cost,
    ...pick(snapshot),
  }));
  const series: Series[] = [{
    label: "estimate",
    style: "path",
    points: shown.map(({ cost, value }) => [cost, value]),
  }];
  if (shown.some(({ standardError }) => standardError > 0)) {
    const points = shown.map((
      { cost, value, standardError },
    ) => [cost, value - 2 * standardError, value + 2 * standardError]);
    series.push({ label: "± 2 standard errors", style: "band", points, colour: 0 });
  }
  if (bound !== undefined) {
    series.push({
      label: limitInWords(last)[0],
      style: "dashed",
      points: [[shown[0].cost, bound], [end, bound]],
      colour: 1,
    });
  }
  const x = isZoomed ? { label: COST.label } : COST;
  return { title: `${last.name}${isZoomed ? ", the last two thirds" : ""}`, x, y: { label: "" }, series };
}

function designCharts(history: Snapshot[]): Chart[] {
  const moved = Object.keys(history[0].design).filter((name) => {
    const { min, max } = rangeOf(history.map(({ design }) => design[name]));
    return min < max;
  });
  const charts = moved.map((name): Chart => ({
    title: name,
    x: COST,
    y: { label: "" },
    series: [{ label: "", style: "path", points: history.map(({ cost, design }) => [cost, design[name]]) }],
  }));
  if (moved.length !== 2) return charts;
  const points = history.map(({ design }) => moved.map((name) => design[name]));
  const series: Series[] = [{ label: "final design", style: "points", points: points.slice(-1), colour: 1 }, {
    label: "best so far",
    style: "path",
    points,
    colour: 0,
  }];
  return [{ title: "The path of the design", x: { label: moved[0] }, y: { label: moved[1] }, series }, ...charts];
}

function histogramChart(bins: OutputHistogram): Chart {
  const caption = `${formatNumber(bins.counts.reduce((a, b) => a + b))} runs of the finest level at the final design.`;
  return {
    title: bins.output,
    caption,
    x: { label: bins.output },
    y: { label: "density", min: 0 },
    series: [{ label: "", style: "area", points: outline(bins) }],
  };
}

/** The tables that open the report of any optimization. */
function resultTables(
  result: Pick<OptimizeResult, "design" | "objectives" | "constraints" | "warnings">,
): Block[] {
  const measures = [
    ...result.objectives.map((
      { name, value, standardError },
    ) => [name, formatEstimate(value, standardError), "objective", ""]),
    ...result.constraints.map((
      limit,
    ) => [limit.name, formatEstimate(limit.value, limit.standardError), ...limitInWords(limit)]),
  ];
  return [
    ...result.warnings.map((text) => ({ text, isWarning: true })),
    {
      columns: ["Variable", "Value"],
      rows: Object.entries(result.design).map(([name, value]) => [name, formatNumber(value, 8)]),
    },
    ...measures.length > 0
      ? [{ columns: ["Measure", "Estimate ± standard error", "Role", "Verdict"], rows: measures }]
      : [],
  ];
}

/** The report of an optimization from data: each output against each design variable, with the design marked. */
export function dataPage(name: string, result: DataResult, { columns, rows }: Table): Page {
  const variables = Object.keys(result.design);
  const places = variables.map((variable) => findColumn(columns, variable));
  const shown = rows.slice(0, 2000);
  const charts = columns.flatMap((output, k) =>
    places.includes(k) ? [] : variables.map((variable, j): Chart => {
      const { min, max } = rangeOf(shown.map((row) => row[k]));
      const at = result.design[variable];
      const series: Series[] = [
        { label: "runs", style: "dots", points: shown.map((row) => [row[places[j]], row[k]]) },
        { label: "the design", style: "dashed", points: [[at, min], [at, max]] },
      ];
      return { title: `${output} against ${variable}`, x: { label: variable }, y: { label: output }, series };
    })
  );
  const opening = [{ text: `Status: ${result.status}. ${result.message}` }, { text: spendingInWords(result) }];
  return {
    title: `Optimization from ${name}`,
    blocks: [...opening, ...resultTables(result), { heading: "The data" }, { charts: charts.slice(0, 30) }],
  };
}

function globalBlocks(result: OptimizeResult): Block[] {
  const { landscape, pareto, objectives } = result;
  const [columns, ...rows] = optimaTable(result);
  if (pareto?.length) return [{ heading: "The Pareto set" }, { charts: paretoCharts(pareto) }, { columns, rows }];
  if (!landscape) return [];
  const charts = landscapeCharts(landscape, objectives[0].name).map((charts) => ({ charts }));
  return [...columns ? [{ heading: "Likely optima" }, { columns, rows }] : [], { heading: "The model" }, ...charts];
}

function section(heading: string, charts: Chart[]): Block[] {
  return charts.length > 0 ? [{ heading }, { charts }] : [];
}

/** How the objectives, the limits and the design went during the search. */
function historyBlocks(result: OptimizeResult): Block[] {
  const { history } = result;
  if (history.length === 0) return [];

  const views = (pick: Parameters<typeof convergence>[1]): Chart[] =>
    [false, true].map((isZoomed) => convergence(history, pick, isZoomed));
  return [
    ...section("Convergence", result.objectives.flatMap((_, k) => views(({ objectives }) => objectives[k]))),
    ...result.constraints.length > 0 ? [{ heading: "Limits" }] : [],
    ...result.constraints.map((_, k) => ({ charts: views(({ constraints }) => constraints[k]) })),
    ...section("The design", designCharts(history)),
  ];
}

export function resultPage(name: string, result: OptimizeResult): Page {
  return {
    title: `Optimization of ${name}`,
    blocks: [
      { text: `Status: ${result.status}. ${result.message}` },
      { text: `${spendingInWords(result)}.` },
      ...resultTables(result),
      ...globalBlocks(result),
      ...historyBlocks(result),
      ...section(
        "Outputs at the final design",
        result.histograms.filter(({ min, max }) => min < max).map(histogramChart),
      ),
    ],
  };
}
