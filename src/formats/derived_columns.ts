// A problem's outputs for the rows of a table. A derived value is computed from the columns that its formula names.

import { Calculator } from "../problem/formula/calculator.ts";
import { namesIn, placeAmong } from "../problem/formula/tree.ts";
import type { CheckedProblem } from "../problem/problem.ts";

export class DerivedColumns {
  readonly #calculator: Calculator;
  readonly #derivedAt: number;
  /** For each of the calculator's values, the places of the inputs and the model's outputs that it rests on. */
  readonly #sources: number[][];

  constructor(problem: CheckedProblem) {
    this.#calculator = new Calculator(problem);
    const { names, inputsAt } = this.#calculator;
    this.#derivedAt = names.length - problem.derived.length;
    this.#sources = names.slice(0, this.#derivedAt).map((_, place) => place < inputsAt ? [] : [place]);
    for (const { formula } of problem.derived) {
      const places = namesIn(formula).flatMap((name) => this.#sources[placeAmong(names, name)]);
      this.#sources.push([...new Set(places)]);
    }
  }

  isDerived(output: string): boolean {
    return this.#calculator.placeOf(output) >= this.#derivedAt;
  }

  /** The columns that an output needs beside the design. There are none if the design alone decides it. */
  sourcesOf(output: string): string[] {
    return this.#sources[this.#calculator.placeOf(output)].map((place) => this.#calculator.names[place]);
  }

  /** The output in one row, of which `cellOf` gives the value in each of its sources. */
  valueOf(output: string, design: ArrayLike<number>, cellOf: (column: string) => number = () => NaN): number {
    const calculator = this.#calculator;
    const place = calculator.placeOf(output);
    calculator.values.set(design);
    for (const source of this.#sources[place]) calculator.values[source] = cellOf(calculator.names[source]);
    if (place >= this.#derivedAt) calculator.update();
    return calculator.values[place];
  }
}
