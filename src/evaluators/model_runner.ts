// Calls a problem's model function: draws the inputs of a run, and turns what comes back into outputs or a failure.

import { type Seed, Streams } from "../numerics/random.ts";
import { hint } from "../problem/checks.ts";
import { inverseCdf } from "../problem/distributions.ts";
import { LeewayError, messageOf, show } from "../problem/errors.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import type { RunBatch, RunRequest } from "./evaluator.ts";

/** Makes the next run of a request. Returns a promise only if the model does. */
export type NextRun = () => Promise<void> | undefined;

/** Runs the model of one problem under one seed. */
export class ModelRunner {
  readonly #draws: ((u: number) => number)[];
  readonly #series = new Map<number, Streams>();

  /** Until `outputsSeen`, a missing output is a mistake in the problem and not a failed run. */
  constructor(readonly problem: CheckedProblem, readonly seed: Seed, public outputsSeen: boolean = false) {
    this.#draws = problem.uncertain.map(({ law }) => inverseCdf(law));
  }

  #streams(series: number): Streams {
    if (!this.#series.has(series)) this.#series.set(series, new Streams(this.seed, "samples", series));
    return this.#series.get(series)!;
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
  begin({ design, level, series, first, borrowed, inputs: chosen }: RunRequest, batch: RunBatch): NextRun {
    const { variables, uncertain, outputs, model } = this.problem, draws = this.#draws;
    const streams = this.#streams(series), stream = streams.at(0);
    const named = Object.fromEntries(variables.map(({ name }, i) => [name, design[i]]));
    const blankInputs = Object.fromEntries(uncertain.map(({ name }) => [name, NaN]));
    const random = (): number => {
      batch.drewRandom = true;
      return stream.uniform();
    };
    const fail = (message: string): void => {
      for (const column of batch.outputs) column[batch.count] = NaN;
      batch.failures.push({ index: batch.count++, message });
    };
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
      streams.move(stream, first + batch.count);
      // Fresh objects each time, so that a model that changes or keeps its arguments disturbs no other run.
      const inputs = { ...blankInputs };
      for (let i = 0; i < draws.length; i++) inputs[uncertain[i].name] = draws[i](stream.uniform());
      chosen?.forEach((value, i) => inputs[uncertain[i].name] = value);
      if (borrowed) {
        const { input } = borrowed, other = this.#streams(borrowed.series).at(first + batch.count);
        for (let i = 0; i < input; i++) other.uniform();
        inputs[uncertain[input].name] = draws[input](other.uniform());
      }
      let result: ReturnType<typeof model>;
      try {
        result = model({ ...named }, inputs, { level, random });
      } catch (error) {
        return void fail(messageOf(error));
      }
      if (typeof result?.then !== "function") return void store(result as Record<string, number>);
      return Promise.resolve(result).then(store, (error) => fail(messageOf(error)));
    };
  }
}
