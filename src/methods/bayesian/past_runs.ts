// A table of runs that were made elsewhere, in the form that the search takes.

import { DerivedColumns } from "../../formats/derived_columns.ts";
import { cellField, type Cells, cellsOf, columnIndex, findColumn, numberAt, outputAt } from "../../formats/table.ts";
import { choiceFinder } from "../../formats/words.ts";
import { maxNorm } from "../../numerics/vector.ts";
import { checkChoice, refuse } from "../../problem/checks.ts";
import { designMap } from "../../problem/design/design_map.ts";
import { conditionsOf, sidesOfEquality } from "../../problem/design/requirements.ts";
import { nearestValue, type Variable } from "../../problem/design/variables.ts";
import { isRounded } from "../../problem/design/axes.ts";
import { LeewayError, show } from "../../problem/errors.ts";
import { compile } from "../../problem/formula/compile.ts";
import { type Formula, namesIn } from "../../problem/formula/tree.ts";
import { type Measure, measureName } from "../../problem/measures.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import { observationOf } from "../single_runs.ts";
import type { Run } from "./belief.ts";

/** A fit costs the cube of the rows. */
const MAX_ROWS = 1000;
/** Numbers that were printed to seven digits still agree to this share of their size. */
const ROUNDING = 1e-6;

export interface PastRuns {
  /** Those from a table have their design as it was written, without the round-off of an axis. */
  runs: (Run & { design?: number[] })[];
  /** The designs whose outputs are still empty. */
  pending: number[][];
  /** About the rows that were left out, as no point of the search stands for their design. */
  warnings: string[];
}

/** One run shows a mean, though roughly. Any other measure needs a column of its own. */
function columnsFor(measure: Measure, derived: DerivedColumns): string[] {
  return measure.measure === "mean" ? derived.sourcesOf(measure.of) : [measureName(measure)];
}

/** The columns that a run has to fill in: the model's outputs, and any inputs that a derived value needs. */
export function resultColumns(problem: CheckedProblem): string[] {
  const derived = new DerivedColumns(problem);
  return [...new Set(problem.measures.flatMap((measure) => columnsFor(measure, derived)))];
}

/** A list of designs alone is one of runs that are all still to come. */
function withOutputColumns(problem: CheckedProblem, table: unknown): unknown {
  const isVariable = (key: string): boolean => problem.variables.some(({ name }) => name === key);
  const hasDesignsAlone = Array.isArray(table) && table.every((line) => Object.keys(line ?? {}).every(isVariable));
  if (!hasDesignsAlone) return table;
  const blanks = Object.fromEntries(resultColumns(problem).map((name) => [name, null]));
  return table.map((line) => ({ ...blanks, ...line }));
}

/** A measure in row `i`: NaN if it is still to come, and infinite if the run failed. */
type MeasureReader = (i: number, design: number[]) => number;

function columnReader(cells: Cells, name: string): MeasureReader {
  const place = columnIndex("table", cells.columns, name);
  return (i) => outputAt(cells, i, place);
}

function formulaReader(cells: Cells, output: string, derived: DerivedColumns): MeasureReader {
  const sources = derived.sourcesOf(output);
  const readers = sources.map((name) => columnReader(cells, name));
  return (i, design) => {
    const values = readers.map((read) => read(i, design));
    if (values.includes(Infinity)) return Infinity;
    if (values.includes(NaN)) return NaN;
    const value = derived.valueOf(output, design, (name) => values[sources.indexOf(name)]);
    return Number.isFinite(value) ? value : Infinity;
  };
}

function measureReader(cells: Cells, measure: Measure, derived: DerivedColumns): MeasureReader {
  const isColumn = (name: string): boolean => findColumn(cells.columns, name) >= 0;
  if (measure.measure === "mean") {
    const isGivenAlone = isColumn(measure.of) && !derived.sourcesOf(measure.of).every(isColumn);
    return isGivenAlone ? columnReader(cells, measure.of) : formulaReader(cells, measure.of, derived);
  }

  const name = measureName(measure);
  if (isColumn(name)) return columnReader(cells, name);
  throw new LeewayError("table", `one run does not show ${name}. Give it a column of that name, or use the mean.`);
}

function variableReader(cells: Cells, { name, choices, log }: Variable): (i: number) => number {
  const place = columnIndex("table", cells.columns, name);
  const findChoice = choiceFinder(choices ?? []);
  return (i) => {
    const field = cellField(cells, i, place);
    if (choices) {
      const cell = cells.rows[i][place];
      const choice = findChoice(cell);
      return choice >= 0 ? choice : choices.indexOf(checkChoice(field, cell, choices));
    }
    const value = numberAt(cells, i, place);
    return log && value <= 0 ? refuse(field, value, "a number above 0, as the variable has a `log` axis") : value;
  };
}

/** The design in row `i`. A variable that is fixed, or follows from an equality, needs no column. */
function designReader(cells: Cells, problem: CheckedProblem): (i: number) => number[] {
  const map = designMap(problem);
  const readers = problem.variables.map((variable) => {
    const isFree = map.axes.some(({ name }) => name === variable.name);
    return isFree || findColumn(cells.columns, variable.name) >= 0 ? variableReader(cells, variable) : undefined;
  });
  return (i) => {
    const written = readers.map((read) => read?.(i) ?? NaN);
    const implied = map.toDesign(map.toPoint(written));
    return written.map((value, j) => Number.isNaN(value) ? implied[j] : value);
  };
}

/** What no point of the search can stand for. */
interface Misfit {
  reason: string;
  appliesTo(design: number[]): boolean;
}

function brokenEquality(text: string, sides: Formula[], names: string[]): Misfit {
  const [left, right] = sides.map((side) => compile(side, names));
  // A side of 0 has no size, and that of the variables then stands in.
  const hasZero = sides.some((side) => side.kind === "number" && side.value === 0);
  const used = hasZero ? sides.flatMap(namesIn).map((name) => names.indexOf(name)) : [];
  function appliesTo(design: number[]): boolean {
    const size = maxNorm([left(design), right(design), ...used.map((j) => design[j])]);
    return !(Math.abs(left(design) - right(design)) <= ROUNDING * size);
  }
  return { reason: `they break the requirement ${show(text)}`, appliesTo };
}

/** On a `log` axis, a value between two that are allowed would pass for the nearer one. */
function betweenValues(variable: Variable, place: number): Misfit {
  function appliesTo(design: number[]): boolean {
    const value = design[place];
    const isInside = value >= variable.min && value <= variable.max;
    return isInside && Math.abs(nearestValue(variable, value) - value) > ROUNDING * value;
  }
  return { reason: `${variable.name} has a value in them that it cannot take`, appliesTo };
}

function misfitsOf(problem: CheckedProblem): Misfit[] {
  const { variables, requirements } = problem;
  const names = variables.map(({ name }) => name);
  const otherValue: Misfit = {
    reason: "a fixed variable has another value in them",
    appliesTo: (design) => variables.some(({ min, max }, j) => min === max && design[j] !== min),
  };
  const equalities = requirements.flatMap((requirement) =>
    conditionsOf(requirement).flatMap((condition) => {
      const sides = sidesOfEquality(condition);
      return sides ? [brokenEquality(requirement.text, sides, names)] : [];
    })
  );
  const rounded = designMap(problem).axes.filter(isRounded);
  const offValues = rounded.map(({ name, variable }) => betweenValues(variable, names.indexOf(name)));
  return [otherValue, ...equalities, ...offValues];
}

function leftOutWarnings(reasons: string[]): string[] {
  const groups = Map.groupBy(reasons, (reason) => reason);
  return [...groups].map(([reason, { length }]) => `${length} rows were left out, as ${reason}.`);
}

/** A row outside the bounds, or that breaks an inequality, is kept: it informs the model, and is never chosen. */
export function readRuns(problem: CheckedProblem, table: unknown): PastRuns {
  const past: PastRuns = { runs: [], pending: [], warnings: [] };
  const list = Array.isArray(table) ? table : (table as { rows?: unknown[] } | undefined)?.rows;
  if (table === undefined || list?.length === 0) return past;

  const cells = cellsOf(withOutputColumns(problem, table), true);
  if (cells.rows.length > MAX_ROWS) refuse("table", `${cells.rows.length} rows`, `at most ${MAX_ROWS}`);
  const derived = new DerivedColumns(problem);
  const measureReaders = problem.measures.map((measure) => measureReader(cells, measure, derived));
  const designAt = designReader(cells, problem);
  const misfits = misfitsOf(problem);

  const reasons: string[] = [];
  for (const i of cells.rows.keys()) {
    const design = designAt(i);
    const values = measureReaders.map((read) => read(i, design));
    const point = designMap(problem).toPoint(design);
    const misfit = misfits.find(({ appliesTo }) => appliesTo(design));
    if (misfit) reasons.push(misfit.reason);
    else if (values.includes(Infinity)) past.runs.push({ point, design, observation: undefined });
    else if (values.includes(NaN)) past.pending.push(point);
    else past.runs.push({ point, design, observation: observationOf(problem, values) });
  }
  return { ...past, warnings: leftOutWarnings(reasons) };
}
