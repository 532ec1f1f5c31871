// What single runs say to a method that works with estimates.

import { compareScores, type Score } from "../numerics/solvers/differential_evolution.ts";
import { sum } from "../numerics/vector.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import type { RecordedRun } from "./method.ts";
import type { Observation } from "./oracle.ts";
import { linearForms } from "./standard_form.ts";
import { finestRuns, freePart } from "./variables.ts";

/** A design that was tried. It has no observation if it failed. */
export interface Observed {
  point: number[];
  observation: Observation | undefined;
}

/** Values of the problem's measures in the oracle's form. Their variances are not known. */
export function observationOf(problem: CheckedProblem, measures: readonly number[]): Observation {
  const values = linearForms(problem).map(({ sign, bound }, k) => sign * (measures[k] - bound));
  return { values, variances: values.map(() => NaN) };
}

/** The runs that are rough estimates of the measures. One run shows only a mean, and only if its inputs were drawn. */
export function runsAsEstimates(problem: CheckedProblem, runs: readonly RecordedRun[]): Observed[] {
  const { measures, uncertain } = problem;
  if (measures.some(({ measure }) => measure !== "mean")) return [];

  const columns = measures.map(({ of }) => problem.outputs.indexOf(of));
  const drawn = finestRuns(problem, runs).filter(({ isChosen }) => !isChosen || uncertain.length === 0);
  return drawn.map(({ design, outputs }) => ({
    point: freePart(problem, design),
    observation: outputs && observationOf(problem, columns.map((k) => outputs[k])),
  }));
}

function scoreOf({ values: [value, ...excesses] }: Observation): Score {
  return { value, violation: sum(excesses.map((excess) => Math.max(0, excess))) };
}

/** The point of the run that looks best, if any succeeded. */
export function bestPoint(runs: readonly Observed[]): number[] | undefined {
  const scored = runs.flatMap(({ point, observation }) => observation ? [{ point, ...scoreOf(observation) }] : []);
  return scored.sort(compareScores)[0]?.point;
}
