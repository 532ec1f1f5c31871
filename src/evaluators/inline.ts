// Runs the model on the calling thread, one run after another.

import { setImmediate } from "node:timers/promises";
import type { Seed } from "../numerics/random.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import { emptyBatch, type Evaluator, type RunBatch, type RunRequest } from "./evaluator.ts";
import { ModelRunner } from "./model_runner.ts";

/** The event loop gets a turn this often, or Ctrl-C and timers would never be heard over a synchronous model. */
const TURN_MILLISECONDS = 25;
/** Reading the clock costs as much as a trivial run, so it is read only every so many. */
const MAX_STRIDE = 32;

/** The evaluator for a model function that needs no threads. */
export class InlineEvaluator implements Evaluator {
  readonly #runner: ModelRunner;
  #lastTurn = performance.now();

  constructor(problem: CheckedProblem, seed: Seed) {
    this.#runner = new ModelRunner(problem, seed);
  }

  /** Whether the model has returned every output at least once. */
  get outputsSeen(): boolean {
    return this.#runner.outputsSeen;
  }

  async evaluate(requests: readonly RunRequest[], signal?: AbortSignal): Promise<RunBatch[]> {
    const batches = requests.map(({ count }) => emptyBatch(count, this.#runner.problem.outputs.length));
    // An abort must not wait for a run that never ends.
    const aborted = Promise.withResolvers<void>(), onAbort = (): void => aborted.resolve();
    signal?.addEventListener("abort", onAbort);
    try {
      await Promise.race([this.#fill(requests, batches, signal), aborted.promise]);
    } finally {
      signal?.removeEventListener("abort", onAbort);
    }
    return batches;
  }

  async #fill(requests: readonly RunRequest[], batches: RunBatch[], signal?: AbortSignal): Promise<void> {
    for (const [i, request] of requests.entries()) {
      const batch = batches[i], next = this.#runner.begin(request, batch);
      for (let stride = 1, before = performance.now(); batch.count < request.count;) {
        for (let left = Math.min(stride, request.count - batch.count); left > 0; left--) {
          if (signal?.aborted) return;
          const pending = next();
          if (pending) await pending;
        }
        const now = performance.now();
        stride = now - before < 1 ? Math.min(2 * stride, MAX_STRIDE) : 1;
        batch.seconds += (now - before) / 1000;
        before = now;
        if (now - this.#lastTurn > TURN_MILLISECONDS) {
          await setImmediate();
          before = this.#lastTurn = performance.now();
        }
      }
    }
  }
}
