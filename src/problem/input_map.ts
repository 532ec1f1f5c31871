// The one mapping between independent numbers and the uncertain inputs, and from those to the design as it is built.

import { solveLower } from "../numerics/linear_algebra.ts";
import { times } from "../numerics/matrix.ts";
import { normalQuantile } from "../numerics/special.ts";
import type { Copula } from "./correlations.ts";
import type { Variable } from "./design/variables.ts";
import type { Distribution } from "./distributions.ts";
import { fromScore, inverseCdf } from "./quantiles.ts";

/** One uncertain input. The scatter of a variable is one too, which the model sees only in that variable's value. */
export interface Input {
  name: string;
  law: Distribution;
  scatters?: { place: number; isRelative: boolean };
}

/** A double tells no probability from 1 beyond this score. */
const WIDEST_SCORE = 8.2;

export function scatterInputs(variables: Variable[]): Input[] {
  return variables.flatMap(({ name, scatter, relativeScatter }, place) => {
    const law = scatter ?? relativeScatter;
    return law ? [{ name: `scatter of ${name}`, law, scatters: { place, isRelative: !scatter } }] : [];
  });
}

export function asBuilt(nominal: number, draw: number, isRelative: boolean): number {
  return isRelative ? nominal * (1 + draw) : nominal + draw;
}

/** The score at which a rising function passes this value. Where it is flat there, the middle of that stretch. */
function scoreOf(valueAt: (score: number) => number, value: number): number {
  const edge = (isBelow: (found: number) => boolean): number => {
    let score = 0;
    for (let step = WIDEST_SCORE / 2; step > 1e-10; step /= 2) score += isBelow(valueAt(score)) ? step : -step;
    return score;
  };
  return (edge((found) => found < value) + edge((found) => found <= value)) / 2;
}

export class InputMap {
  readonly #fromShare: ((u: number) => number)[];
  readonly #fromScore: ((score: number) => number)[];
  readonly #copula: Copula | undefined;

  constructor({ uncertain, copula }: { uncertain: Input[]; copula?: Copula }) {
    this.#fromShare = uncertain.map(({ law }) => inverseCdf(law));
    this.#fromScore = uncertain.map(({ law }) => fromScore(law));
    this.#copula = copula;
  }

  /** Writes into `values` the inputs for independent uniform numbers. */
  fromShares(shares: readonly number[], values: number[] = []): number[] {
    for (let i = 0; i < shares.length; i++) values[i] = this.#fromShare[i](shares[i]);
    if (!this.#copula) return values;

    const { places, factor } = this.#copula;
    const scores = times(factor, places.map((place) => normalQuantile(shares[place])));
    places.forEach((place, k) => values[place] = this.#fromScore[place](scores[k]));
    return values;
  }

  #mixed(scores: ArrayLike<number>, mix: (part: number[]) => Float64Array): number[] {
    const mixed = Array.from(scores);
    const places = this.#copula?.places;
    if (places) mix(places.map((place) => scores[place])).forEach((score, k) => mixed[places[k]] = score);
    return mixed;
  }

  /** The inputs for independent normal scores. */
  fromScores(scores: ArrayLike<number>): number[] {
    const own = this.#mixed(scores, (part) => times(this.#copula!.factor, part));
    return own.map((score, i) => this.#fromScore[i](score));
  }

  toScores(inputs: readonly number[]): number[] {
    const own = inputs.map((value, i) => scoreOf(this.#fromScore[i], value));
    return this.#mixed(own, (part) => solveLower(this.#copula!.factor, part));
  }
}
