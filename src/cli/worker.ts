// The `worker` command.

import type { Command } from "npm:commander@15.1.0";
import { type CommonFlags, parseNumber, QUEUE_HELP, withCommonFlags } from "./flags.ts";
import { abortOnInterrupt } from "./interrupt.ts";
import { loadProblem } from "./load_problem.ts";
import { divertConsole } from "./output.ts";
import { loadQueue } from "./queue_entry.ts";
import { printResult } from "./run_study.ts";

async function run(
  path: string,
  { queue, workers, lease, json }: CommonFlags & { queue: string; lease?: number },
): Promise<void> {
  divertConsole();
  const { serveQueue, url } = await loadQueue(queue);
  const problem = await loadProblem(path);
  const { runs } = await serveQueue(problem, url, { workers, lease, signal: abortOnInterrupt() });
  printResult({ runs, warnings: [] }, () => `Made ${runs} runs.`, json);
}

export function addWorker(program: Command): void {
  const command = program.command("worker")
    .description("make runs for a study on another machine, until Ctrl-C")
    .argument("<problem>", "this machine's copy of the study file or problem module")
    .requiredOption("--queue <url>", QUEUE_HELP)
    .option(
      "--lease <seconds>",
      "how long after this worker falls silent its runs go to others (default: 10)",
      parseNumber,
    );
  withCommonFlags(command, "fixtures/examples/dakota/beam.json --queue redis://localhost:6379 --workers 4").action(run);
}
