// Turns a formula into a function of a list of values. A condition gives 1 or 0, or on request its margin.

import { FUNCTIONS, OPERATORS } from "./operations.ts";
import { type Comparison, type Formula, isCondition, placeAmong } from "./tree.ts";

export type Evaluate = (values: ArrayLike<number>) => number;

/** The margin of a condition that holds with nothing to spare. */
const BARELY = Number.MIN_VALUE;

/** Each is above 0 just where the comparison holds. */
const MARGINS: Record<Comparison, (a: number, b: number) => number> = {
  ">": (a, b) => a - b,
  "<": (a, b) => b - a,
  ">=": (a, b) => a === b ? BARELY : a - b,
  "<=": (a, b) => a === b ? BARELY : b - a,
  "==": (a, b) => a === b ? BARELY : -Math.abs(a - b),
  "!=": (a, b) => Math.abs(a - b),
};

const OPPOSITES: Record<Comparison, Comparison> = {
  ">": "<=",
  "<": ">=",
  ">=": "<",
  "<=": ">",
  "==": "!=",
  "!=": "==",
};

/** A condition in which only "all" and "any" stand above the comparisons. A number holds unless it is 0. */
export function withoutNegations(formula: Formula, isNegated: boolean = false): Formula {
  switch (formula.kind) {
    case "not":
      return withoutNegations(formula.parts[0], !isNegated);
    case "compare":
      return isNegated ? { ...formula, operator: OPPOSITES[formula.operator] } : formula;
    case "all":
    case "any": {
      const needsAll = (formula.kind === "all") !== isNegated;
      return { kind: needsAll ? "all" : "any", parts: formula.parts.map((part) => withoutNegations(part, isNegated)) };
    }
    default:
      return { kind: "compare", operator: isNegated ? "==" : "!=", parts: [formula, { kind: "number", value: 0 }] };
  }
}

function applied(apply: (...values: number[]) => number, parts: Evaluate[]): Evaluate {
  const [first, second] = parts;
  if (parts.length === 1) return (values) => apply(first(values));
  if (parts.length === 2) return (values) => apply(first(values), second(values));
  return (values) => apply(...parts.map((part) => part(values)));
}

function marginOf(condition: Formula, names: readonly string[]): Evaluate {
  if (condition.kind === "compare") {
    return applied(MARGINS[condition.operator], condition.parts.map((part) => compile(part, names)));
  }
  const parts = (condition as { parts: Formula[] }).parts.map((part) => marginOf(part, names));
  return applied(condition.kind === "all" ? Math.min : Math.max, parts);
}

/** A number that is above 0 just where the condition holds, and that has a slope where its truth has none. */
export function compileMargin(condition: Formula, names: readonly string[]): Evaluate {
  return marginOf(withoutNegations(condition), names);
}

/** `names` are those of the values that the function will be given, and include all that the formula uses. */
export function compile(formula: Formula, names: readonly string[]): Evaluate {
  if (isCondition(formula)) {
    return applied((margin) => Number.isNaN(margin) ? NaN : Number(margin > 0), [compileMargin(formula, names)]);
  }
  if (formula.kind === "number") return () => formula.value;
  if (formula.kind === "name") {
    const place = placeAmong(names, formula.name);
    return (values) => values[place];
  }
  const { name, parts } = formula as Extract<Formula, { kind: "call" }>;
  const { apply } = OPERATORS.get(name) ?? FUNCTIONS.get(name)!;
  return applied(apply, parts.map((part) => compile(part, names)));
}
