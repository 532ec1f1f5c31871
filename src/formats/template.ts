// Text with places for values: {{name}}, or {{name:10.4f}} for the fixed columns of an input deck.

import { hint } from "../problem/checks.ts";
import { LeewayError, show } from "../problem/errors.ts";
import { scientific } from "./numbers.ts";

/** Makes the text for values in the order of the names. Throws if one does not fit its columns. */
export interface Template {
  fill(values: readonly (number | string)[]): string;
  /** The names that it has a place for. */
  used: string[];
}

function digitsOf(value: number, decimals: number, letter: string): string {
  if (letter === "f") return value.toFixed(decimals);
  if (letter === "d") return value.toFixed(0);
  const text = scientific(value, decimals);
  return letter === "E" ? text.toUpperCase() : text;
}

function formatted(value: number | string, width: number, decimals: number, letter: string): string {
  if (typeof value === "string" || letter === "") return String(value).padStart(width);
  return digitsOf(value, decimals, letter).padStart(width);
}

/** `decode` turns the text of a place into a name, where the template is held as raw bytes. */
export function compileTemplate(
  field: string,
  text: string,
  names: readonly string[],
  decode: (raw: string) => string = (raw) => raw,
): Template {
  const used = new Set<string>();
  const pieces = text.split(/\{\{([^{}\n]{1,200})\}\}/);
  const parts = pieces.map((piece, k): (values: readonly (number | string)[]) => string => {
    if (k % 2 === 0) return () => piece;
    const place = decode(piece).trim();
    const [, name = place, width, decimals = "6", letter = ""] =
      place.match(/^(.*?)\s*:\s*(\d{0,2})(?:\.(\d\d?))?([dfeE]?)$/) ?? [];
    const index = names.indexOf(name);
    if (index < 0) {
      const line = pieces.slice(0, k).join("").split("\n").length;
      throw new LeewayError(
        field,
        `line ${line} has a place for ${show(name)}, which is no variable or constant. ${hint(name, names)}`,
      );
    }
    used.add(name);
    return (values) => {
      const filled = formatted(values[index], Number(width ?? 0), Number(decimals), letter);
      if (width && filled.length > Number(width)) {
        throw new Error(`${name} = ${filled} does not fit the ${width} columns of {{${place}}}`);
      }
      return filled;
    };
  });
  return { fill: (values) => parts.map((part) => part(values)).join(""), used: [...used] };
}
