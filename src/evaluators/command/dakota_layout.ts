// The order and the form in which Dakota's parameters file has a run's values.

import type { Parameter } from "../../formats/dakota.ts";
import { refuse } from "../../problem/checks.ts";
import type { Signature, ValueKind } from "../signature.ts";

/** A line of the file. `place` is that of its value among the run's. */
export type Slot = Omit<Parameter, "value"> & { place: number };

/** Dakota's order of the design variables. */
const KINDS: ValueKind[] = ["continuous", "integer", "word", "listed"];

/** `words` are the values that will stand in the file with no quotes. */
export function checkDakotaNames(names: readonly string[], words: readonly string[]): void {
  const name = names.find((one) => /[\s{}=]/.test(one));
  if (name) refuse("model.format", name, "names with no blanks, braces or equals signs, as Dakota's files need");
  const word = words.find((one) => /\s/.test(one));
  if (word) refuse("model.format", word, 'choices and constants with no blanks, or "aprepro", which quotes them');
}

/** The design by its kinds, the inputs, and as state variables the numbers among the constants, level, seed and texts. */
export function dakotaLayout(names: readonly string[], { design, uncertain, constants }: Signature): Slot[] {
  const slot = (name: string, isDiscrete: boolean, isReal: boolean): Slot => ({
    name,
    place: names.indexOf(name),
    isDiscrete,
    isReal,
  });
  const variables = KINDS.flatMap((kind) =>
    design.filter((one) => one.kind === kind).map(({ name }) => slot(name, kind !== "continuous", kind === "listed"))
  );
  const inputs = uncertain.map((name) => slot(name, false, true));

  // A whole constant is written as an integer, which a driver can read as either kind of number.
  const fixed = Object.entries(constants).map(([name, value]) => slot(name, true, !Number.isSafeInteger(value)));
  const isText = ({ name }: Slot): boolean => typeof constants[name] === "string";
  const state = names.slice(design.length + inputs.length + fixed.length).map((name) => slot(name, true, false));
  return [...variables, ...inputs, ...fixed.filter((one) => !isText(one)), ...state, ...fixed.filter(isText)];
}
