// Dakota's parameters file, results file and tabular data.

import { show } from "../problem/errors.ts";
import { parseReal, scientific } from "./numbers.ts";

/** One variable of a run. */
export interface Parameter {
  name: string;
  value: number | string;
  /** Whether it is an integer or a string, and not a real. */
  isDiscrete: boolean;
}

/** Dakota writes 16 digits. A seventeenth is added where the driver would otherwise read another number. */
function real(value: number): string {
  return scientific(value, Number(scientific(value, 15)) === value ? 15 : 16);
}

/** The file that asks a driver for the values of these responses. */
export function writeParameters(
  variables: readonly Parameter[],
  responses: readonly string[],
  id: number,
  isAprepro: boolean,
): string {
  const continuous = variables.flatMap(({ name, isDiscrete }, i) => isDiscrete ? [] : [{ name, place: i + 1 }]);
  const line = (value: number | string, tag: string, apreproTag: string = tag): string =>
    " ".repeat(20) +
    (isAprepro
      ? `{ ${apreproTag.padEnd(15)} = ${String(value).padStart(22)} }\n`
      : `${String(value).padStart(23)} ${tag}\n`);
  const shown = ({ value, isDiscrete }: Parameter): number | string =>
    typeof value === "string" ? (isAprepro ? `"${value}"` : value) : isDiscrete ? value : real(value);
  return [
    line(variables.length, "variables", "DAKOTA_VARS"),
    ...variables.map((variable) => line(shown(variable), variable.name)),
    line(responses.length, "functions", "DAKOTA_FNS"),
    ...responses.map((name, k) => line(1, `ASV_${k + 1}:${name}`)),
    line(continuous.length, "derivative_variables", "DAKOTA_DER_VARS"),
    ...continuous.map(({ name, place }, k) => line(place, `DVV_${k + 1}:${name}`)),
    line(0, "analysis_components", "DAKOTA_AN_COMPS"),
    line(id, "eval_id", "DAKOTA_EVAL_ID"),
    line(0, "metadata", "DAKOTA_METADATA"),
  ].join("");
}

/** What a results file was asked to hold. */
export interface ResultsRequest {
  responses: readonly string[];
  /** For each response, the sum of 1 for its value, 2 for its gradient and 4 for its Hessian. By default 1. */
  asv?: readonly number[];
  derivativeVariables?: number;
  /** Whether every value must be followed by its response's name. Otherwise labels are passed over, as by Dakota. */
  labeled?: boolean;
}

export type Results =
  | { kind: "values"; values: (number | null)[]; gradients: number[][] }
  | { kind: "failure" | "malformed"; reason: string };

class Malformed extends Error {}

export function readResults(
  text: string,
  { responses, asv, derivativeVariables = 0, labeled }: ResultsRequest,
): Results {
  const start = text.trimStart();
  if (/^fail/i.test(start)) {
    return { kind: "failure", reason: `reports ${show(start.slice(0, 200).split("\n")[0].trim())}` };
  }
  const tokens = text.match(/\[\[|\]\]|[[\]]|[^\s[\]]+/g) ?? [];
  const asks = (k: number, bit: number): boolean => ((asv?.[k] ?? 1) & bit) > 0;
  let at = 0;
  function expected(what: string): never {
    const found = at < tokens.length ? `has ${show(tokens[at].slice(0, 40))}` : "ends";
    throw new Malformed(tokens.length === 0 ? "is empty" : `${found} where ${what} should be`);
  }
  function number(what: string): number {
    const value = parseReal(tokens[at] ?? "") ?? expected(what);
    at++;
    return value;
  }
  function take(token: string): void {
    if (tokens[at] !== token) expected(show(token));
    at++;
  }
  function bracketed(name: string, depth: number): number[] {
    take("[".repeat(depth));
    const values = Array.from({ length: derivativeVariables ** depth }, () => number(`a derivative of ${name}`));
    take("]".repeat(depth));
    return values;
  }
  try {
    const values = responses.map((name, k) => {
      if (!asks(k, 1)) return null;
      const value = number(`the value of ${name}`);
      const next = tokens[at] ?? "[";
      if (labeled) take(name);
      // What begins like a number is no label, but a number that is cut off or misprinted.
      else if (next === name || (!/^([[\]*]|[+-]?\.?\d|[+-]$)/.test(next) && parseReal(next) === undefined)) at++;
      return value;
    });
    const [gradients] = [1, 2].map((depth) =>
      responses.flatMap((name, k) => asks(k, 2 * depth) ? [bracketed(name, depth)] : [])
    );
    return at < tokens.length ? expected("the end") : { kind: "values", values, gradients };
  } catch (error) {
    if (error instanceof Malformed) return { kind: "malformed", reason: error.message };
    throw error;
  }
}

/** One line of annotated tabular data: the header if there is no `id`. */
export function tabularLine(cells: readonly (number | string)[], id?: number): string {
  const first = id === undefined ? "%eval_id interface" : `${String(id).padEnd(8)} NO_ID    `;
  return `${first} ${cells.map((cell) => String(cell).replace(/\s+/g, "_").padEnd(24)).join(" ").trimEnd()}\n`;
}
