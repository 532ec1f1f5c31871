// JSON as people write it, with comments and trailing commas.

import { getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from "npm:jsonc-parser@3.3.1";
import { LeewayError, show } from "../problem/errors.ts";

const EXPECTED: Record<string, string> = {
  PropertyNameExpected: "a name in double quotes",
  ValueExpected: "a value",
  ColonExpected: "a colon",
  CommaExpected: "a comma",
  CloseBraceExpected: "a closing }",
  CloseBracketExpected: "a closing ]",
  EndOfFileExpected: "the end of the file",
  UnexpectedEndOfString: "a closing quote",
  UnexpectedEndOfComment: "the end of the comment",
  InvalidEscapeCharacter: "a backslash to be written twice",
  InvalidSymbol: "a number, a text in straight double quotes, true or false",
};

/** The value, and a notice for each name that an object has twice. The last then counts. */
export function parseJsonc(name: string, given: string): { value: unknown; notices: string[] } {
  // Spaces that come of pasting from a page are taken for plain ones where they indent.
  const text = given.replace(/^[ \t\u00a0]+/gm, (indent) => " ".repeat(indent.length));
  const errors: ParseError[] = [];
  const notices: string[] = [];
  const lineOf = (offset: number): number => text.slice(0, offset).split("\n").length;
  function findRepeats({ type, children = [] }: Node): void {
    const seen = new Set<string>();
    for (const { offset, children: [key] = [] } of type === "object" ? children : []) {
      if (seen.has(key.value) && notices.length < 10) {
        notices.push(`${name}, line ${lineOf(offset)}: ${show(key.value)} is given twice. The last counts.`);
      }
      seen.add(key.value);
    }
    children.forEach(findRepeats);
  }

  if (text.trim() === "") throw new LeewayError(name, "the file is empty.");
  try {
    const tree = parseTree(text, errors, { allowTrailingComma: true });
    if (errors.length === 0) {
      findRepeats(tree!);
      return { value: structuredClone(getNodeValue(tree!)), notices };
    }
  } catch (error) {
    throw error instanceof RangeError ? new LeewayError(name, "is nested too deeply to be a study.") : error;
  }

  const [{ error, offset, length }] = errors;
  const column = offset - text.lastIndexOf("\n", offset - 1);
  const found = length > 0 ? show(text.slice(offset, offset + Math.min(length, 40))) : "the end of the file";
  const expected = EXPECTED[printParseErrorCode(error)] ?? "a well-formed value";
  throw new LeewayError(
    name,
    `is not valid JSON: at line ${lineOf(offset)}, column ${column}, found ${found}, expected ${expected}.`,
  );
}
