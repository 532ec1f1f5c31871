// The one reader of tables. It takes files as people save them, and says what it left out or could not decide.

import { readFile, stat } from "node:fs/promises";
import { checkArray, checkChoice, checkFields, checkOptionalType, checkRecord, refuse } from "../problem/checks.ts";
import { LeewayError, messageOf, show } from "../problem/errors.ts";
import { countMarks, type DecimalMark, isMissing, isNumeric, parseCell } from "./cells.ts";
import {
  findLayout,
  findSeparator,
  type Layout,
  type Line,
  type Separator,
  splitLines,
  type WordTest,
} from "./layout.ts";
import { columnIndex, findColumn, type Table } from "./table.ts";
import { decodeText } from "./text.ts";
import { choiceFinder, holdsWords, isGap, wordIn } from "./words.ts";

/** The options of {@linkcode readTable}. */
export interface ReadTableOptions {
  /** Read only these columns, in this order. Faults in the others then do not matter. */
  columns?: readonly string[];
  /** Leave out the rows with a missing or bad cell, and say how many. By default the first is an error. */
  dropIncomplete?: boolean;
  /** The decimal mark, for a file in which 1,234 could be either. */
  decimal?: "." | ",";
  /** Such as "windows-1251". By default UTF-8 or UTF-16, and failing those Windows-1252. */
  encoding?: string;
  /**
   * For `suggest`: columns in which an empty cell is read as NaN, and "failed" as Infinity. There may then be no rows.
   */
  mayBeEmpty?: readonly string[];
}

/** The options of {@linkcode readTableWithWords}. */
export interface ReadWordsOptions extends ReadTableOptions {
  /** Columns that are read as words if most of their cells are not numbers. */
  words?: readonly string[];
  /** Columns of words, each with those to expect. These are known in any case, and even if they look like numbers. */
  choices?: Record<string, readonly string[]>;
}

/** A table that was read from a file. */
export interface ReadTable<Cell = number> extends Table<Cell> {
  /** What was left out or assumed. */
  notices: string[];
}

const MAX_BYTES = 50e6;

const READ_OPTIONS = ["columns", "dropIncomplete", "decimal", "encoding", "mayBeEmpty"];
const FAILURE = /^fail(ed)?$/i;

/** The value in a cell, or undefined if the cell is bad. */
type CellReader = (cell: string) => number | string | undefined;

function numberReader(mark: DecimalMark, mayBeEmpty: boolean): CellReader {
  return (cell) => {
    if (mayBeEmpty && FAILURE.test(cell)) return Infinity;
    const value = parseCell(cell, mark);
    return Number.isFinite(value) || (mayBeEmpty && isMissing(cell)) ? value : undefined;
  };
}

/** A word that is not among the choices is passed on, for whoever uses the table to judge. */
function wordReader(choices: readonly string[]): CellReader {
  const findChoice = choiceFinder(choices);
  return (cell) => {
    const word = wordIn(cell);
    return choices[findChoice(cell)] ?? (isGap(word) ? undefined : word);
  };
}

/** Where all variables have choices, a row may hold no number at all. */
function knownWordTest({ choices = {} }: ReadWordsOptions): WordTest | undefined {
  const finders = Object.values(choices).map(choiceFinder);
  if (finders.length === 0) return undefined;
  return (cell) => FAILURE.test(cell) || finders.some((find) => find(cell) >= 0);
}

function faultOf(cell: string | undefined, isWordColumn: boolean): string {
  if (!cell) return "the cell is empty";
  return isWordColumn ? `${show(cell)} marks a missing value` : `${show(cell)} is not a finite number`;
}

/** One table being read. */
class Reader {
  readonly notices: string[] = [];
  readonly #lines: Line[];
  readonly #separator: Separator;
  readonly #layout: Layout;

  constructor(readonly name: string, text: string, readonly options: ReadWordsOptions) {
    const raw = text.split("\n");
    const declared = raw[0].match(/^"?sep=([,;\t|])"?$/i)?.[1] as Separator | undefined;
    if (declared) raw[0] = "";
    const isWord = knownWordTest(options);
    this.#separator = declared ?? findSeparator(raw, isWord);
    this.#lines = splitLines(raw, this.#separator);
    this.#layout = findLayout(this.#lines, isWord) ??
      this.#fail(this.#lines.length === 0 ? "the file is empty." : "the file has no rows of numbers.");
  }

  #fail(problem: string): never {
    throw new LeewayError(this.name, problem);
  }

  /** A name for every column; empty for one that only numbers the rows. */
  #names(): string[] {
    const { header, misfit, rival, width, isNumber, start } = this.#layout;
    const first = this.#lines[start].cells;
    if (rival) {
      this.#fail(`lines ${rival.number} and ${header!.number} could each be the header. Put # before the other.`);
    }
    if (header) {
      if (header.cells.some(isNumeric)) {
        this.notices.push(`Line ${header.number} was taken as the header, though some of its cells are numbers.`);
      }
      const names = header.cells.map((cell) => cell.replace(/^'(?='*\s*[=+\-@])/, "").normalize("NFC"));
      return names.map((name, j) => j === 0 && /^(eval_id|Unnamed: 0|)$/.test(name) ? "" : name || `column${j + 1}`);
    }
    // R writes row names, and no cell above them.
    if (
      misfit?.cells.length === width - 1 &&
      (!isNumber[0] || (first[0] === "1" && this.#lines[start + 1]?.cells[0] === "2"))
    ) return ["", ...misfit.cells];
    if (misfit && misfit === this.#lines[start - 1] && this.#separator !== " ") {
      const hint = this.#separator === "," && misfit.cells.length < width
        ? " If the numbers have decimal commas, save the file with semicolons."
        : "";
      this.#fail(`line ${misfit.number} has ${misfit.cells.length} cells, but the rows below it have ${width}.${hint}`);
    }
    this.notices.push(`No line names all ${width} columns, so they are called column1 to column${width}.`);
    return isNumber.map((_, j) => `column${j + 1}`);
  }

  /** The place of each column of words, with the words that it is known to have. */
  #wordColumns(names: string[], rows: Line[]): Map<number, readonly string[]> {
    const { words = [], choices = {} } = this.options;
    const isText = (j: number): boolean => holdsWords(rows.slice(0, 1000).map(({ cells }) => cells[j]));
    const found = words.map((name) => findColumn(names, name)).filter(isText);
    const columns = new Map<number, readonly string[]>(found.map((j) => [j, []]));
    for (const [name, list] of Object.entries(choices)) columns.set(findColumn(names, name), list);
    columns.delete(-1);
    return columns;
  }

  /** The lines of data, without comments and repeated headers. */
  #rows(): Line[] {
    const { start, header } = this.#layout;
    const repeated = header?.cells.join("\0");
    return this.#lines.slice(start).filter(({ cells, isComment }) => !isComment && cells.join("\0") !== repeated);
  }

  /** Takes off what stands below the table. `choices` are those of the first column, if it holds words. */
  #withoutFooters(lines: Line[], choices: readonly string[] | undefined): Line[] {
    const rows = [...lines];
    // "average" may well be one of a variable's words.
    const isChoice = ({ cells: [label] }: Line): boolean =>
      choices !== undefined &&
      (choiceFinder(choices)(label) >= 0 || rows.filter(({ cells }) => cells[0] === label).length > 1);
    const isFooter = ({ cells }: Line): boolean =>
      /^((grand |sub)?totals?|sum|mean|average)\b/i.test(cells[0]) ||
      (cells.length !== this.#layout.width && !isNumeric(cells[0]) && !isMissing(cells[0]) &&
        cells.filter(isNumeric).length <= 1 &&
        (this.#layout.isNumber[0] === true || (choices !== undefined && cells.length === 1))) ||
      (cells.length === 1 && this.#layout.width > 1 && !isNumeric(cells[0]) && cells[0].includes(" "));
    for (let most = 3; most > 0 && rows.length > 1 && isFooter(rows.at(-1)!); most--) {
      if (isChoice(rows.at(-1)!)) break;
      const { number, cells } = rows.pop()!;
      this.notices.push(`Line ${number}, ${show(cells[0])}, is not a row of data and was left out.`);
    }
    return rows;
  }

  /** The decimal mark of each column: what its own cells show, or else what the other columns' do. */
  #marks(rows: Line[], chosen: number[], names: string[], worded: number[]): DecimalMark[] {
    const { decimal } = this.options;
    const numeric = [...names.keys()].filter((j) => this.#layout.isNumber[j] || chosen.includes(j))
      .filter((j) => !worded.includes(j));
    if (decimal) return chosen.map(() => decimal);
    const counts = new Map(numeric.map((j) => [j, countMarks(rows.map(({ cells }) => cells[j] ?? ""))]));
    const shown = ([".", ","] as const).filter((mark) => [...counts.values()].some((count) => count[mark] > 0));
    return chosen.map((j) => {
      const own = counts.get(j);
      if (!own) return ".";
      const withComma = own.doubtful.find((cell) => cell.includes(","));
      if (own["."] + own[","] > 0) return own[","] > own["."] ? "," : ".";
      // A column that always has three digits after its only mark more likely has three decimals than thousands.
      const isUniform = own.doubtful.length === rows.length && shown.length === 1 &&
        !own.doubtful[0].includes(shown[0]);
      if (shown.length === 1 && !(isUniform && this.#separator !== "," && shown[0] === ".")) return shown[0];
      if (!withComma) return ".";
      if (this.#separator === ";" && shown.length === 0) return ",";
      return this.#fail(
        `${show(withComma)} in column ${
          names[j]
        } may have a decimal comma or a thousands separator. Give --decimal , or --decimal .`,
      );
    });
  }

  /** The places of the columns to read. The `exempt` ones need not hold numbers. */
  #choose(names: string[], rows: Line[], exempt: number[]): number[] {
    const hasNumbers = (j: number): boolean => {
      const filled = rows.map(({ cells }) => cells[j] ?? "").filter((cell) => !isMissing(cell)).slice(0, 1000);
      return exempt.includes(j) || (filled.length > 0 && 2 * filled.filter(isNumeric).length >= filled.length);
    };
    const content = (j: number): string => {
      const example = rows.map(({ cells }) => cells[j]).find((cell) => cell && !isNumeric(cell));
      return example ? `holds text such as ${show(example)}` : "is empty";
    };
    const named = this.options.columns?.map((name) =>
      columnIndex(this.name, names.filter(Boolean), name) + Number(names[0] === "")
    );
    const chosen = named ? [...new Set(named)] : names.flatMap((name, j) => name && hasNumbers(j) ? [j] : []);
    for (const j of chosen) {
      if (names.filter((name) => name === names[j]).length > 1) this.#fail(`two columns are named ${show(names[j])}.`);
      if (!hasNumbers(j)) this.#fail(`column ${names[j]} ${content(j)}, expected numbers.`);
    }
    for (const [j, name] of this.options.columns ? [] : names.entries()) {
      if (chosen.includes(j)) continue;
      this.notices.push(
        name
          ? `Column ${name} was left out: it ${content(j)}.`
          : "The first column only labels the rows, and was left out.",
      );
    }
    return chosen.length > 0 ? chosen : this.#fail("the file has no column of numbers.");
  }

  /** Between blanks a missing cell moves the later ones, so a short row cannot be trusted at all. */
  #isRagged({ cells }: Line, columns: number): boolean {
    const isShort = this.#separator === " " && cells.length < Math.min(columns, this.#layout.width);
    return cells.length > columns || isShort;
  }

  #reportFaults(faults: string[], lines: number): void {
    if (faults.length === 0) return;
    if (!this.options.dropIncomplete) {
      const those = faults.length > 1 ? `the ${faults.length} such rows` : "it";
      this.#fail(`${faults[0]}. Use --drop-incomplete to go on without ${those}.`);
    }
    this.notices.push(`${faults.length} of ${lines} rows were incomplete and left out. The first: ${faults[0]}.`);
  }

  read(): ReadTable<number | string> {
    const names = this.#names();
    const optional = (this.options.mayBeEmpty ?? []).map((name) => findColumn(names, name));
    const all = this.#rows();
    const words = this.#wordColumns(names, all);
    const lines = this.#withoutFooters(all, words.get(0));
    const chosen = this.#choose(names, lines, [...optional, ...words.keys()]);
    const marks = this.#marks(lines, chosen, names, [...words.keys()]);
    const readers = chosen.map((j, k) =>
      words.has(j) ? wordReader(words.get(j)!) : numberReader(marks[k], optional.includes(j))
    );

    const rows: (number | string)[][] = [];
    const faults: string[] = [];
    for (const [i, line] of lines.entries()) {
      const { number, cells } = line;
      const values = chosen.map((j, k) => readers[k](cells[j] ?? ""));
      const bad = chosen.find((_, k) => values[k] === undefined);
      if (this.#isRagged(line, names.length)) {
        faults.push(`line ${number} has ${cells.length} cells, but the table has ${names.length} columns`);
      } else if (bad !== undefined) {
        faults.push(`line ${number} (row ${i + 1}), column ${names[bad]}: ${faultOf(cells[bad], words.has(bad))}`);
      } else {
        rows.push(values as (number | string)[]);
      }
    }
    this.#reportFaults(faults, lines.length);
    return { columns: chosen.map((j) => names[j]), rows, notices: this.notices };
  }
}

function refuseSize(name: string, bytes: number, most: number = MAX_BYTES): void {
  if (bytes > most) {
    throw new LeewayError(name, `the file has ${Math.ceil(bytes / 1e6)} MB, and the limit is ${most / 1e6} MB.`);
  }
}

/** The bytes of an input file, or an error that says why not. */
export async function readInput(path: string | URL, mostBytes: number = MAX_BYTES): Promise<Uint8Array> {
  try {
    refuseSize(String(path), (await stat(path)).size, mostBytes);
    return await readFile(path);
  } catch (error) {
    const cause =
      { ENOENT: "no such file", EISDIR: "this is a folder, expected a file" }[(error as { code: string }).code];
    throw error instanceof LeewayError ? error : new LeewayError(String(path), cause ?? messageOf(error));
  }
}

function checkTexts(field: string, value: unknown, allowed: string): void {
  if (checkArray(field, value, allowed).some((entry) => typeof entry !== "string")) refuse(field, value, allowed);
}

function checkWordOptions({ words = [], choices = {} }: Record<string, unknown>): void {
  checkTexts("words", words, "a list of column names");
  for (const [name, list] of Object.entries(checkRecord("choices", choices, "a list of words for each column"))) {
    checkTexts(`choices.${name}`, list, "a list of words");
  }
}

function hasForeignLetters({ columns, rows }: Table<number | string>): boolean {
  const isForeign = (cell: number | string): boolean => typeof cell === "string" && /[^ -~]/.test(cell);
  return columns.some(isForeign) || rows.some((row) => row.some(isForeign));
}

function parseWithWords(
  name: string,
  content: Uint8Array | string,
  options: ReadWordsOptions,
): ReadTable<number | string> {
  const given = checkFields("", options, [...READ_OPTIONS, "words", "choices"]);
  const { decimal, dropIncomplete, encoding } = given;
  checkWordOptions(given);
  const mayBeEmpty = checkArray("mayBeEmpty", options.mayBeEmpty ?? [], "a list of column names");
  if (decimal !== undefined) checkChoice("decimal", decimal, [".", ","]);
  checkOptionalType("dropIncomplete", dropIncomplete, "boolean");
  checkOptionalType("encoding", encoding, "string");
  refuseSize(name, content.length);
  const { text, isGuess } = decodeText(name, content, options.encoding);
  const isBare = (): boolean =>
    text.split("\n").filter((line) => /^\s*[^\s#,;]/.test(line)).length <= 1 && !/(^|[,;\t\n])\s*[-+.]?\d/.test(text);
  if (mayBeEmpty.length > 0 && isBare()) return { columns: [], rows: [], notices: [] };
  const table = new Reader(name, text, options).read();
  if (isGuess && hasForeignLetters(table)) {
    table.notices.push("The file is not UTF-8 and was read as Windows-1252. If the names look wrong, give --encoding.");
  }
  return table;
}

/** The table of numbers in a text or in bytes. */
export function parseTable(name: string, content: Uint8Array | string, options: ReadTableOptions = {}): ReadTable {
  checkFields("", options, READ_OPTIONS);
  return parseWithWords(name, content, options) as ReadTable;
}

/**
 * Reads a table of numbers from a file, or from its bytes. The separator, decimal mark, encoding and header are found
 * from the content.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readTable } from "@leeway/leeway";
 *
 * const table = await readTable(new TextEncoder().encode("width;stress\n1,5;2,0D+03\n"));
 * assert.deepEqual(table.rows, [[1.5, 2000]]);
 * ```
 */
export async function readTable(source: string | URL | Uint8Array, options: ReadTableOptions = {}): Promise<ReadTable> {
  return source instanceof Uint8Array
    ? parseTable("table", source, options)
    : parseTable(String(source), await readInput(source), options);
}

/**
 * As {@linkcode readTable}, for a table in which some columns hold the words of variables with choices.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readTableWithWords } from "@leeway/leeway";
 *
 * const table = await readTableWithWords(new TextEncoder().encode("alloy;width\nsteel;1,5\n"), { words: ["alloy"] });
 * assert.deepEqual(table.rows, [["steel", 1.5]]);
 * ```
 */
export async function readTableWithWords(
  source: string | URL | Uint8Array,
  options: ReadWordsOptions,
): Promise<ReadTable<number | string>> {
  return source instanceof Uint8Array
    ? parseWithWords("table", source, options)
    : parseWithWords(String(source), await readInput(source), options);
}
