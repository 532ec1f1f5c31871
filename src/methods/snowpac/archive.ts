// Every point that has been tried. All observations go through here, so none is lost, outside the bounds or over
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

  constructor(readonly oracle: Oracle) {}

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
    const share = 1 / ++known.repeats;
    known.values = known.values.map((old, k) => old + share * (values[k] - old));
    known.variances = known.variances.map((old, k) => (1 - share) ** 2 * old + share ** 2 * variances[k]);
    return known;
  }

  /** Observes as many of the points as the budget allows. Gives undefined for a failure and for those left over. */
  async observe(wanted: readonly number[][]): Promise<(Site | undefined)[]> {
    const points = wanted.slice(0, Math.max(0, this.oracle.remaining)).map((point) => project(point, this.oracle.box));
    const observations = points.length > 0 ? await this.oracle.observe(points) : [];
    this.spent += observations.length;
    return wanted.map((_, i) => {
      if (observations[i]) return this.#record(points[i], observations[i]);
      if (i < observations.length) this.failures.push({ point: points[i], iteration: this.iteration });
    });
  }
}
