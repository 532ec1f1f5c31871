// The question put to a table, and its validation.

import { rangeOf } from "../../estimators/histogram.ts";
import { checkTable, columnIndex } from "../../formats/table.ts";
import { type Matrix, pickColumns } from "../../numerics/matrix.ts";
import { checkChoice, checkFields, checkOptionalNumber, checkRecord, COUNT, refuse } from "../../problem/checks.ts";
import type { DesignVariable } from "../../problem/design/variables.ts";
import { LeewayError } from "../../problem/errors.ts";
import type { Limit, Measure } from "../../problem/measures.ts";
import { type CheckedProblem, checkProblem } from "../../problem/problem.ts";
import { checkSeedAndWorkers, CONFIDENCE, type StudyOptions } from "../../study/options.ts";
import { checkPlomOptions, checkPlomSize, type PlomOptions } from "./plom_options.ts";

/** The options of {@linkcode optimizeFromData}. */
export interface DataOptions extends Pick<StudyOptions, "seed" | "workers"> {
  /** The columns to choose: their names, or each with bounds. Missing bounds are the data's own. */
  design: readonly string[] | Record<string, Omit<DesignVariable, "start">>;
  /** What to make small. */
  minimize?: Measure;
  /** What to make large. */
  maximize?: Measure;
  /** The limits that the design must meet. */
  subjectTo?: readonly Limit[];
  /** By default the one that predicts left-out rows better. */
  method?: "plom" | "gaussianProcess";
  /** The probability with which the design should meet each limit, given the model's error. By default 0.95. */
  confidence?: number;
  /** Search only the regular grid with this many nodes for each variable. */
  grid?: number;
  /** The rows that PLoM generates. */
  samples?: number;
  /** The settings of PLoM. */
  plom?: PlomOptions;
}

/** The columns in use, the design variables first, and the problem over them. */
export interface DataProblem {
  columns: string[];
  data: Matrix;
  problem: CheckedProblem;
  /** The places of the design variables, and of the problem's outputs. */
  given: number[];
  wanted: number[];
}

/** The most points of a grid, all of which are scored at once. */
const MAX_GRID = 1e6;

const OPTION_NAMES = [
  "design",
  "minimize",
  "maximize",
  "subjectTo",
  "method",
  "confidence",
  "grid",
  "samples",
  "plom",
  "seed",
  "workers",
];

function checkGrid(grid: unknown, dimension: number): void {
  const nodes = checkOptionalNumber("grid", grid, COUNT);
  if (nodes !== undefined && !(nodes >= 2 && nodes ** dimension <= MAX_GRID)) {
    refuse("grid", nodes, `2 or more nodes, and at most ${MAX_GRID} in all`);
  }
}

/** The columns that the problem uses, the design variables first, and the places of its outputs among them. */
function pickUsedColumns(
  table: unknown,
  { variables, outputs }: CheckedProblem,
  design: unknown,
): Pick<DataProblem, "columns" | "data" | "wanted"> {
  let places: number[] = [];
  const { columns, data } = checkTable(table, (all) => {
    places = [
      ...variables.map(({ name }) => columnIndex("design", all, name)),
      ...outputs.map((name) => columnIndex("measure", all, name)),
    ];
    if (new Set(places.slice(0, variables.length)).size < variables.length) {
      refuse("design", design, "each column once");
    }
    return [...new Set(places)];
  });

  const kept = [...new Set(places)];
  return { columns, data, wanted: places.slice(variables.length).map((place) => kept.indexOf(place)) };
}

/** Gives each variable the data's own bounds where it has none. */
function fillBounds({ variables }: CheckedProblem, data: Matrix, design: Record<string, unknown>): void {
  variables.forEach((variable, j) => {
    const { min, max } = rangeOf(pickColumns(data, [j]).data);
    const { name, integer } = variable;
    const low = variable.min > -Infinity ? variable.min : min;
    const high = variable.max < Infinity ? variable.max : max;
    variable.min = integer ? Math.ceil(low) : low;
    variable.max = integer ? Math.floor(high) : high;
    if (variable.min > variable.max) {
      const expected = `bounds that leave a value, given that the data run from ${min} to ${max}`;
      refuse(`design.${name}`, design[name], expected);
    }
  });
}

export function checkDataProblem(table: unknown, options: unknown): DataProblem {
  const given = checkFields("", options, OPTION_NAMES);
  const { minimize, maximize, subjectTo } = given;
  checkSeedAndWorkers(given);
  checkOptionalNumber("confidence", given.confidence, CONFIDENCE);
  checkPlomOptions("plom", given.plom ?? {});
  if (given.method !== undefined) checkChoice("method", given.method, ["plom", "gaussianProcess"]);

  const design = Array.isArray(given.design)
    ? Object.fromEntries(given.design.map((name) => [name, {}]))
    : checkRecord("design", given.design, "the names of the columns to choose");
  const problem = checkProblem({ design, model: () => ({}), minimize, maximize, subjectTo });
  const { variables, objectives } = problem;
  if (objectives.length > 1) {
    throw new LeewayError("minimize", `found ${objectives.length} objectives, expected one. Make the others limits.`);
  }
  checkGrid(given.grid, variables.length);

  const { columns, data, wanted } = pickUsedColumns(table, problem, given.design);
  checkPlomSize(data);
  if (data.rows < variables.length + 3) {
    throw new LeewayError(
      "table",
      `found ${data.rows} rows, expected at least ${variables.length + 3} for ${variables.length} design variables`,
    );
  }

  fillBounds(problem, data, design);
  return { columns, data, problem, given: variables.map((_, j) => j), wanted };
}
