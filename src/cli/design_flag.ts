// The design that --at gives. Only the problem tells whether 304 is a number or a word.

import { choiceFinder } from "../formats/words.ts";
import type { Variable } from "../problem/design/variables.ts";
import { LeewayError } from "../problem/errors.ts";
import { checkProblem, type Problem } from "../problem/problem.ts";
import { numberIn } from "./flags.ts";

/** What does not suit its variable stays text, which the check of the design then refuses. */
function valueFor(variable: Variable | undefined, text: string): number | string {
  const choices = variable?.choices;
  if (choices) return choices[choiceFinder(choices)(text)] ?? text;
  const value = numberIn(text);
  return Number.isNaN(value) ? text : value;
}

/** A loaded problem has no types for its words, so to the type checker every value is a number. */
export function designAt(problem: Problem, at: Record<string, string> = {}): Record<string, number> {
  const { variables } = checkProblem(problem);
  const entries = Object.entries(at).map(([name, text]) => {
    const variable = variables.find((other) => other.name === name);
    return [name, valueFor(variable, text)];
  });
  return Object.fromEntries(entries);
}

/** For a command that has no design of its own to fall back on. */
export function refuseMissingDesign(problem: Problem): void {
  const free = checkProblem(problem).variables.filter(({ min, max }) => min < max);
  if (free.length === 0) return;
  const example = free.map(({ name, choices }) => `${name}=${choices?.[0] ?? "..."}`).join(",");
  throw new LeewayError("--at", `is needed, as the problem has design variables. Give it as --at ${example}`);
}
