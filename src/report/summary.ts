// A result as text for a terminal.

import type { LimitEstimate, OptimizeResult, StudyResult } from "../study/results.ts";
import { formatEstimate, formatNumber, formatProbability } from "./numbers.ts";
import { alignColumns } from "./text_table.ts";

/** A limit's bound and how likely it is to hold, in words. */
export function limitInWords(
  { atMost, atLeast, standardError, probabilitySatisfied: p }: LimitEstimate,
): [string, string] {
  const bound = atMost === undefined ? `at least ${formatNumber(atLeast!, 8)}` : `at most ${formatNumber(atMost, 8)}`;
  return [bound, standardError > 0 ? `met with probability ${formatProbability(p)}` : p > 0.5 ? "met" : "not met"];
}

/** What a study spent, and the seed that repeats it. */
export function spendingInWords(result: OptimizeResult | StudyResult): string {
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

/** The design, each measure with its standard error, how likely each limit is to hold, and why the study stopped. */
export function summary(result: OptimizeResult | StudyResult): string {
  const { design, objectives, constraints } = result;
  const section = (title: string, lines: string[]): string[] => lines.length > 0 ? [title, ...lines, ""] : [];
  const measures = alignColumns([
    ...objectives.map(({ name, value, standardError }) => [name, formatEstimate(value, standardError)]),
    ...constraints.map((
      limit,
    ) => [limit.name, formatEstimate(limit.value, limit.standardError), ...limitInWords(limit)]),
  ], "  ");
  return [
    ...section(
      "Design",
      alignColumns(Object.entries(design).map(([name, value]) => [name, formatNumber(value, 8)]), "  "),
    ),
    ...section(objectives.length > 1 ? "Objectives" : "Objective", measures.slice(0, objectives.length)),
    ...section("Limits", measures.slice(objectives.length)),
    `Status: ${result.status}. ${result.message}`,
    spendingInWords(result),
  ].join("\n");
}
