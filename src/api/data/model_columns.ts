// The numbers that the models of a table learn from: the design in coordinates that suit them, then the outputs.

import type { DerivedColumns } from "../../formats/derived_columns.ts";
import { type Cells, columnIndex, findColumn, numberAt } from "../../formats/table.ts";
import { fromRows, type Matrix } from "../../numerics/matrix.ts";
import type { Variable } from "../../problem/design/variables.ts";
import { LeewayError } from "../../problem/errors.ts";
import { unknownInFormula } from "../../problem/missing_output.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import type { TableDesigns } from "./design_columns.ts";

export interface ModelColumns {
  columns: string[];
  data: Matrix;
  /** The outputs that need a model. The others follow from the design. */
  learned: string[];
  /** The places of the design's coordinates, and of the learned outputs. */
  given: number[];
  wanted: number[];
}

interface Coordinate {
  name: string;
  of(design: ArrayLike<number>): number;
}

interface Column {
  name: string;
  values: number[];
  /** The table's column, if this is that one unchanged. */
  source?: number;
}

/** Each choice is a coordinate that is 1 or 0, which keeps all equally far apart. For two, one such is enough. */
function coordinatesOf({ name, choices, log }: Variable, j: number): Coordinate[] {
  if (log) return [{ name, of: (design) => Math.log(design[j]) }];
  if (!choices || choices.length <= 2) return [{ name, of: (design) => design[j] }];
  return choices.map((word, k) => ({ name: `${name} = ${word}`, of: (design) => Number(design[j] === k) }));
}

/** Designs as the models see them. */
export function modelPoints({ variables }: CheckedProblem, designs: ArrayLike<number>[]): Matrix {
  const coordinates = variables.flatMap(coordinatesOf);
  return fromRows(designs.map((design) => coordinates.map(({ of }) => of(design))), coordinates.length);
}

function designColumns(cells: Cells, { places, designs }: TableDesigns, { variables }: CheckedProblem): Column[] {
  return variables.flatMap((variable, j) => {
    const source = variable.choices || variable.log ? undefined : places[j];
    const coordinates = coordinatesOf({ ...variable, name: cells.columns[places[j]] }, j);
    return coordinates.map(({ name, of }) => ({ name, source, values: designs.map(of) }));
  });
}

function sourcePlace({ columns }: Cells, problem: CheckedProblem, name: string): number {
  const misspelt = findColumn(columns, name) < 0 && unknownInFormula(problem, name, columns);
  if (misspelt) throw misspelt;
  return columnIndex("measure", columns, name);
}

/**
 * Rows that are just on an event's edge, as with `cracks >= 1`, would be smoothed to either side of it. They are moved
 * to their own side, as far as the nearest other row is from the edge.
 */
function offTheEdge(margins: number[]): number[] {
  const isOnEdge = (margin: number): boolean => Math.abs(margin) <= Number.MIN_VALUE;
  const others = margins.filter((margin) => !isOnEdge(margin)).map(Math.abs);
  const gap = others.length > 0 ? others.reduce((a, b) => Math.min(a, b)) : 1;
  const moved = (margin: number): number => margin > 0 ? gap : -gap;
  return margins.map((margin) => isOnEdge(margin) ? moved(margin) : margin);
}

function outputColumn(
  output: string,
  cells: Cells,
  { rows, designs }: TableDesigns,
  problem: CheckedProblem,
  derived: DerivedColumns,
): Column {
  const places = new Map(derived.sourcesOf(output).map((name) => [name, sourcePlace(cells, problem, name)]));
  const values = rows.map((i, k) => {
    const value = derived.valueOf(output, designs[k], (name) => numberAt(cells, i, places.get(name)!));
    if (Number.isFinite(value)) return value;
    throw new LeewayError(`table, row ${i + 1}`, `the formula gave ${value} for ${output}.`);
  });

  if (!derived.isDerived(output)) {
    const source = places.get(output)!;
    return { name: cells.columns[source], values, source };
  }
  const isMargin = problem.derived.find(({ name }) => name === output)!.isMargin;
  return { name: output, values: isMargin ? offTheEdge(values) : values };
}

export function modelColumns(
  cells: Cells,
  found: TableDesigns,
  problem: CheckedProblem,
  derived: DerivedColumns,
): ModelColumns {
  const columns = designColumns(cells, found, problem);
  const given = [...columns.keys()];
  const measured = new Set(problem.measures.map(({ of }) => of));
  const learned = [...measured].filter((output) => derived.sourcesOf(output).length > 0);

  const wanted: number[] = [];
  for (const output of learned) {
    const column = outputColumn(output, cells, found, problem, derived);
    const same = columns.findIndex(({ source }) => source !== undefined && source === column.source);
    wanted.push(same >= 0 ? same : columns.length);
    if (same < 0) columns.push(column);
  }

  const data = fromRows(found.rows.map((_, i) => columns.map(({ values }) => values[i])), columns.length);
  return { columns: columns.map(({ name }) => name), data, learned, given, wanted };
}
