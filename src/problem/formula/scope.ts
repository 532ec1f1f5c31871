// What the names in a problem's formulas stand for. A name that is nothing else is an output of the model.

import { checkRecord, hint, refuse } from "../checks.ts";
import type { Variable } from "../design/variables.ts";
import { LeewayError, show } from "../errors.ts";
import { formulaError, parseFormula } from "./parse.ts";
import { type Formula, isCondition, namesIn, rewrite } from "./tree.ts";

/** A value that is computed from others after each run. With `isMargin` it is the margin of a condition. */
export interface Derived {
  name: string;
  formula: Formula;
  isMargin?: boolean;
}

/** With its derived values written out, a condition has at most this many parts, and so many inside one another. */
const WRITTEN_OUT = { parts: 20_000, depth: 500 };
/** Chains of derived values are followed by recursion. */
const MAX_DERIVED = 500;

export function checkConstants(value: unknown): Record<string, number | string> {
  const constants = checkRecord("constants", value ?? {}, "an object of numbers, such as { length: 100 }");
  for (const [name, constant] of Object.entries(constants)) {
    const isText = typeof constant === "string" && /^[^"\n\r\0]+$/.test(constant);
    if (isText || Number.isFinite(constant)) continue;
    refuse(`constants.${name}`, constant, "a finite number, or a text on one line with no quotes");
  }
  return { ...constants } as Record<string, number | string>;
}

/** A formula with the field and the text that it came from. */
interface Source {
  field: string;
  text: string;
}

/** Counts the parts of a condition while it is written out, and refuses one that grows too large. */
class Size {
  #parts = 0;

  constructor(readonly field: string) {}

  add(depth: number): void {
    this.#parts++;
    if (this.#parts <= WRITTEN_OUT.parts && depth <= WRITTEN_OUT.depth) return;
    const limits = `${WRITTEN_OUT.parts} parts, or more than ${WRITTEN_OUT.depth} inside one another`;
    throw new LeewayError(this.field, `with its derived values written out, it has more than ${limits}.`);
  }
}

export class Scope {
  /** For each output that a formula needs, the field of the first that does. */
  readonly outputFields = new Map<string, string>();
  /** The names that formulas use, of whatever kind. */
  readonly usedNames = new Set<string>();
  readonly #kinds = new Map<string, string[]>();
  readonly #derived = new Map<string, Formula>();

  constructor(
    readonly variables: Variable[],
    inputs: string[],
    readonly constants: Record<string, number | string>,
    derived: unknown,
  ) {
    const texts = Object.entries(checkRecord("derived", derived ?? {}, 'formulas by name, as { area: "a * b" }'));
    if (texts.length > MAX_DERIVED) refuse("derived", `${texts.length} formulas`, `at most ${MAX_DERIVED}`);
    for (const { name } of variables) this.#declare("design", name);
    for (const name of inputs) this.#declare("uncertain", name);
    for (const name of Object.keys(constants)) this.#declare("constants", name);
    for (const [name] of texts) this.#declare("derived", name);

    for (const [name, text] of texts) this.#derived.set(name, this.read(`derived.${name}`, text));
    this.inOrder([...this.#derived.keys()]);
  }

  /** A variable and an input may share a name, as long as no formula uses it. */
  #declare(kind: string, name: string): void {
    const others = this.#kinds.get(name) ?? [];
    if (others.length > 0 && kind !== "uncertain") {
      throw new LeewayError(`${kind}.${name}`, `the name is already that of ${others[0]}.${name}.`);
    }
    this.#kinds.set(name, [...others, kind]);
  }

  /** Every name that is not an output. */
  get names(): string[] {
    return [...this.#kinds.keys()];
  }

  isDerived(name: string): boolean {
    return this.#derived.has(name);
  }

  #choicesOf(node: Formula): readonly string[] | undefined {
    return node.kind === "name" ? this.variables.find(({ name }) => name === node.name)?.choices : undefined;
  }

  #resolveName(node: Extract<Formula, { kind: "name" }>, { field, text }: Source): Formula {
    const { name, position } = node;
    const kinds = this.#kinds.get(name) ?? [];
    this.usedNames.add(name);
    if (kinds.length > 1) throw formulaError(field, text, position, `${name} is both a variable and an input`);
    if (kinds.length === 0 && name === "pi") return { kind: "number", value: Math.PI };
    if (kinds[0] !== "constants") return node;
    const value = this.constants[name];
    return typeof value === "number" ? { kind: "number", value } : { kind: "word", text: value, position };
  }

  /** A word that is compared with a choice becomes its place among the choices. No other use of either is allowed. */
  #resolveWords(node: Formula, { field, text }: Source): Formula {
    if (!("parts" in node)) return node;
    const word = node.parts.find((part) => part.kind === "word");
    const choices = node.parts.map((part) => this.#choicesOf(part)).find(Boolean);
    if (!word && !choices) return node;

    const isEquality = node.kind === "compare" && (node.operator === "==" || node.operator === "!=");
    if (!isEquality || !word || !choices) {
      const { position } = (word ?? node.parts.find((part) => this.#choicesOf(part))) as { position: number };
      throw formulaError(field, text, position, "a choice can only be compared with a word, as in alloy == 'steel'");
    }
    const value = choices.indexOf(word.text);
    if (value < 0) throw formulaError(field, text, word.position, `no such choice. ${hint(word.text, choices)}`);
    return { ...node, parts: node.parts.map((part) => part === word ? { kind: "number", value } : part) } as Formula;
  }

  /** A formula with its constants and words put in. */
  read(field: string, text: unknown): Formula {
    const source = { field, text: text as string };
    const whole: Formula = { kind: "call", name: "negate", parts: [parseFormula(field, text)] };
    // The wrapper lets a formula that is a bare word or choice be found out like any other part.
    const { parts: [formula] } = rewrite(
      whole,
      (node) => node.kind === "name" ? this.#resolveName(node, source) : this.#resolveWords(node, source),
    ) as { parts: Formula[] };
    for (const name of namesIn(formula)) {
      if (!this.#kinds.has(name) && !this.outputFields.has(name)) this.outputFields.set(name, field);
    }
    return formula;
  }

  /** As `read`, for what has to be true or false. A derived condition that it names is written out. */
  readCondition(field: string, text: unknown): Formula {
    const condition = this.#conditionOf(this.read(field, text), new Size(field));
    if (isCondition(condition)) return condition;
    return refuse(field, text, 'a condition, such as "width <= height"');
  }

  #conditionOf(formula: Formula, size: Size, depth: number = 0): Formula {
    size.add(depth);
    const named = formula.kind === "name" && this.#derived.get(formula.name);
    if (named && isCondition(named)) return this.#conditionOf(named, size, depth + 1);
    if (!isCondition(formula) || formula.kind === "compare") return formula;
    const parts = (formula as { parts: Formula[] }).parts.map((part) => this.#conditionOf(part, size, depth + 1));
    return { ...formula, parts } as Formula;
  }

  #writtenOut(formula: Formula, size: Size, depth: number = 0): Formula {
    size.add(depth);
    const named = formula.kind === "name" && this.#derived.get(formula.name);
    if (named) return this.#writtenOut(named, size, depth + 1);
    if (!("parts" in formula)) return formula;
    return { ...formula, parts: formula.parts.map((part) => this.#writtenOut(part, size, depth + 1)) } as Formula;
  }

  /** A condition in the design variables alone. */
  readRequirement(field: string, text: unknown): Formula {
    const condition = this.#writtenOut(this.readCondition(field, text), new Size(field));
    const stranger = namesIn(condition).find((name) => this.#kinds.get(name)?.[0] !== "design");
    if (stranger === undefined) return condition;
    const known = this.names.filter((name) => this.#kinds.get(name)![0] !== "uncertain");
    throw new LeewayError(
      field,
      `${show(stranger)} is not known from the design alone. ${hint(stranger, known)} ` +
        "A limit on an input or an output belongs in subjectTo.",
    );
  }

  /** The derived values among these names and those that they need, each after all that it uses. */
  inOrder(names: readonly string[]): Derived[] {
    const ordered = new Map<string, Derived>();
    const visit = (name: string, trail: string[]): void => {
      const formula = this.#derived.get(name);
      if (!formula || ordered.has(name)) return;
      if (trail.includes(name)) {
        const cycle = [...trail.slice(trail.indexOf(name)), name].join(" -> ");
        throw new LeewayError(`derived.${name}`, `it depends on itself: ${cycle}.`);
      }
      for (const used of namesIn(formula)) visit(used, [...trail, name]);
      ordered.set(name, { name, formula });
    };
    for (const name of names) visit(name, []);
    return [...ordered.values()];
  }
}
