// Dakota's parameters file, results file and tabular data.

import { show } from "../problem/errors.ts";
import { parseReal, scientific } from "./numbers.ts";

/** One variable of a run. */
export interface Parameter {
  name: string;
  value: number | string;
  /** Whether no derivative is taken by it, as for an integer, a string or a state variable. */
  isDiscrete: boolean;
  /** Whether it is written as a real even so. */
  isReal?: boolean;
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
  function shown({ value, isDiscrete, isReal }: Parameter): number | string {
    if (typeof value === "string") return isAprepro ? `"${value}"` : value;
    return isDiscrete && !isReal ? value : real(value);
  }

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

/** The words and brackets of a results file, taken in turn. Throws `Malformed` at one that is out of place. */
class Tokens {
  readonly #tokens: string[];
  #at = 0;

  constructor(text: string) {
    this.#tokens = text.match(/\[\[|\]\]|[[\]]|[^\s[\]]+/g) ?? [];
  }

  get #next(): string | undefined {
    return this.#tokens[this.#at];
  }

  #expected(what: string): never {
    if (this.#tokens.length === 0) throw new Malformed("is empty");
    const found = this.#next === undefined ? "ends" : `has ${show(this.#next.slice(0, 40))}`;
    throw new Malformed(`${found} where ${what} should be`);
  }

  number(what: string): number {
    const value = parseReal(this.#next ?? "") ?? this.#expected(what);
    this.#at++;
    return value;
  }

  take(token: string): void {
    if (this.#next !== token) this.#expected(show(token));
    this.#at++;
  }

  /** Passes over the label of a response's value, if it has one. */
  skipLabel(name: string): void {
    const next = this.#next ?? "[";
    // What begins like a number is no label, but a number that is cut off or misprinted.
    const isWord = !/^([[\]*]|[+-]?\.?\d|[+-]$)/.test(next) && parseReal(next) === undefined;
    if (next === name || isWord) this.#at++;
  }

  /** A response's gradient, at depth 1, or its Hessian, at depth 2. */
  derivatives(name: string, variables: number, depth: number): number[] {
    this.take("[".repeat(depth));
    const values = Array.from({ length: variables ** depth }, () => this.number(`a derivative of ${name}`));
    this.take("]".repeat(depth));
    return values;
  }

  end(): void {
    if (this.#next !== undefined) this.#expected("the end");
  }
}

export function readResults(
  text: string,
  { responses, asv, derivativeVariables = 0, labeled }: ResultsRequest,
): Results {
  const start = text.trimStart();
  if (/^fail/i.test(start)) {
    return { kind: "failure", reason: `reports ${show(start.slice(0, 200).split("\n")[0].trim())}` };
  }

  const tokens = new Tokens(text);
  const asks = (k: number, bit: number): boolean => ((asv?.[k] ?? 1) & bit) > 0;
  try {
    const values = responses.map((name, k) => {
      if (!asks(k, 1)) return null;
      const value = tokens.number(`the value of ${name}`);
      if (labeled) tokens.take(name);
      else tokens.skipLabel(name);
      return value;
    });

    // The Hessians follow the gradients, and are only checked.
    const [gradients] = [1, 2].map((depth) =>
      responses.flatMap((name, k) => asks(k, 2 * depth) ? [tokens.derivatives(name, derivativeVariables, depth)] : [])
    );
    tokens.end();
    return { kind: "values", values, gradients };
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
