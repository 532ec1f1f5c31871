// Everything that a formula can compute with. Maps, so that no name reaches a property of an object.

export interface Operation {
  /** The number of arguments; "many" is two or more. */
  takes: 1 | 2 | 3 | "many";
  apply(...values: number[]): number;
}

const OF_ONE = [
  "abs",
  "sqrt",
  "cbrt",
  "exp",
  "log",
  "log10",
  "log2",
  "sin",
  "cos",
  "tan",
  "asin",
  "acos",
  "atan",
  "sinh",
  "cosh",
  "tanh",
  "floor",
  "ceil",
  "round",
  "sign",
] as const;

export const FUNCTIONS: ReadonlyMap<string, Operation> = new Map<string, Operation>([
  ...OF_ONE.map((name): [string, Operation] => [name, { takes: 1, apply: Math[name] }]),
  ["ln", { takes: 1, apply: Math.log }],
  ["pow", { takes: 2, apply: Math.pow }],
  ["atan2", { takes: 2, apply: Math.atan2 }],
  ["min", { takes: "many", apply: Math.min }],
  ["max", { takes: "many", apply: Math.max }],
  ["hypot", { takes: "many", apply: Math.hypot }],
  ["if", { takes: 3, apply: (condition, yes, no) => condition ? yes : no }],
]);

export const OPERATORS: ReadonlyMap<string, Operation> = new Map<string, Operation>([
  ["+", { takes: 2, apply: (a, b) => a + b }],
  ["-", { takes: 2, apply: (a, b) => a - b }],
  ["*", { takes: 2, apply: (a, b) => a * b }],
  ["/", { takes: 2, apply: (a, b) => a / b }],
  ["%", { takes: 2, apply: (a, b) => a % b }],
  ["**", { takes: 2, apply: Math.pow }],
  ["negate", { takes: 1, apply: (a) => -a }],
]);
