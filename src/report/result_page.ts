// The report of one optimization.

import { rangeOf } from "../estimators/histogram.ts";
import { findColumn, type Table } from "../formats/table.ts";
import type { DataResult } from "../api/data/optimize_from_data.ts";
import type { Assessment, OptimizeResult, OutputHistogram } from "../study/results.ts";
import { basisInWords, boundsInWords, doubtInWords, verdictInWords } from "./claims.ts";
import { designCharts, measureCharts } from "./history_charts.ts";
import { landscapeCharts } from "./landscape_charts.ts";
import { formatMeasure, formatNumber, formatValue } from "./numbers.ts";
import { type Block, type Chart, outline, type Page, type Series } from "./page.ts";
import { paretoCharts } from "./pareto_charts.ts";
import { optimaTable, spendingInWords } from "./summary.ts";
import { placeValues } from "./variable_axis.ts";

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

function measureTable({ objectives, constraints }: Assessment): Block[] {
  const rows = [
    ...objectives.map((objective) => [objective.name, formatMeasure(objective), "objective", ""]),
    ...constraints.map((limit) => [limit.name, formatMeasure(limit), boundsInWords(limit), verdictInWords(limit)]),
  ];
  return rows.length > 0 ? [{ columns: ["Measure", "Estimate ± standard error", "Role", "Verdict"], rows }] : [];
}

/** What each estimate rests on, if the result says. */
function evidenceTable({ objectives, constraints }: Assessment): Block[] {
  const rows = [
    ...objectives.map((objective) => [objective.name, basisInWords(objective)]),
    ...constraints.map((limit) => [limit.name, `${basisInWords(limit)} ${doubtInWords(limit)}`.trim()]),
  ];
  return rows.some(([, words]) => words) ? [{ columns: ["Measure", "What the estimate rests on"], rows }] : [];
}

/** The tables that open the report of any optimization. */
function resultTables(result: Assessment & Pick<OptimizeResult, "warnings">): Block[] {
  return [
    ...result.warnings.map((text) => ({ text, isWarning: true })),
    {
      columns: ["Variable", "Value"],
      rows: Object.entries(result.design).map(([name, value]) => [name, formatValue(value, 8)]),
    },
    ...measureTable(result),
    ...evidenceTable(result),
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

/** What the points of the history are, if they are not measurements. */
function historyNote({ history }: OptimizeResult): Block[] {
  const isPredicted = history.some(({ objectives }) => objectives.some(({ basis }) => basis === "model"));
  if (!isPredicted) return [];
  const text = "Each point is what the runs so far predicted for the best design of that moment. " +
    "Early predictions can be off by more than their bands.";
  return [{ text }];
}

/** How the objectives, the limits and the design went during the search. */
function historyBlocks(result: OptimizeResult): Block[] {
  const { history } = result;
  if (history.length === 0) return [];

  const limitCharts = result.constraints.map((_, k) => measureCharts(history, ({ constraints }) => constraints[k]));
  const isOneEach = limitCharts[0]?.length === 1;
  const limitRows = isOneEach ? [limitCharts.flat()] : limitCharts;
  return [
    { heading: "Convergence" },
    ...historyNote(result),
    { charts: result.objectives.flatMap((_, k) => measureCharts(history, ({ objectives }) => objectives[k])) },
    ...result.constraints.length > 0 ? [{ heading: "Limits" }] : [],
    ...limitRows.map((charts) => ({ charts })),
    ...section("The design", designCharts(history, result.landscape)),
  ];
}

export function resultPage(name: string, result: OptimizeResult): Page {
  return {
    title: `Optimization of ${name}`,
    blocks: [
      { text: `Status: ${result.status}. ${result.message}` },
      { text: `${spendingInWords(result)}. The budget was ${formatNumber(result.budget)} runs.` },
      { text: `Why this method: ${result.methodReason}` },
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
