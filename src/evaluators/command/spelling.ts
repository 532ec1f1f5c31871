// Tells a misspelt name in a formula from an output that a program leaves out when a run goes wrong. Where a program
// does not declare its outputs, only its answers can show which it is.

import { closestName } from "../../problem/checks.ts";
import type { Signature } from "../signature.ts";

/** A name that this many runs have answered without, and none with, is no output. */
const ANSWERS_WITHOUT = 3;

export class SpellingCheck {
  /** The needed outputs that no answer has had yet. */
  #unseen: string[];
  /** The runs that answered with numbers meanwhile. A run that is tried again counts once. */
  readonly #answered = new Set<string>();

  constructor(readonly signature: Signature) {
    this.#unseen = signature.outputs;
  }

  /** Takes in the answer of a run. Throws the error that ends the study if a formula needs what no run will give. */
  check(run: string, answer: Record<string, unknown>): void {
    this.#unseen = this.#unseen.filter((name) => !Object.hasOwn(answer, name));
    if (this.#unseen.length === 0 || !Object.values(answer).some(Number.isFinite)) return;
    this.#answered.add(run);

    const given = Object.keys(answer);
    const spare = given.filter((name) => !this.signature.outputs.includes(name));
    for (const name of this.#unseen) {
      const isCertain = this.#answered.size >= ANSWERS_WITHOUT || closestName(name, spare) !== undefined;
      const error = isCertain && this.signature.unknownInFormula(name, given);
      if (error) throw error;
    }
  }
}
