// What a program or a server is told of a problem: its names, and the kind of value that each has.

import type { Variable } from "../problem/design/variables.ts";
import type { LeewayError } from "../problem/errors.ts";
import { unknownInFormula } from "../problem/missing_output.ts";
import type { CheckedProblem } from "../problem/problem.ts";

/** What a variable's values are, as built. A "listed" one is real, and from a list or a grid. */
export type ValueKind = "continuous" | "integer" | "word" | "listed";

export interface Signature {
  design: { name: string; kind: ValueKind }[];
  uncertain: string[];
  constants: Record<string, number | string>;
  /** Every text that a choice or a constant may be. */
  words: string[];
  /** The inputs and constants that formulas use, which therefore have a purpose even if the simulator never sees them. */
  usedElsewhere: string[];
  levels: number;
  /** Those that its measures need. */
  outputs: string[];
  /** If a formula needs this output, the error for its not being among those that the simulator gave. */
  unknownInFormula(missing: string, given: readonly string[]): LeewayError | undefined;
}

function kindOf({ choices, scatter, relativeScatter, integer, values, min, step }: Variable): ValueKind {
  if (choices) return "word";
  if (scatter || relativeScatter) return "continuous";
  if (integer) return "integer";
  if (!values && step === undefined) return "continuous";
  return (values ?? [min, step]).every(Number.isInteger) ? "integer" : "listed";
}

export function signatureOf(problem: CheckedProblem): Signature {
  const { variables, constants, levels, modelOutputs, usedInFormulas } = problem;
  const uncertain = problem.uncertain.filter(({ scatters }) => !scatters).map(({ name }) => name);
  const texts = Object.values(constants).filter((value) => typeof value === "string");
  return {
    design: variables.map((variable) => ({ name: variable.name, kind: kindOf(variable) })),
    uncertain,
    constants,
    words: [...variables.flatMap(({ choices }) => choices ?? []), ...texts],
    usedElsewhere: [...uncertain, ...Object.keys(constants)].filter((name) => usedInFormulas.includes(name)),
    levels: levels.length,
    outputs: modelOutputs,
    unknownInFormula: (missing, given) => unknownInFormula(problem, missing, given),
  };
}

/** For a model function that is called directly, where only its arguments are known. */
export function signatureOfCall(
  design: Record<string, number | string>,
  uncertain: Record<string, number>,
  level: number,
): Signature {
  const kindOfValue = (value: unknown): ValueKind => typeof value === "string" ? "word" : "continuous";
  return {
    design: Object.entries(design).map(([name, value]) => ({ name, kind: kindOfValue(value) })),
    uncertain: Object.keys(uncertain),
    constants: {},
    words: Object.values(design).filter((value) => typeof value === "string"),
    usedElsewhere: [],
    levels: level + 1,
    outputs: [],
    unknownInFormula: () => undefined,
  };
}

/** The names of the design, the inputs and the constants, in that order. */
export function namesOf({ design, uncertain, constants }: Signature): string[] {
  return [...design.map(({ name }) => name), ...uncertain, ...Object.keys(constants)];
}
