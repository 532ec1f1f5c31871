// The uncertain inputs of a run, which depend on the seed and the run's position alone.

import { type Seed, type Stream, Streams } from "../numerics/random.ts";
import { inverseCdf } from "../problem/distributions.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import type { RunRequest } from "./evaluator.ts";

export class Inputs {
  readonly #draws: ((u: number) => number)[];
  readonly #series = new Map<number, Streams>();

  constructor({ uncertain }: Pick<CheckedProblem, "uncertain">, readonly seed: Seed) {
    this.#draws = uncertain.map(({ law }) => inverseCdf(law));
  }

  #streams(series: number): Streams {
    if (!this.#series.has(series)) this.#series.set(series, new Streams(this.seed, "samples", series));
    return this.#series.get(series)!;
  }

  /** `draw` gives the inputs of one run of the request, in a list that it reuses. `stream` then goes on for that run. */
  of({ series, first, borrowed, inputs: chosen }: RunRequest): { draw(index: number): number[]; stream: Stream } {
    const draws = this.#draws;
    const streams = this.#streams(series);
    const stream = streams.at(0);
    const values = draws.map(() => NaN);
    const draw = (index: number): number[] => {
      streams.move(stream, first + index);
      for (let i = 0; i < draws.length; i++) values[i] = draws[i](stream.uniform());
      chosen?.forEach((value, i) => values[i] = value);
      if (borrowed) {
        const { input } = borrowed;
        const other = this.#streams(borrowed.series).at(first + index);
        for (let i = 0; i < input; i++) other.uniform();
        values[input] = draws[input](other.uniform());
      }
      return values;
    };
    return { draw, stream };
  }
}
