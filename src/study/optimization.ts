// A whole optimization: plan, search, report.

import { unlessAborted } from "../evaluators/meter.ts";
import type { Candidate, Course, Method, Search, SearchOptions, Stop, Task } from "../methods/method.ts";
import { normalQuantile } from "../numerics/special.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import { assess } from "./assess.ts";
import { optimizeResult } from "./build_result.ts";
import { type StudyOptions, USUAL_CONFIDENCE } from "./options.ts";
import type { OptimizeResult, Snapshot } from "./results.ts";
import { Study } from "./study.ts";

/** The method to run, with its own settings as the user gave them, and why it runs. */
export interface Choice {
  name: string;
  method: Method;
  settings?: unknown;
  reason: string;
}

export type OptimizationOptions = StudyOptions & SearchOptions & { confidence?: number };

const ABORTED: Stop = { reason: "aborted" };

function taskFor(study: Study, choice: Choice, options: OptimizationOptions, report: Task["report"]): Task {
  return {
    problem: study.problem,
    options,
    settings: choice.settings,
    seed: study.seed,
    safety: normalQuantile(options.confidence ?? USUAL_CONFIDENCE),
    earlierRuns: study.record.runs,
    meter: study.meter,
    samplerFor: (problem) => study.samplerFor(problem),
    report,
  };
}

/** Undefined if the study was aborted meanwhile. */
async function planCourse(study: Study, search: Search): Promise<Course | undefined> {
  const plan = await unlessAborted(search.plan());
  if (!plan) return undefined;
  const budgets = study.stages(plan.budget);
  return { budgets, budget: budgets.at(-1)!, samples: plan.samples };
}

/** Runs one method in a study, from the runs that the study has. The budget counts those too. */
export async function optimizeIn(study: Study, choice: Choice, options: OptimizationOptions): Promise<OptimizeResult> {
  const history: Snapshot[] = [];
  const report = ({ design, readings }: Candidate): void => {
    history.push(study.announce(assess(study.problem, design, readings), plan.budget));
  };

  // Plan.
  const search = choice.method(taskFor(study, choice, options, report));
  const course = await planCourse(study, search);
  const plan = course ??
    { budget: options.budget ?? search.usualBudget ?? study.meter.cost, samples: options.samples ?? 1 };

  // Search.
  const stop = course && await unlessAborted(search.run(course));
  const finding = search.conclude();

  // Report.
  const { confidence = USUAL_CONFIDENCE } = options;
  return optimizeResult(study, {
    choice,
    plan,
    stop: stop ?? ABORTED,
    start: search.start,
    finding,
    history,
    confidence,
  });
}

export async function runOptimization(
  problem: CheckedProblem,
  choice: Choice,
  options: OptimizationOptions,
): Promise<OptimizeResult> {
  await using study = new Study(problem, options);
  return await optimizeIn(study, choice, options);
}
