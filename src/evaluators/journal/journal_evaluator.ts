// Wraps any evaluator: a run that the journal holds is not made again, and one that is made goes into it first.

import type { StoredRun } from "../../formats/journal_file.ts";
import type { Seed } from "../../numerics/random.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import { emptyBatch, type Evaluator, followAbort, type OnRuns, type RunBatch, type RunRequest } from "../evaluator.ts";
import { Inputs } from "../inputs.ts";
import type { Journal, RunKey } from "./journal.ts";

export class JournalEvaluator implements Evaluator {
  readonly #inputs: Inputs;

  constructor(readonly inner: Evaluator, readonly journal: Journal, readonly problem: CheckedProblem, seed: Seed) {
    this.#inputs = new Inputs(problem, seed);
  }

  get obstacle(): string | undefined {
    return this.inner.obstacle;
  }

  #keysOf(request: RunRequest): (index: number) => RunKey {
    const { design, level, series, first } = request;
    const { draw } = this.#inputs.of(request);
    return (index) => ({ design, inputs: [...draw(index)], level, series, sample: first + index });
  }

  /** The request's runs as the journal has them, and requests for the stretches that it lacks. */
  #recall(request: RunRequest): { batch: RunBatch; lacking: RunRequest[] } {
    const batch = emptyBatch(request.count, this.problem.modelOutputs.length);
    const keyAt = this.#keysOf(request);
    const lacking: RunRequest[] = [];
    for (let index = 0; index < request.count; index++) {
      const stored = this.journal.find(keyAt(index));
      const first = request.first + index;
      const open = lacking.at(-1);
      if (stored) {
        batch.outputs.forEach((column, k) => column[index] = stored.outputs?.[k] ?? NaN);
        if (!stored.outputs) batch.failures.push({ index, message: stored.failure! });
        batch.count++;
        batch.seconds += stored.seconds;
        batch.drewRandom ||= stored.random === true;
      } else if (open && open.first + open.count === first) {
        open.count++;
      } else {
        lacking.push({ ...request, first, count: 1 });
      }
    }
    return { batch, lacking };
  }

  #store(request: RunRequest, offset: number, { count, outputs, failures, drewRandom, seconds }: RunBatch): void {
    const keyAt = this.#keysOf(request);
    const reasons = new Map(failures.map(({ index, message }) => [index, message]));
    const shared = { seconds: Number((seconds / count).toPrecision(3)), random: drewRandom || undefined };
    this.journal.append(Array.from({ length: count }, (_, i): StoredRun => ({
      ...keyAt(offset + i),
      ...reasons.has(i) ? { failure: reasons.get(i) } : { outputs: outputs.map((column) => column[i] + 0) },
      ...shared,
    })));
  }

  /** All batches are read from the journal, so that a resumed study and an unbroken one see the very same values. */
  async evaluate(requests: readonly RunRequest[], signal?: AbortSignal): Promise<RunBatch[]> {
    const recalled = requests.map((request) => this.#recall(request));
    const lacking = recalled.flatMap((one) => one.lacking);
    if (lacking.length === 0) return recalled.map(({ batch }) => batch);

    using stop = followAbort(signal);
    let isOver = false;
    const onRuns: OnRuns = (request, offset, made) => {
      try {
        if (!isOver && !stop.signal.reason && made.count > 0) this.#store(lacking[request], offset, made);
      } catch (error) {
        stop.abort(error);
      }
    };
    try {
      await this.inner.evaluate(lacking, stop.signal, onRuns);
    } finally {
      isOver = true;
    }

    if (stop.signal.reason) throw stop.signal.reason;
    this.journal.sync();
    return recalled.map((one, i) => (one.lacking.length > 0 ? this.#recall(requests[i]) : one).batch);
  }

  close(): Promise<void> | void {
    return this.inner.close?.();
  }
}
