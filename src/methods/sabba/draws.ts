// The draws of the uncertain inputs that SABBa computes its measures on, scaled to the unit cube.

import { rangeOf } from "../../estimators/histogram.ts";
import { sobol } from "../../numerics/designs.ts";
import { fromRows, type Matrix } from "../../numerics/matrix.ts";
import type { Stream } from "../../numerics/random.ts";
import type { Distribution } from "../../problem/distributions.ts";
import { InputMap } from "../../problem/input_map.ts";
import type { CheckedProblem } from "../../problem/problem.ts";

const DRAWS = 2048;

/** The draws of one input. */
class Column {
  readonly scaled: number[];
  readonly #min: number;
  readonly #max: number;
  readonly #originals: Map<number, number>;

  constructor(law: Distribution, drawn: number[]) {
    const seen = rangeOf(drawn);
    this.#min = "min" in law && law.min > -Infinity ? law.min : seen.min;
    this.#max = "max" in law && law.max < Infinity ? law.max : seen.max;
    // The outermost draws move to the ends of a bounded input, where a worst case tends to be.
    const ends = new Map([[seen.max, this.#max], [seen.min, this.#min]]);
    const values = drawn.map((x) => ends.get(x) ?? x);
    this.scaled = values.map((x) => this.scale(x));
    this.#originals = new Map(this.scaled.map((u, i) => [u, values[i]]));
  }

  scale(value: number): number {
    return (value - this.#min) / (this.#max - this.#min) || 0;
  }

  restore(scaled: number): number {
    return this.#originals.get(scaled)!;
  }
}

export class Draws {
  /** Evenly spread. One row with no columns if there are no inputs. */
  readonly scaled: Matrix;
  readonly #columns: Column[];

  constructor(problem: CheckedProblem, random: Stream) {
    const { uncertain } = problem;
    const shares = uncertain.length > 0 ? sobol(DRAWS, uncertain.length, random) : [[]];
    const map = new InputMap(problem);
    const drawn = shares.map((share) => map.fromShares(share));
    this.#columns = uncertain.map(({ law }, j) => new Column(law, drawn.map((inputs) => inputs[j])));
    this.scaled = fromRows(shares.map((_, i) => this.#columns.map(({ scaled }) => scaled[i])));
  }

  scale(inputs: readonly number[]): number[] {
    return inputs.map((value, j) => this.#columns[j].scale(value));
  }

  /** The inputs for any row that is made of entries of the scaled draws. */
  restore(scaled: number[]): number[] {
    return scaled.map((u, j) => this.#columns[j].restore(u));
  }
}
