// A table, and the finding of its columns by name.

import { fromRows, type Matrix } from "../numerics/matrix.ts";
import { checkArray, checkNumber, checkRecord, hint, refuse } from "../problem/checks.ts";
import { LeewayError, show } from "../problem/errors.ts";

/** Named columns of finite numbers. A `Table<number | string>` has words too, for variables with choices. */
export interface Table<Cell = number> {
  /** The name of each column. */
  columns: readonly string[];
  /** One list for each row, in the order of the columns. */
  rows: readonly (readonly Cell[])[];
}

/** A table, or its rows as objects. */
export type TableLike<Cell = number> = Table<Cell> | readonly Record<string, Cell>[];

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

/** A table of the right shape, whose cells are still to be checked. */
export type Cells = Table<unknown>;

function cellsOfList(list: unknown[], mayLackKeys: boolean): Cells {
  const lines = mayLackKeys ? list : [list[0]];
  const columns = [...new Set(lines.flatMap((line, i) => Object.keys(checkRecord(`table[${i}]`, line))))];
  return { columns, rows: (list as Record<string, unknown>[]).map((line) => columns.map((name) => line?.[name])) };
}

/** The columns of a list of objects are the keys of its first line or, if lines may lack some, those of all. */
export function cellsOf(value: unknown, mayLackKeys: boolean = false): Cells {
  if (Array.isArray(value)) return cellsOfList(value, mayLackKeys);

  const table = checkRecord("table", value, "{ columns, rows } or a list of objects");
  const columns = checkArray("table.columns", table.columns, "a list of names") as string[];
  columns.forEach((name, j) => {
    if (typeof name !== "string" || columns.indexOf(name) !== j) {
      refuse(`table.columns[${j}]`, name, "a name that no other column has");
    }
  });
  const rows = checkArray("table.rows", table.rows, "a list of rows") as unknown[][];
  rows.forEach((line, i) => {
    if (line?.length === columns.length) return;
    refuse(`table.rows[${i}]`, line, `${columns.length} numbers, one for each column`);
  });
  return { columns, rows };
}

/** The cell in row `i` and column `j`, as an error names it. */
export function cellField({ columns }: Cells, i: number, j: number): string {
  return `table, row ${i + 1}, column ${columns[j]}`;
}

export function numberAt(cells: Cells, i: number, j: number): number {
  const cell = cells.rows[i][j];
  return Number.isFinite(cell) ? cell as number : checkNumber(cellField(cells, i, j), cell);
}

/** The cell of an output: NaN if it is still to come, and infinite if its run failed. */
export function outputAt(cells: Cells, i: number, j: number): number {
  const cell = cells.rows[i][j];
  if (cell === undefined || cell === null || Number.isNaN(cell)) return NaN;
  return cell === "failed" || cell === Infinity || cell === -Infinity ? Infinity : numberAt(cells, i, j);
}

/** Validates a table of numbers. */
export function checkTable(value: unknown): { columns: string[]; data: Matrix } {
  const cells = cellsOf(value);
  const rows = cells.rows.map((_, i) => cells.columns.map((_, j) => numberAt(cells, i, j)));
  return { columns: [...cells.columns], data: fromRows(rows, cells.columns.length) };
}
