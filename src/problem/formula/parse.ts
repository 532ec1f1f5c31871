// Reads the text of a formula. jsep finds its structure, of which only arithmetic and logic are let through.

import jsep from "npm:jsep@1.6.0";
import { hint, refuse } from "../checks.ts";
import { LeewayError, messageOf, show } from "../errors.ts";
import { FUNCTIONS, OPERATORS } from "./operations.ts";
import type { Comparison, Formula } from "./tree.ts";

/** The characters of one formula, and the operations that may lie inside one another. They bound all recursion. */
export const FORMULA_LIMITS = { length: 2000, depth: 100 };
/** The middle of a < b < c is read twice, so chains within chains double a formula at each level. */
const MAX_PARTS = 10 * FORMULA_LIMITS.length;

/** A node of jsep's, with what {@linkcode Reader} adds. */
interface Node {
  type: string;
  position?: number;
  isBracketed?: boolean;
  operator: string;
  name: string;
  value: unknown;
  left: Node;
  right: Node;
  argument: Node;
  callee: Node;
  arguments: Node[];
  body: Node[];
  test: Node;
  consequent: Node;
  alternate: Node;
}

/** The part of jsep's parser class that is built on. Its settings are global, so they are left alone. */
interface Parser {
  index: number;
  readonly char: string;
  parse(): Node;
  gobbleSpaces(): void;
  gobbleBinaryOp(): string | false;
  gobbleToken(): Node | false;
  gobbleGroup(): Node | false;
}

const { Jsep } = jsep as unknown as { Jsep: new (text: string) => Parser };

/** Reads ^ as a power, and notes each token's position and whether it stood in brackets. */
class Reader extends Jsep {
  #depth = 0;

  override gobbleBinaryOp(): string | false {
    const operator = super.gobbleBinaryOp();
    return operator === "^" ? "**" : operator;
  }

  override gobbleToken(): Node | false {
    this.gobbleSpaces();
    const position = this.index;
    this.#depth++;
    if (this.#depth > FORMULA_LIMITS.depth) throw Object.assign(new Error(TOO_DEEP), { index: position });
    const node = super.gobbleToken();
    this.#depth--;
    return node && { position, ...node };
  }

  override gobbleGroup(): Node | false {
    const node = super.gobbleGroup();
    return node && { ...node, isBracketed: true };
  }
}

const TOO_DEEP = `more than ${FORMULA_LIMITS.depth} operations lie inside one another`;
const COMPARISONS = ["<", "<=", ">", ">=", "==", "!="];
const ORDERINGS = ["<", "<=", ">", ">="];
const JUNCTIONS = new Map<string, "all" | "any">([["&&", "all"], ["||", "any"]]);

function positionOf(node: Node): number {
  return node.position ?? positionOf(node.left ?? node.test ?? { position: 0 });
}

/** The error for a fault at this offset in a formula's text. */
export function formulaError(field: string, text: string, position: number, fault: string): LeewayError {
  return new LeewayError(field, `at character ${position + 1} of ${show(text.slice(0, 200))}: ${fault}`);
}

/** Turns jsep's nodes into a formula. */
class Translator {
  #parts = 0;

  constructor(readonly field: string, readonly text: string) {}

  #fail(node: Node, fault: string): never {
    throw formulaError(this.field, this.text, positionOf(node), fault);
  }

  #literal(node: Node): Formula {
    const { value } = node;
    if (typeof value === "string") return { kind: "word", text: value, position: positionOf(node) };
    if (value === null || !Number.isFinite(Number(value))) this.#fail(node, "expected a finite number");
    return { kind: "number", value: Number(value) };
  }

  #unary(node: Node, depth: number): Formula {
    const part = this.translate(node.argument, depth);
    if (node.operator === "+") return part;
    if (node.operator === "!") return { kind: "not", parts: [part] };
    if (node.operator !== "-") this.#fail(node, `there is no operator ${node.operator}`);
    return { kind: "call", name: "negate", parts: [part] };
  }

  #binary(node: Node, depth: number): Formula {
    const { left, right } = node;
    const operator = node.operator.replace(/^([=!]=)=$/, "$1");
    const isBare = !left.isBracketed;
    // As in mathematics, and unlike jsep: -x^2 is -(x^2), and a < b < c is two comparisons.
    if (operator === "**" && isBare && left.type === "UnaryExpression") {
      return this.translate({ ...left, argument: { ...node, left: left.argument } }, depth);
    }
    if (ORDERINGS.includes(operator) && isBare && ORDERINGS.includes(left.operator)) {
      return { kind: "all", parts: [left, { ...node, left: left.right }].map((part) => this.translate(part, depth)) };
    }

    const parts: [Formula, Formula] = [this.translate(left, depth), this.translate(right, depth)];
    if (COMPARISONS.includes(operator)) return { kind: "compare", operator: operator as Comparison, parts };
    if (OPERATORS.has(operator)) return { kind: "call", name: operator, parts };
    return {
      kind: JUNCTIONS.get(operator) ?? this.#fail(right, `there is no operator ${operator} before this`),
      parts,
    };
  }

  #call(node: Node, depth: number): Formula {
    if (node.callee.type !== "Identifier") this.#fail(node, "only a function's name may stand before a bracket");
    const { name } = node.callee;
    const { takes } = FUNCTIONS.get(name) ??
      this.#fail(node, `there is no function ${show(name)}. ${hint(name, [...FUNCTIONS.keys()])}`);
    const count = node.arguments.length;
    if (takes === "many" ? count < 2 : count !== takes) {
      this.#fail(node, `${name} takes ${takes === "many" ? "2 or more" : takes} arguments, not ${count}`);
    }
    return { kind: "call", name, parts: node.arguments.map((part) => this.translate(part, depth)) };
  }

  translate(node: Node, outerDepth: number): Formula {
    const depth = outerDepth + 1;
    if (depth > FORMULA_LIMITS.depth) this.#fail(node, TOO_DEEP);
    this.#parts++;
    if (this.#parts > MAX_PARTS) this.#fail(node, "too many chains of comparisons lie inside one another");

    switch (node.type) {
      case "Literal":
        return this.#literal(node);
      case "Identifier":
        return { kind: "name", name: node.name, position: positionOf(node) };
      case "UnaryExpression":
        return this.#unary(node, depth);
      case "BinaryExpression":
        return this.#binary(node, depth);
      case "CallExpression":
        return this.#call(node, depth);
      case "ConditionalExpression": {
        const parts = [node.test, node.consequent, node.alternate].map((part) => this.translate(part, depth));
        return { kind: "call", name: "if", parts };
      }
      case "Compound":
        return this.#fail(node.body[1] ?? node, node.body[1] ? "expected an operator" : "expected a formula");
      default:
        return this.#fail(node, "a formula has only names, numbers, operators and functions");
    }
  }
}

export function parseFormula(field: string, text: unknown): Formula {
  if (typeof text !== "string") refuse(field, text, 'a formula in quotes, such as "width * height"');
  if (text.length > FORMULA_LIMITS.length) {
    throw new LeewayError(
      field,
      `the formula has ${text.length} characters, and the limit is ${FORMULA_LIMITS.length}.`,
    );
  }

  let node: Node;
  try {
    node = new Reader(text).parse();
  } catch (error) {
    const { index = 0, description = messageOf(error) } = error as { index?: number; description?: string };
    const advice = text[index] === "=" ? ". Equality is written ==" : "";
    throw formulaError(field, text, index, description[0].toLowerCase() + description.slice(1).trimEnd() + advice);
  }
  return new Translator(field, text).translate(node, 0);
}
