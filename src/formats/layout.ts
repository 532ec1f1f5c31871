// Finds how a text is a table: what separates its cells, which line names the columns and where the data start.

import { parse } from "npm:csv-parse@7.0.3/sync";
import { argMax, sum } from "../numerics/vector.ts";
import { isMissing, isNumeric } from "./cells.ts";

/** A line that is not blank, split into trimmed cells with no empty ones at the end. */
export interface Line {
  number: number;
  cells: string[];
  /** Whether it began with #, % or //, which is then taken off. */
  isComment: boolean;
}

/** " " stands for any run of blanks, and "" for none: a single column. */
export type Separator = "," | ";" | "\t" | "|" | " " | "";

const SEPARATORS: Separator[] = [",", ";", "\t", "|", " ", ""];
const COMMENT = /^\s*(#(?![A-Z/0]{3,6}[!?]?(?:$|[,;\t]))|%|\/\/)+/;
/** The layout is judged from this many lines. */
const HEAD_LINES = 300;

function split(text: string, separator: Separator): string[] {
  if (separator === " ") return Array.from(text.matchAll(/"([^"]*)"|[^ \t]+/g), (match) => match[1] ?? match[0]);
  if (!text.includes('"')) return separator ? text.split(separator) : [text];
  const options = { delimiter: separator || "\0", relax_quotes: true, relax_column_count: true };
  for (const trim of [separator !== "\t", false]) {
    try {
      return parse(text, { ...options, trim })[0] ?? [];
    } catch {
      // A stray quote is then a character like any other.
    }
  }
  return text.split(separator || "\0");
}

/** The lines of a text. A quoted cell may run over several. */
export function splitLines(lines: readonly string[], separator: Separator): Line[] {
  const result: Line[] = [];
  const isOpen = (text: string): boolean => text.split('"').length % 2 === 0;
  for (let i = 0; i < lines.length; i++) {
    const number = i + 1;
    const isComment = COMMENT.test(lines[i]);
    let text = lines[i].replace(COMMENT, "");
    if (!isComment && separator !== " " && isOpen(text) && /(^|[,;\t|])\s*"[^"]*(""[^"]*)*$/.test(text)) {
      const rest = lines.slice(i + 1, i + 50).findIndex(isOpen);
      if (rest >= 0) {
        const last = i + 1 + rest;
        text = [text, ...lines.slice(i + 1, last + 1)].join(" ");
        i = last;
      }
    }
    const cells = split(text, separator).map((cell) => cell.replace(/[\u200B-\u200F\u2060]/g, "").trim());
    while (cells.at(-1) === "") cells.pop();
    if (cells.length > 0) result.push({ number, cells, isComment });
  }
  return result;
}

/** Where the table lies among its lines. */
export interface Layout {
  /** The number of cells in most rows. */
  width: number;
  /** For each column, whether most of its cells are numbers. */
  isNumber: boolean[];
  /** The place of the first row of data among the lines. */
  start: number;
  header: Line | undefined;
  /** A line just above the data that looks like a header but has the wrong number of cells. */
  misfit: Line | undefined;
  /** A second line that could as well be the header. */
  rival: Line | undefined;
}

function looksLikeUnits({ cells }: Line): boolean {
  const unit =
    /^([[(].*[\])]|[-1%]?|[kMGmµμunc]?(m|g|s|N|Pa|J|W|V|A|K|Hz|L|l|mol)(\^?-?[23²³])?([/*·.].{1,8})?|°.?|deg|rad|bar|psi|in|ft|lbf?|h|min|rpm|[$€£]|USD|EUR)$/;
  return cells.every((cell) => unit.test(cell)) || new Set(cells).size < cells.length;
}

function layoutOfNumbers(lines: readonly Line[]): Layout | undefined {
  const rows = lines.slice(0, HEAD_LINES).filter(({ cells, isComment }) => !isComment && cells.some(isNumeric));
  if (rows.length === 0) return undefined;
  const widths = Map.groupBy(rows, ({ cells }) => cells.length);
  const usual = [...widths.keys()].sort((a, b) => b - a);
  const width = usual[argMax(usual.map((count) => widths.get(count)!.length))];
  const typical = widths.get(width)!;
  const isNumber = Array.from({ length: width }, (_, j) => {
    const filled = typical.map(({ cells }) => cells[j]).filter((cell) => !isMissing(cell));
    return filled.length > 0 && 2 * filled.filter(isNumeric).length >= filled.length;
  });
  const numbers = ({ cells }: Line): string[] => cells.filter((_, j) => isNumber[j]);
  const isWhole = (line: Line): boolean =>
    !line.isComment && line.cells.length >= width && numbers(line).every((cell) =>
      isNumeric(cell) || isMissing(cell)
    ) && numbers(line).some(isNumeric);
  const isWordy = (line: Line): boolean =>
    !numbers(line).some(isNumeric) && line.cells.some((cell) => !isMissing(cell));
  const fits = (line: Line): boolean =>
    line.cells.length >= width && numbers(line).filter((cell) => cell === "").length <= 1;
  const first = lines.findIndex(isWhole);
  const above = lines.slice(0, Math.max(0, first)).reverse();
  if (first < 0) return undefined;
  // Names may be numbers in part, and a header may be marked as a comment; but a plain line of words comes first.
  const header = above.find((line) => !line.isComment && fits(line) && isWordy(line)) ??
    above.find((line) => !line.isComment && line.cells.length === width && fits(line)) ??
    above.find((line) => line.cells.length === width && fits(line) && isWordy(line));
  const base = { width, isNumber, header, misfit: undefined, rival: undefined };
  if (!header) return { ...base, start: first, misfit: above.find((line) => !line.isComment && line.cells.length > 1) };
  const at = lines.indexOf(header);
  const before = lines[at - 1];
  const after = lines[at + 1];
  const isPair = before?.number === header.number - 1 && !before.isComment &&
    before.cells.length === header.cells.length && fits(before) && isWordy(before) && width > 1;
  if (isPair && looksLikeUnits(header)) return { ...base, header: before, start: at + 1 };
  const isSkipped = at + 1 < first && !after.cells.some(isNumeric) &&
    (looksLikeUnits(after) || after.cells.every((cell) => /^[-=:+]*$/.test(cell)));
  return { ...base, start: at + 1 + Number(isSkipped), rival: isPair ? before : undefined };
}

/** Whether a cell is a word that is known to be data. */
export type WordTest = (cell: string) => boolean;

/** A known word shows where the data are as well as a number does, so digits stand in for it. */
function withDigitsForWords(lines: readonly Line[], isWord: WordTest | undefined): readonly Line[] {
  if (!isWord) return lines;
  const masked = (cell: string): string => isWord(cell) ? "0".repeat(Math.min(cell.length, 100)) : cell;
  return lines.map((line) => ({ ...line, cells: line.cells.map(masked) }));
}

export function findLayout(lines: readonly Line[], isWord?: WordTest): Layout | undefined {
  const masked = withDigitsForWords(lines, isWord);
  const layout = layoutOfNumbers(masked);
  if (!layout) return undefined;
  const asWritten = (line: Line | undefined): Line | undefined => line && lines[masked.indexOf(line)];
  const { header, misfit, rival } = layout;
  return { ...layout, header: asWritten(header), misfit: asWritten(misfit), rival: asWritten(rival) };
}

/** A header that fits speaks for a separator, and one that contradicts it speaks against it. */
function headerWeight({ header, width }: Layout): number {
  if (!header) return 1;
  // A comma in the only name says that the commas below it are separators, not decimal marks.
  const isUnsplit = width === 1 && /,\S/.test(header.cells[0]);
  return isUnsplit ? 0.1 : 1.5;
}

/** Decides between separators that split a text equally well. */
function separatorWeight(separator: Separator): number {
  // Blanks also split what tabs separate, but cannot show an empty cell.
  if (separator === " ") return 0.8;
  return separator === "" ? 0.99 : 1;
}

/** The separator under which most of the text is numbers in rows of one width, best if a header has that width too. */
export function findSeparator(lines: readonly string[], isWord?: WordTest): Separator {
  const head = lines.slice(0, HEAD_LINES);
  const scores = SEPARATORS.map((separator) => {
    const split = withDigitsForWords(splitLines(head, separator), isWord);
    const layout = layoutOfNumbers(split);
    if (!layout || (separator !== "" && layout.width === 1 && !(layout.header?.cells.length! > 1))) return 0;
    const rows = split.slice(layout.start).filter(({ cells, isComment }) => !isComment && cells.length >= layout.width);
    const covered = sum(rows.flatMap(({ cells }) => cells.filter(isNumeric).map((cell) => cell.length + 1)));
    return covered * headerWeight(layout) * separatorWeight(separator);
  });
  return SEPARATORS[argMax(scores)];
}
