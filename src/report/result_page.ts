// The report of one optimization.

import { rangeOf } from "../estimators/histogram.ts";
import { findColumn, type Table } from "../formats/table.ts";
import type { DataResult } from "../api/data/optimize_from_data.ts";
import type { LimitEstimate, MeasureEstimate, OptimizeResult, OutputHistogram, Snapshot } from "../study/results.ts";
import { landscapeCharts } from "./landscape_charts.ts";
import { formatMeasure, formatNumber, formatValue } from "./numbers.ts";
import { type Block, type Chart, outline, type Page, type Series } from "./page.ts";
import { paretoCharts } from "./pareto_charts.ts";
import { boundsInWords, limitInWords, optimaTable, spendingInWords } from "./summary.ts";
import { placeValues, type VariableKinds } from "./variable_axis.ts";

const COST = { label: "cost, in runs of the finest level", min: 0 };

/** One measure over the history, with two standard errors on each side and its bounds if it has any. */
function convergence(
  history: Snapshot[],
  pick: (snapshot: Snapshot) => MeasureEstimate | LimitEstimate,
  isZoomed: boolean,
): Chart {
  const last = pick(history.at(-1)!) as LimitEstimate;
  const bounds = [last.atLeast, last.atMost].filter((bound) => bound !== undefined);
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
  for (const [k, bound] of bounds.entries()) {
    series.push({
      label: k === 0 ? boundsInWords(last) : "",
      style: "dashed",
      points: [[shown[0].cost, bound], [end, bound]],
      colour: 1,
    });
  }
  const x = isZoomed ? { label: COST.label } : COST;
  return { title: `${last.name}${isZoomed ? ", the last two thirds" : ""}`, x, y: { label: "" }, series };
}

function designCharts(history: Snapshot[], kinds: VariableKinds | undefined): Chart[] {
  const moved = Object.keys(history[0].design)
    .map((name) => placeValues(name, history.map(({ design }) => design[name]), kinds))
    .filter(({ positions }) => new Set(positions).size > 1);
  const charts = moved.map(({ axis, positions }): Chart => ({
    title: axis.label,
    x: COST,
    y: { ...axis, label: "" },
    series: [{ label: "", style: "path", points: history.map(({ cost }, i) => [cost, positions[i]]) }],
  }));
  if (moved.length !== 2) return charts;
  const points = history.map((_, i) => moved.map(({ positions }) => positions[i]));
  const series: Series[] = [{ label: "final design", style: "points", points: points.slice(-1), colour: 1 }, {
    label: "best so far",
    style: "path",
    points,
    colour: 0,
  }];
  return [{ title: "The path of the design", x: moved[0].axis, y: moved[1].axis, series }, ...charts];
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
    ...result.objectives.map((objective) => [objective.name, formatMeasure(objective), "objective", ""]),
    ...result.constraints.map((limit) => [limit.name, formatMeasure(limit), ...limitInWords(limit)]),
  ];
  return [
    ...result.warnings.map((text) => ({ text, isWarning: true })),
    {
      columns: ["Variable", "Value"],
      rows: Object.entries(result.design).map(([name, value]) => [name, formatValue(value, 8)]),
    },
    ...measures.length > 0
      ? [{ columns: ["Measure", "Estimate ± standard error", "Role", "Verdict"], rows: measures }]
      : [],
  ];
}

/** An output against a variable. `values` are the variable's in each row, and last in the design, which is marked. */
function dataChart(output: string, outputs: number[], variable: string, values: (number | string)[]): Chart {
  const { axis, positions } = placeValues(variable, values);
  const { min, max } = rangeOf(outputs);
  const at = positions.at(-1)!;
  const series: Series[] = [
    { label: "runs", style: "dots", points: outputs.map((value, i) => [positions[i], value]) },
    { label: "the design", style: "dashed", points: [[at, min], [at, max]] },
  ];
  return { title: `${output} against ${variable}`, x: axis, y: { label: output }, series };
}

/** The report of an optimization from data: each output against each design variable, with the design marked. */
export function dataPage(name: string, result: DataResult, { columns, rows }: Table<number | string>): Page {
  const variables = Object.keys(result.design);
  const places = variables.map((variable) => findColumn(columns, variable));
  const cellsIn = (place: number): (number | string)[] => rows.slice(0, 2000).map((row) => row[place]);
  const outputs = [...columns.keys()].filter((k) => !places.includes(k));
  const charts = outputs.flatMap((k) =>
    variables.map((variable, j) =>
      dataChart(columns[k], cellsIn(k) as number[], variable, [...cellsIn(places[j]), result.design[variable]])
    )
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
    ...section("The design", designCharts(history, result.landscape)),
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
