// A result as text for a terminal.

import type { DataResult } from "../api/data/optimize_from_data.ts";
import type { SampleReport } from "../api/data/plom_sampling.ts";
import type { Suggestions } from "../api/suggest/suggest.ts";
import type { Assessment, LimitEstimate, MeasureEstimate, OptimizeResult, StudyResult } from "../study/results.ts";
import type { Sensitivities, SensitivityResult } from "../api/sensitivity/sensitivity.ts";
import { formatMeasure, formatNumber, formatProbability, formatValue } from "./numbers.ts";
import { alignColumns } from "./text_table.ts";

/** With all its digits, as a tight equality's bounds differ only in the last ones, and with no commas among them. */
function rangeEnd(bound: number): string {
  return formatNumber(bound, 15).replaceAll(",", "");
}

export function boundsInWords({ atLeast, atMost }: LimitEstimate): string {
  if (atLeast === undefined) return `at most ${formatNumber(atMost!, 8)}`;
  if (atMost === undefined) return `at least ${formatNumber(atLeast, 8)}`;
  return `from ${rangeEnd(atLeast)} to ${rangeEnd(atMost)}`;
}

/** A limit's bounds and how likely it is to hold, in words. */
export function limitInWords(limit: LimitEstimate): [string, string] {
  const { standardError, probabilitySatisfied: p } = limit;
  const bound = boundsInWords(limit);
  if (standardError > 0) return [bound, `met with probability ${formatProbability(p)}`];
  return [bound, p > 0.5 ? "met" : "not met"];
}

/** What a study spent, and the seed that repeats it. */
export function spendingInWords(result: OptimizeResult | StudyResult | DataResult): string {
  if ("rows" in result) {
    return `${formatNumber(result.rows)} rows, method ${result.method}, seed ${result.seed}. ${result.methodReason}`;
  }
  const { runs, failedRuns, cost, seed, samplesPerLevel } = result;
  const parts = [
    `${formatNumber(runs)} runs`,
    failedRuns > 0 && `${formatNumber(failedRuns)} failed`,
    cost !== runs && `cost ${formatNumber(cost)}`,
    "method" in result && `method ${result.method}`,
    samplesPerLevel.length > 1
      ? `samples by level ${samplesPerLevel.map((count) => formatNumber(count)).join(" / ")}`
      : "samples" in result && result.samples > 1 && `${formatNumber(samplesPerLevel[0])} samples an estimate`,
    `seed ${seed}`,
  ];
  return parts.filter(Boolean).join(", ");
}

/** Designs and their measures as rows under a heading; none if there are no designs. */
function designTable(designs: readonly Assessment[]): string[][] {
  const measures = ({ objectives, constraints }: Assessment): MeasureEstimate[] => [...objectives, ...constraints];
  const rows = designs.map((entry) => [
    ...Object.values(entry.design).map((value) => formatValue(value, 6)),
    ...measures(entry).map(formatMeasure),
  ]);
  return rows.length > 0
    ? [[...Object.keys(designs[0].design), ...measures(designs[0]).map(({ name }) => name)], ...rows]
    : [];
}

/** Designs, each with its probability of being optimal. */
export function optimaTable({ minimizers, pareto }: Pick<OptimizeResult, "minimizers" | "pareto">): string[][] {
  const chances = pareto?.map((entry) => entry.probabilityOptimal) ?? minimizers?.map((entry) => entry.probability) ??
    [];
  const labels = ["probability", ...chances.map((chance) => `${Math.round(100 * chance)}%`)];
  return designTable(pareto ?? minimizers ?? []).map((line, i) => [labels[i], ...line]);
}

/** What goes with suggested designs: how they were chosen, what is predicted of them, and the best run so far. */
export function suggestionNotes({ suggestions, best, message, seed }: Suggestions): string {
  const labels = ["", "best so far", ...suggestions.map(() => "predicted")];
  const table = designTable(best ? [best, ...suggestions] : []).map((line, i) => [labels[i], ...line]);
  return [`${message} Seed ${seed}.`, ...alignColumns(table, "  ")].join("\n");
}

/** The design, each measure with its standard error, how likely each limit is to hold, and why the study stopped. */
export function summary(result: OptimizeResult | StudyResult | DataResult): string {
  const { design, objectives, constraints } = result;
  const section = (title: string, lines: string[]): string[] => lines.length > 0 ? [title, ...lines, ""] : [];
  const measures = alignColumns([
    ...objectives.map((objective) => [objective.name, formatMeasure(objective)]),
    ...constraints.map((limit) => [limit.name, formatMeasure(limit), ...limitInWords(limit)]),
  ], "  ");
  return [
    ...section(
      "Design",
      alignColumns(Object.entries(design).map(([name, value]) => [name, formatValue(value, 8)]), "  "),
    ),
    ...section(objectives.length > 1 ? "Objectives" : "Objective", measures.slice(0, objectives.length)),
    ...section("Limits", measures.slice(objectives.length)),
    ...section(
      "pareto" in result ? "Pareto set" : "Likely optima",
      alignColumns("history" in result ? optimaTable(result) : [], "  "),
    ),
    `Status: ${result.status}. ${result.message}`,
    spendingInWords(result),
  ].join("\n");
}

/** The tables of Sobol indices, each with its heading first and the input that matters most on top. */
export function sensitivitySummary(result: Sensitivities | SensitivityResult): string {
  const shown = ({ value, low, high }: { value: number; low: number; high: number }): string =>
    `${value.toFixed(3)} (${low.toFixed(3)} to ${high.toFixed(3)})`;
  const tables = result.outputs.flatMap(({ output, variance, inputs }) => {
    if (variance === 0) return [`${output} does not vary.`, ""];
    const rows = inputs.toSorted((a, b) => b.total.value - a.total.value).map((
      { name, first, total },
    ) => [name, shown(first), shown(total)]);
    return [
      `${output}, variance ${formatNumber(variance, 4)}`,
      ...alignColumns([["input", "first order (95% interval)", "total"], ...rows], "  "),
      "",
    ];
  });
  const footer = `${formatNumber(result.samples)} samples, seed ${result.seed}`;
  if (!("status" in result)) return [...tables, footer].join("\n");
  const design = Object.entries(result.design).map(([name, value]) => `${name} = ${formatValue(value)}`).join(", ");
  const where = design && `At ${design}: `;
  return [
    ...tables,
    `Status: ${result.status}. ${result.message}`,
    `${where}${formatNumber(result.runs)} runs, ${footer}`,
  ].join("\n");
}

/** How generated rows compare with the data. */
export function samplesSummary({ count, spread, scatter, novelty, constraints, seed }: SampleReport): string {
  const ratios = Object.values(spread);
  return [
    `${formatNumber(count)} rows, seed ${seed}`,
    ...alignColumns([
      ["spread", `${Math.min(...ratios).toFixed(3)} to ${Math.max(...ratios).toFixed(3)} times the data's`],
      [
        "distance to the data",
        `${scatter.toFixed(2)} times that of kernel-density samples, ${
          novelty.toFixed(2)
        } times the data's own spacing`,
      ],
      ...constraints.map(({ name, value, target }) => [name, `${formatNumber(value)}, target ${formatNumber(target)}`]),
    ], "  "),
  ].join("\n");
}
