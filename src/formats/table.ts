// A table of numbers, and the finding of its columns by name.

import { fromRows, type Matrix } from "../numerics/matrix.ts";
import { checkArray, checkNumber, checkRecord, hint, refuse } from "../problem/checks.ts";
import { LeewayError, show } from "../problem/errors.ts";

/** Named columns of finite numbers. */
export interface Table {
  /** The name of each column. */
  columns: readonly string[];
  /** One list for each row, in the order of the columns. */
  rows: readonly (readonly number[])[];
}

/** A table, or its rows as objects. */
export type TableLike = Table | readonly Record<string, number>[];

function plain(name: string): string {
  return name.normalize("NFKC").trim().toLowerCase();
}

/** The place of the column with this name, or else of the only one that differs from it in case alone; -1 if none. */
export function findColumn(columns: readonly string[], name: string): number {
  const alike = columns.filter((column) => plain(column) === plain(name));
  return columns.indexOf(columns.includes(name) || alike.length !== 1 ? name : alike[0]);
}

/** As {@linkcode findColumn}, with an error that names `field` if there is none. */
export function columnIndex(field: string, columns: readonly string[], name: unknown): number {
  if (typeof name !== "string") refuse(field, name, "the name of a column");
  const index = findColumn(columns, name);
  if (index < 0) throw new LeewayError(field, `the table has no column named ${show(name)}. ${hint(name, columns)}`);
  return index;
}

/** The cell of an output: NaN if it is still to come, and infinite if its run failed. Undefined for any other. */
function unfinished(cell: unknown): number | undefined {
  if (cell === undefined || cell === null || Number.isNaN(cell)) return NaN;
  return cell === "failed" || cell === Infinity || cell === -Infinity ? Infinity : undefined;
}

/** The columns of a list of objects: the keys of its first line or, if lines may lack some, those of all. */
function keysOf(list: unknown[], mayBeUnfinished: boolean): string[] {
  const lines = mayBeUnfinished ? list : [list[0]];
  return [...new Set(lines.flatMap((line, i) => Object.keys(checkRecord(`table[${i}]`, line))))];
}

/**
 * Validates a table, or only the columns of it that `pick` chooses by their places. The first `outputs` of those may
 * have unfinished cells.
 */
export function checkTable(
  value: unknown,
  pick?: (columns: readonly string[]) => number[],
  outputs: number = 0,
): { columns: string[]; data: Matrix } {
  const allowed = "{ columns, rows } or a list of objects";
  const isList = Array.isArray(value);
  const table = isList ? {} : checkRecord("table", value, allowed);
  const names = isList
    ? keysOf(value, outputs > 0)
    : checkArray("table.columns", table.columns, "a list of names") as string[];
  names.forEach((name, j) => {
    if (typeof name !== "string" || names.indexOf(name) !== j) {
      refuse(`table.columns[${j}]`, name, "a name that no other column has");
    }
  });

  const chosen = pick?.(names) ?? names.map((_, j) => j);
  const rows = (isList ? value : checkArray("table.rows", table.rows, "a list of rows")).map((line, i) => {
    if (!isList && line?.length !== names.length) {
      refuse(`table.rows[${i}]`, line, `${names.length} numbers, one for each column`);
    }
    return chosen.map((j, k) => {
      const cell = line?.[isList ? names[j] : j];
      if (Number.isFinite(cell)) return cell;
      return (k < outputs ? unfinished(cell) : undefined) ??
        checkNumber(`table, row ${i + 1}, column ${names[j]}`, cell);
    });
  });
  return { columns: chosen.map((j) => names[j]), data: fromRows(rows, chosen.length) };
}
