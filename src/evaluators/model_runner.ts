// Calls a problem's model function: draws the inputs of a run, and turns what comes back into outputs or a failure.

import type { Seed } from "../numerics/random.ts";
import { hint } from "../problem/checks.ts";
import { LeewayError, messageOf, show } from "../problem/errors.ts";
import type { CheckedProblem, Problem } from "../problem/problem.ts";
import type { RunBatch, RunRequest } from "./evaluator.ts";
import { Inputs } from "./inputs.ts";

/** Makes the next run of a request. Returns a promise only if the model does. */
export type NextRun = () => Promise<void> | undefined;

/** Counts the next run of a batch as failed. */
function addFailure(batch: RunBatch, message: string): void {
  for (const column of batch.outputs) column[batch.count] = NaN;
  batch.failures.push({ index: batch.count, message });
  batch.count++;
}

/** Runs the model of one problem under one seed. */
export class ModelRunner {
  readonly #inputs: Inputs;

  /** Until `outputsSeen`, a missing output is a mistake in the problem and not a failed run. */
  constructor(readonly problem: CheckedProblem, readonly seed: Seed, public outputsSeen: boolean = false) {
    this.#inputs = new Inputs(problem, seed);
  }

  #checkNames(result: unknown): void {
    if (typeof result !== "object" || result === null || Array.isArray(result)) {
      const example = `{ ${this.problem.outputs.map((name) => `${name}: ...`).join(", ")} }`;
      throw new LeewayError("model", `returned ${show(result)}, expected an object such as ${example}`);
    }
    const missing = this.problem.outputs.find((name) => !(name in result));
    if (missing !== undefined) {
      throw new LeewayError("model", `has no output named ${show(missing)}. ${hint(missing, Object.keys(result))}`);
    }
    this.outputsSeen = true;
  }

  /** Prepares to fill `batch`, one run for each call of the returned function. */
  begin(request: RunRequest, batch: RunBatch, model: Problem["model"] = this.problem.model): NextRun {
    const { variables, uncertain, outputs } = this.problem;
    const { design, level } = request;
    const { draw, stream } = this.#inputs.of(request);
    const named = Object.fromEntries(variables.map(({ name }, i) => [name, design[i]]));
    const blankInputs = Object.fromEntries(uncertain.map(({ name }) => [name, NaN]));

    const random = (): number => {
      batch.drewRandom = true;
      return stream.uniform();
    };
    const fail = (message: string): void => addFailure(batch, message);
    const store = (result: Record<string, number>): void => {
      if (!this.outputsSeen) this.#checkNames(result);
      for (let k = 0; k < outputs.length; k++) {
        const value = result?.[outputs[k]];
        if (!Number.isFinite(value)) return fail(`the model returned ${show(value)} for ${show(outputs[k])}`);
        batch.outputs[k][batch.count] = value;
      }
      batch.count++;
    };

    return () => {
      // Fresh objects each time, so that a model that changes or keeps its arguments disturbs no other run.
      const values = draw(batch.count);
      const inputs = { ...blankInputs };
      for (let i = 0; i < values.length; i++) inputs[uncertain[i].name] = values[i];

      let result: ReturnType<typeof model>;
      try {
        result = model({ ...named }, inputs, { level, random });
      } catch (error) {
        fail(messageOf(error));
        return undefined;
      }

      if (typeof result?.then === "function") {
        return Promise.resolve(result).then(store, (error) => fail(messageOf(error)));
      }
      store(result as Record<string, number>);
      return undefined;
    };
  }
}
