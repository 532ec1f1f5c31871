// The words of a variable with choices, as people and spreadsheets write them in a table.

import { isMissing, isNumeric } from "./cells.ts";

/** A cell's text without padding, quotes around it, or the marks by which a spreadsheet keeps it text. */
export function wordIn(cell: string): string {
  const text = cell.normalize("NFC").replace(/[\u200B-\u200F\u2060\uFEFF]/g, "").trim();
  const unquoted = text.replace(/^(?:=?"(.*)"|'(.*)'|[“„](.*)[”“]|‘(.*)’)$/, "$1$2$3$4");
  return unquoted.replace(/^'(?='*\s*[=+\-@\d])/, "").replace(/\s+/g, " ").trim();
}

/** What is the same in all spellings of a word. Dakota's tables have underscores for blanks. */
export function plainWord(word: string): string {
  return wordIn(word).normalize("NFKC").toLowerCase().replaceAll("_", " ");
}

/** Whether the text marks a gap in a column of words. There "none" is an answer, and Na is sodium. */
export function isGap(text: string): boolean {
  return isMissing(text) && text !== "Na" && text.toLowerCase() !== "none";
}

/** Whether most of the cells that are filled hold text that is no number. */
export function holdsWords(cells: readonly unknown[]): boolean {
  const filled = cells.filter((cell) => typeof cell === "number" || (typeof cell === "string" && !isGap(cell.trim())));
  const words = filled.filter((cell) => typeof cell === "string" && !isNumeric(cell.trim()));
  return 2 * words.length > filled.length;
}

/** From the strictest to the loosest. A spreadsheet turns the word 1.0 into the number 1. */
const SPELLINGS: ((word: string) => string | number)[] = [
  (word) => word,
  wordIn,
  plainWord,
  (word) => word.trim() === "" ? NaN : Number(word),
];

/** A function that gives the place of the only choice that a cell can mean, and otherwise -1. */
export function choiceFinder(choices: readonly string[]): (cell: unknown) => number {
  const spelt = SPELLINGS.map((spell) => choices.map(spell));
  return (cell) => {
    if (typeof cell !== "string" && typeof cell !== "number") return -1;
    for (const [k, spell] of SPELLINGS.entries()) {
      const word = spell(String(cell));
      const place = spelt[k].indexOf(word);
      if (place >= 0) return place === spelt[k].lastIndexOf(word) ? place : -1;
    }
    return -1;
  };
}
