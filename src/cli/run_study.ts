// What the commands that run a model have in common: loading, progress, Ctrl-C, printing and the exit code.

import type { Problem } from "../problem/problem.ts";
import { summary } from "../report/summary.ts";
import type { StudyOptions } from "../study/options.ts";
import type { StudyResult } from "../study/results.ts";
import type { CommonFlags } from "./flags.ts";
import { abortOnInterrupt } from "./interrupt.ts";
import { loadProblem } from "./load_problem.ts";
import { divertConsole, writeText } from "./output.ts";
import { ProgressBar } from "./progress_bar.ts";

/** Runs `study` on the problem at `path` and prints its result. */
export async function runStudy<Result extends StudyResult>(
  path: string,
  { seed, json }: CommonFlags,
  study: (problem: Problem, options: StudyOptions) => Promise<Result>,
): Promise<Result> {
  divertConsole();
  const problem = await loadProblem(path), bar = new ProgressBar();
  const options: StudyOptions = { seed, signal: abortOnInterrupt(), onProgress: (progress) => bar.draw(progress) };
  const result = await study(problem, options).finally(() => bar.clear());
  writeText(Deno.stdout, `${json ? JSON.stringify(result, null, 2) : summary(result)}\n`);
  for (const warning of result.warnings) console.error(`warning: ${warning}`);
  if (result.status === "infeasible" || result.status === "failed") Deno.exitCode = 1;
  return result;
}
