// A table of runs that were made elsewhere, in the form that the search takes.

import { checkTable, columnIndex, findColumn } from "../../formats/table.ts";
import type { Run } from "./belief.ts";
import { toRows } from "../../numerics/matrix.ts";
import { refuse } from "../../problem/checks.ts";
import { LeewayError } from "../../problem/errors.ts";
import { type Measure, measureName } from "../../problem/measures.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import { linearForms } from "../standard_form.ts";
import { freeVariables } from "./settings.ts";

/** A fit costs the cube of the rows. */
const MAX_ROWS = 1000;

/** One run shows a mean, though roughly. Any other measure needs a column of its own. */
export function columnFor(measure: Measure): string {
  return measure.measure === "mean" ? measure.of : measureName(measure);
}

/** The finished runs, and the designs whose outputs are still empty. */
export function readRuns(
  problem: CheckedProblem,
  table: unknown,
): { runs: Run[]; pending: number[][]; warnings: string[] } {
  const list = Array.isArray(table) ? table : (table as { rows?: unknown[] } | undefined)?.rows;
  if (table === undefined || list?.length === 0) return { runs: [], pending: [], warnings: [] };
  const isDesign = (line: unknown): boolean =>
    Object.keys(line ?? {}).every((key) => problem.variables.some(({ name }) => name === key));
  if (Array.isArray(table) && table.every(isDesign)) {
    const blanks = Object.fromEntries(problem.measures.map((measure) => [columnFor(measure), null]));
    table = table.map((line) => ({ ...blanks, ...line }));
  }
  const free = freeVariables(problem);
  const forms = linearForms(problem);
  let fixed: CheckedProblem["variables"] = [];
  const measureColumn = (names: readonly string[], measure: Measure): number => {
    if (measure.measure === "mean" || findColumn(names, columnFor(measure)) >= 0) {
      return columnIndex("table", names, columnFor(measure));
    }
    throw new LeewayError(
      "table",
      `one run does not show ${measureName(measure)}. Give it a column of that name, or use the mean.`,
    );
  };
  const { data } = checkTable(table, (names) => {
    fixed = problem.variables.filter(({ name, min, max }) => min === max && findColumn(names, name) >= 0);
    return [
      ...problem.measures.map((measure) => measureColumn(names, measure)),
      ...[...free, ...fixed].map(({ name }) => columnIndex("table", names, name)),
    ];
  }, forms.length);
  if (data.rows > MAX_ROWS) refuse("table", `${data.rows} rows`, `at most ${MAX_ROWS}`);
  const runs: Run[] = [];
  const pending: number[][] = [];
  let others = 0;
  for (const line of toRows(data)) {
    const outputs = line.splice(0, forms.length);
    const point = line.splice(0, free.length);
    if (fixed.some(({ min }, j) => line[j] !== min)) others++;
    else if (outputs.includes(Infinity)) runs.push({ point, observation: undefined });
    else if (outputs.some(Number.isNaN)) pending.push(point);
    else {
      const values = forms.map(({ sign, bound }, k) => sign * (outputs[k] - bound));
      runs.push({ point, observation: { values, variances: values.map(() => NaN) } });
    }
  }
  const warnings = others > 0 ? [`${others} rows were left out, as a fixed variable has another value in them.`] : [];
  return { runs, pending, warnings };
}
