// A table of runs that were made elsewhere, in the form that the search takes.

import { checkTable, columnIndex, findColumn } from "../../formats/table.ts";
import { toRows } from "../../numerics/matrix.ts";
import { refuse } from "../../problem/checks.ts";
import type { Variable } from "../../problem/design/variables.ts";
import { LeewayError } from "../../problem/errors.ts";
import { type Measure, measureName } from "../../problem/measures.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import { observationOf } from "../single_runs.ts";
import { freeVariables } from "../variables.ts";
import type { Run } from "./belief.ts";

/** A fit costs the cube of the rows. */
const MAX_ROWS = 1000;

export interface PastRuns {
  runs: Run[];
  /** The designs whose outputs are still empty. */
  pending: number[][];
  /** The rows that were left out, as a fixed variable has another value in them. */
  foreignRows: number;
}

/** One run shows a mean, though roughly. Any other measure needs a column of its own. */
export function columnFor(measure: Measure): string {
  return measure.measure === "mean" ? measure.of : measureName(measure);
}

function measureColumn(names: readonly string[], measure: Measure): number {
  if (measure.measure === "mean" || findColumn(names, columnFor(measure)) >= 0) {
    return columnIndex("table", names, columnFor(measure));
  }
  throw new LeewayError(
    "table",
    `one run does not show ${measureName(measure)}. Give it a column of that name, or use the mean.`,
  );
}

/** A list of designs alone is one of runs that are all still to come. */
function withOutputColumns({ variables, measures }: CheckedProblem, table: unknown): unknown {
  const isVariable = (key: string): boolean => variables.some(({ name }) => name === key);
  const hasDesignsAlone = Array.isArray(table) && table.every((line) => Object.keys(line ?? {}).every(isVariable));
  if (!hasDesignsAlone) return table;
  const blanks = Object.fromEntries(measures.map((measure) => [columnFor(measure), null]));
  return table.map((line) => ({ ...blanks, ...line }));
}

export function readRuns(problem: CheckedProblem, table: unknown): PastRuns {
  const past: PastRuns = { runs: [], pending: [], foreignRows: 0 };
  const list = Array.isArray(table) ? table : (table as { rows?: unknown[] } | undefined)?.rows;
  if (table === undefined || list?.length === 0) return past;

  const { measures, variables } = problem;
  const free = freeVariables(problem);
  let fixed: Variable[] = [];
  const { data } = checkTable(withOutputColumns(problem, table), (names) => {
    fixed = variables.filter(({ name, min, max }) => min === max && findColumn(names, name) >= 0);
    return [
      ...measures.map((measure) => measureColumn(names, measure)),
      ...[...free, ...fixed].map(({ name }) => columnIndex("table", names, name)),
    ];
  }, measures.length);
  if (data.rows > MAX_ROWS) refuse("table", `${data.rows} rows`, `at most ${MAX_ROWS}`);

  for (const line of toRows(data)) {
    const outputs = line.splice(0, measures.length);
    const point = line.splice(0, free.length).map((value, j) => free[j].fromValue(value));
    if (fixed.some(({ min }, j) => line[j] !== min)) past.foreignRows++;
    else if (outputs.includes(Infinity)) past.runs.push({ point, observation: undefined });
    else if (outputs.some(Number.isNaN)) past.pending.push(point);
    else past.runs.push({ point, observation: observationOf(problem, outputs) });
  }
  return past;
}
