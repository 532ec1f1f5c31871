// Finds an output in a program's text, by a regular expression.

import { parseReal } from "../../formats/numbers.ts";
import { show } from "../../problem/errors.ts";
import type { OutputPattern } from "./options.ts";

/** The number that an output's pattern picks from the text of its file. Throws the reason if there is none. */
export function matchOutput(name: string, { file, pattern, match = "last" }: OutputPattern, text: string): number {
  const where = file ?? "its standard output";
  const found = [...text.matchAll(new RegExp(pattern, "gm"))].map((groups) => groups[1]);

  function numberIn(token: string | undefined): number {
    if (token === undefined) throw new Error(`nothing in ${where} matches the pattern of ${name}`);
    const value = parseReal(token.trim());
    if (value !== undefined) return value;
    throw new Error(`${where} has ${show(token.slice(0, 40))} for ${name}, which is not a number`);
  }

  if (match === "last") return numberIn(found.at(-1));
  if (match === "first") return numberIn(found[0]);

  // Every match has to be a number: a field of asterisks or a nan may well stand for the largest.
  const pick = match === "largest" ? Math.max : Math.min;
  return found.reduce((best, token) => pick(best, numberIn(token)), numberIn(found[0]));
}
