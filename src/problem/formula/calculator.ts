// Computes a problem's derived values for one run after another.

import type { CheckedProblem } from "../problem.ts";
import { compile, compileMargin, type Evaluate } from "./compile.ts";

export class Calculator {
  /** The nominal design, the inputs, the model's outputs and the derived values. The caller sets the first three. */
  readonly values: Float64Array;
  readonly inputsAt: number;
  readonly outputsAt: number;
  /** The name of each value, as formulas use it. An output that is named like a variable or input comes second. */
  readonly names: string[];
  readonly #derivedAt: number;
  readonly #formulas: Evaluate[];

  constructor({ variables, uncertain, modelOutputs, derived }: CheckedProblem) {
    const nameOf = ({ name }: { name: string }): string => name;
    this.names = [...variables.map(nameOf), ...uncertain.map(nameOf), ...modelOutputs, ...derived.map(nameOf)];
    this.values = new Float64Array(this.names.length);
    this.inputsAt = variables.length;
    this.outputsAt = this.inputsAt + uncertain.length;
    this.#derivedAt = this.outputsAt + modelOutputs.length;
    this.#formulas = derived.map(({ formula, isMargin }) => (isMargin ? compileMargin : compile)(formula, this.names));
  }

  /** The place among the values of one of the problem's `outputs`. */
  placeOf(output: string): number {
    return this.names.lastIndexOf(output);
  }

  /** Fills in the derived values. */
  update(): void {
    const { values } = this;
    for (let k = 0; k < this.#formulas.length; k++) values[this.#derivedAt + k] = this.#formulas[k](values);
  }
}
