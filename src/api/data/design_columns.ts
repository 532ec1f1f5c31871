// The design variables of a question put to a table. What their description leaves open comes from their columns.

import { rangeOf } from "../../estimators/histogram.ts";
import { cellField, type Cells, columnIndex, numberAt } from "../../formats/table.ts";
import { choiceFinder, holdsWords, plainWord, wordIn } from "../../formats/words.ts";
import { checkOptionalNumber, checkRecord, hint, NOT_NAN, refuse } from "../../problem/checks.ts";
import { checkVariable } from "../../problem/design/variables.ts";
import { LeewayError, show } from "../../problem/errors.ts";

/** A variable as a problem describes it, still unchecked. */
type Description = Record<string, unknown>;

export interface TableDesigns {
  design: Record<string, Description>;
  /** The place of each variable's column. */
  places: number[];
  /** The places of the rows in use, and the design in each. */
  rows: number[];
  designs: number[][];
  warnings: string[];
}

interface DesignColumn {
  description: Description;
  /** For each row. -1 in a column of words is one that is not among the choices. */
  values: number[];
  warning?: string;
}

/** A warning names at most this many words. */
const NAMED_WORDS = 5;

function checkDescription(name: string, value: unknown): Description {
  const { start: _, ...description } = checkRecord(`design.${name}`, value, "an object, such as { min: 1, max: 4 }");
  for (const key of ["scatter", "relativeScatter"]) {
    if (description[key] === undefined) continue;
    throw new LeewayError(
      `design.${name}.${key}`,
      "cannot be used with a table, whose rows already hold whatever scatter their runs had. To add some, use optimize.",
    );
  }
  return description;
}

/** The description with the data's own bounds where it has none. */
function withBounds(name: string, description: Description, values: number[]): Description {
  const field = `design.${name}`;
  const givenMin = checkOptionalNumber(`${field}.min`, description.min, NOT_NAN) ?? -Infinity;
  const givenMax = checkOptionalNumber(`${field}.max`, description.max, NOT_NAN) ?? Infinity;
  if (givenMin > givenMax) return description;

  const data = rangeOf(values);
  const low = givenMin > -Infinity ? givenMin : data.min;
  const high = givenMax < Infinity ? givenMax : data.max;
  const [min, max] = description.integer ? [Math.ceil(low), Math.floor(high)] : [low, high];
  const expected = `bounds that leave a value, given that the data run from ${data.min} to ${data.max}`;
  return min > max ? refuse(field, description, expected) : { ...description, min, max };
}

function numberColumn(cells: Cells, place: number, name: string, description: Description): DesignColumn {
  const values = cells.rows.map((_, i) => numberAt(cells, i, place));
  const bad = description.log ? values.findIndex((value) => value <= 0) : -1;
  if (bad >= 0) refuse(cellField(cells, bad, place), values[bad], "a number above 0, as the variable has a `log` axis");
  return { values, description: description.values ? description : withBounds(name, description, values) };
}

function wordsOf(cells: Cells, place: number): string[] {
  return cells.rows.map((row, i) => {
    const cell = row[place];
    const word = typeof cell === "string" || Number.isFinite(cell) ? wordIn(String(cell)) : "";
    return word || refuse(cellField(cells, i, place), cell, "a word");
  });
}

/** Words that differ in case alone may be one choice or two. */
function refuseLookalikes(name: string, words: string[]): void {
  const alike = [...Map.groupBy(words, plainWord).values()].find((group) => group.length > 1);
  if (!alike) return;
  throw new LeewayError(
    `design.${name}`,
    `its column has both ${show(alike[0])} and ${show(alike[1])}, which may or may not be the same. ` +
      `Spell them alike, or list the choices: in \`choices\`, or as --design '${name}=${alike[0]}|...'.`,
  );
}

/** Each word as the list has it, or undefined if it is not there. */
function listedWords(name: string, words: string[], description: Description): (string | undefined)[] {
  const choices = checkVariable(name, description).choices!;
  const findChoice = choiceFinder(choices);
  const listed = words.map((word) => choices[findChoice(word)]);
  const unseen = choices.find((choice) => !listed.includes(choice));
  if (unseen === undefined) return listed;
  throw new LeewayError(
    `design.${name}.choices`,
    `no row has ${show(unseen)}, so nothing is known of it. ${hint(unseen, [...new Set(words)])}`,
  );
}

function someOf(words: string[]): string {
  return [...new Set(words)].slice(0, NAMED_WORDS).map(show).join(", ");
}

/** A slip of the pen would otherwise pass for a choice of its own. */
function loneWordsWarning(name: string, words: string[]): string | undefined {
  const lone = [...Map.groupBy(words, (word) => word).values()].filter((group) => group.length === 1).flat();
  if (lone.length === 0) return undefined;
  return `These choices of ${name} are in one row only, so check their spelling: ${someOf(lone)}.`;
}

function strangersWarning(name: string, strangers: string[]): string | undefined {
  if (strangers.length === 0) return undefined;
  return `${strangers.length} rows were left out, as ${name} is not one of its choices in them: ${someOf(strangers)}.`;
}

/** The choices are numbered as the rows first show them, so neither their spelling nor their listed order matters. */
function wordColumn(cells: Cells, place: number, name: string, description: Description): DesignColumn {
  const written = wordsOf(cells, place);
  const isListed = description.choices !== undefined;
  if (!isListed) refuseLookalikes(name, [...new Set(written)]);
  const words = isListed ? listedWords(name, written, description) : written;
  const choices = [...new Set(words)].filter((word) => word !== undefined);
  const strangers = written.filter((_, i) => words[i] === undefined);
  return {
    description: { ...description, choices },
    values: words.map((word) => word === undefined ? -1 : choices.indexOf(word)),
    warning: isListed ? strangersWarning(name, strangers) : loneWordsWarning(name, written),
  };
}

function designColumn(cells: Cells, place: number, name: string, value: unknown): DesignColumn {
  const description = checkDescription(name, value);
  const isBare = Object.values(description).every((entry) => entry === undefined);
  const hasChoices = description.choices !== undefined || (isBare && holdsWords(cells.rows.map((row) => row[place])));
  return (hasChoices ? wordColumn : numberColumn)(cells, place, name, description);
}

/** `design` is the option of that name: the columns' names, or a description of each. */
export function readDesigns(cells: Cells, design: unknown): TableDesigns {
  const described = Array.isArray(design)
    ? Object.fromEntries(design.map((name) => [name, {}]))
    : checkRecord("design", design, "the names of the columns to choose");
  const names = Object.keys(described);
  const places = names.map((name) => columnIndex("design", cells.columns, name));
  if (new Set(places).size < places.length) refuse("design", design, "each column once");

  const columns = names.map((name, j) => designColumn(cells, places[j], name, described[name]));
  const ofWords = columns.filter(({ description }) => description.choices);
  const rows = [...cells.rows.keys()].filter((i) => ofWords.every(({ values }) => values[i] >= 0));
  return {
    design: Object.fromEntries(names.map((name, j) => [name, columns[j].description])),
    places,
    rows,
    designs: rows.map((i) => columns.map(({ values }) => values[i])),
    warnings: columns.flatMap(({ warning }) => warning ?? []),
  };
}
