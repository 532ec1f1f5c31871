// The evaluator that runs a problem's model on this machine.

import type { Seed } from "../numerics/random.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import type { Evaluator } from "./evaluator.ts";
import { InlineEvaluator } from "./inline.ts";
import { simulatorOf } from "./simulator.ts";
import { SimulatorEvaluator } from "./simulator_evaluator.ts";
import { WorkerEvaluator } from "./workers/worker_evaluator.ts";

export function localEvaluator(
  problem: CheckedProblem,
  seed: Seed,
  workers: number | undefined,
  onNotice: (message: string) => void,
): Evaluator {
  const simulator = simulatorOf(problem.model);
  if (simulator) return new SimulatorEvaluator(simulator, problem, seed, workers ?? simulator.workers, onNotice);
  const isThreaded = (workers ?? navigator.hardwareConcurrency) > 1 &&
    (workers !== undefined || problem.module !== undefined);
  return isThreaded ? new WorkerEvaluator(problem, seed, workers) : new InlineEvaluator(problem, seed);
}
