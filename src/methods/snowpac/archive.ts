// Every point that has been tried. All observations go through here, so none is lost, outside the bounds, against a requirement or over
// budget.

import { project } from "../../numerics/solvers/smooth_function.ts";
import type { Incumbent, Observation, Oracle } from "../oracle.ts";

/** A point with the average of its observations. */
export interface Site extends Incumbent {
  /** The number of observations. */
  repeats: number;
}

export class Archive {
  readonly sites: Site[] = [];
  /** The points where the model failed, each with the iteration in which it did. */
  readonly failures: { point: number[]; iteration: number }[] = [];
  iteration = 0;
  /** The observations asked for so far. */
  spent = 0;
  readonly #byPoint = new Map<string, Site>();

  /** With `exact`, an observation that has no error is kept there, and its point is never run again. */
  constructor(readonly oracle: Oracle, readonly exact?: Map<string, Observation>) {}

  /** Whether any observation has had an error. */
  get isNoisy(): boolean {
    return this.sites.some(({ variances }) => variances.some((variance) => variance > 0));
  }

  /** Whether the model has run at exactly this point. */
  has(point: number[]): boolean {
    return this.#byPoint.has(point.join());
  }

  /** The site at a point where the model has run. */
  at(point: number[]): Site {
    return this.#byPoint.get(point.join())!;
  }

  #record(point: number[], { values, variances }: Observation): Site {
    const known = this.#byPoint.get(point.join());
    if (!known) {
      const site = { point, values, variances, repeats: 1 };
      this.#byPoint.set(point.join(), site);
      this.sites.push(site);
      return site;
    }

    known.repeats++;
    const share = 1 / known.repeats;
    known.values = known.values.map((old, k) => old + share * (values[k] - old));
    known.variances = known.variances.map((old, k) => (1 - share) ** 2 * old + share ** 2 * variances[k]);
    return known;
  }

  /** Observes as many of the points as the budget allows. Gives undefined for a failure and for those left over. */
  async observe(wanted: readonly number[][]): Promise<(Site | undefined)[]> {
    const { oracle, exact } = this;
    const points = wanted.map((point) => oracle.allowed?.nearest(point) ?? project(point, oracle.box));
    const keys = points.map((point) => point.join());
    const mayRepeat = !exact || this.isNoisy;
    const fresh = keys.flatMap((key, i) => exact?.has(key) || (!mayRepeat && keys.indexOf(key) < i) ? [] : [i])
      .slice(0, Math.max(0, oracle.remaining));

    const observations = fresh.length > 0 ? await oracle.observe(fresh.map((i) => points[i])) : [];
    const made = new Map(observations.map((observation, at) => [fresh[at], observation]));
    this.spent += observations.length;

    return points.map((point, i) => {
      const observation = made.get(i) ?? exact?.get(keys[i]);
      if (observation?.variances.every((variance) => variance === 0)) exact?.set(keys[i], observation);
      if (observation) return !made.has(i) && this.has(point) ? this.at(point) : this.#record(point, observation);
      if (made.has(i)) this.failures.push({ point, iteration: this.iteration });
    });
  }
}
