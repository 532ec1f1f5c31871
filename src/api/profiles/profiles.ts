// Data profiles (More and Wild, 2009) and performance profiles (Dolan and More, 2002), which compare solvers.

import {
  checkArray,
  checkChoice,
  checkFields,
  checkNumber,
  checkRecord,
  COUNT,
  NOT_NAN,
  NOT_NEGATIVE,
  refuse,
} from "../../problem/checks.ts";
import { LeewayError, show } from "../../problem/errors.ts";

/** What one solver did on one problem. */
export interface SolverRun {
  /** The solver's name. */
  solver: string;
  /** The problem's name, the same for every solver. Another start or seed is another problem. */
  problem: string;
  /** The number of its variables. */
  variables: number;
  /** The error of the solver's best design each time that changed, with the cost so far. The last is the one returned. */
  history: readonly { cost: number; error: number }[];
}

/** When a problem counts as solved. */
export interface ProfileOptions {
  /** The largest error that passes. */
  tolerance: number;
  /** "returned", the default, asks that the design held at that cost passes; "any", that some design so far did. */
  design?: "returned" | "any";
}

/** One solver's curve: a step function, which is 0 before its first step. */
export interface Profile {
  /** The solver's name. */
  solver: string;
  /** From each `at` to the next, this share of its problems is solved. */
  steps: { at: number; share: number }[];
}

function checkRuns(runs: unknown): SolverRun[] {
  return checkArray("runs", runs, "a list of runs").map((entry, i) => {
    const field = `runs[${i}]`;
    const run = checkRecord(field, entry);
    for (const name of ["solver", "problem"]) {
      if (typeof run[name] !== "string") refuse(`${field}.${name}`, run[name], "a name");
    }
    checkNumber(`${field}.variables`, run.variables, COUNT);
    checkArray(`${field}.history`, run.history, "a list of { cost, error }").reduce((before: number, step, k) => {
      const where = `${field}.history[${k}]`;
      const { cost, error } = checkRecord(where, step);
      checkNumber(`${where}.error`, error, NOT_NAN);
      const now = checkNumber(`${where}.cost`, cost, NOT_NEGATIVE);
      return now >= before ? now : refuse(`${where}.cost`, now, `at least ${before}, as costs add up`);
    }, 0);
    return entry as SolverRun;
  });
}

/** For each run, the costs at which it comes to count as solved and ceases to, in turn. */
function crossings(runs: unknown, options: ProfileOptions): (SolverRun & { costs: number[] })[] {
  checkFields("", options, ["tolerance", "design"]);
  const tolerance = checkNumber("tolerance", options.tolerance, NOT_NEGATIVE);
  const design = checkChoice("design", options.design ?? "returned", ["returned", "any"]);
  return checkRuns(runs).map((run) => {
    const costs: number[] = [];
    for (const { cost, error } of run.history) {
      const wasSolved = costs.length % 2 === 1;
      const isSolved = error <= tolerance;
      if (isSolved !== wasSolved) costs.push(cost);
    }
    return { ...run, costs: design === "any" ? costs.slice(0, 1) : costs };
  });
}

function profilesOf(runs: { solver: string; changes: number[] }[]): Profile[] {
  return [...Map.groupBy(runs, ({ solver }) => solver)].map(([solver, own]) => {
    const events = own.flatMap(({ changes }) => changes.map((at, k) => ({ at, change: k % 2 ? -1 : 1 })));
    const shares = new Map<number, number>();
    let solved = 0;
    for (const { at, change } of events.sort((a, b) => a.at - b.at)) {
      solved += change;
      shares.set(at, solved / own.length);
    }
    return { solver, steps: [...shares].map(([at, share]) => ({ at, share })) };
  });
}

/**
 * For each solver, the share of its problems that it has solved at each cost, in units of the variables plus 1. With
 * the returned design the share can fall, as a solver may leave a design that passed.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dataProfile } from "@leeway/leeway";
 *
 * const [{ steps }] = dataProfile([
 *   { solver: "mine", problem: "a", variables: 2, history: [{ cost: 3, error: 0.5 }, { cost: 30, error: 0.001 }] },
 *   { solver: "mine", problem: "b", variables: 4, history: [{ cost: 5, error: 0.2 }] },
 * ], { tolerance: 0.01 });
 * assert.deepEqual(steps, [{ at: 10, share: 0.5 }]);
 * ```
 */
export function dataProfile(runs: readonly SolverRun[], options: ProfileOptions): Profile[] {
  return profilesOf(
    crossings(runs, options).map(({ solver, variables, costs }) => ({
      solver,
      changes: costs.map((cost) => cost / (variables + 1)),
    })),
  );
}

/**
 * For each solver, the share of the problems that it solves within each multiple of the least cost that any solver
 * needs. With the returned design, that is the cost from which on it passes for good. Every solver must have one run of
 * every problem.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { performanceProfile } from "@leeway/leeway";
 *
 * const [, slow] = performanceProfile([
 *   { solver: "quick", problem: "a", variables: 2, history: [{ cost: 10, error: 0 }] },
 *   { solver: "slow", problem: "a", variables: 2, history: [{ cost: 25, error: 0 }] },
 * ], { tolerance: 0.01 });
 * assert.deepEqual(slow.steps, [{ at: 2.5, share: 1 }]);
 * ```
 */
export function performanceProfile(runs: readonly SolverRun[], options: ProfileOptions): Profile[] {
  const timed = crossings(runs, options).map((run) => ({
    ...run,
    cost: run.costs.length % 2 ? run.costs.at(-1)! : Infinity,
  }));

  const solvers = new Set(timed.map(({ solver }) => solver));
  const least = new Map<string, number>();
  for (const [problem, rivals] of Map.groupBy(timed, ({ problem }) => problem)) {
    for (const solver of solvers) {
      const { length } = rivals.filter((run) => run.solver === solver);
      if (length !== 1) {
        throw new LeewayError("runs", `found ${length} runs of ${show(problem)} by ${show(solver)}, expected 1`);
      }
    }
    least.set(problem, Math.min(...rivals.map(({ cost }) => cost)));
  }

  return profilesOf(timed.map(({ solver, problem, cost }) => {
    // A start that passes costs nothing, and is matched only by another such.
    const ratio = cost === 0 ? 1 : cost / least.get(problem)!;
    return { solver, changes: ratio < Infinity ? [ratio] : [] };
  }));
}
