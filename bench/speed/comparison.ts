// The form of a speed comparison. `deno task bench` shows it, and `deno task bench:check` guards its ratio.

/** Two ways through a job, whose ratio of times says more than either time. */
export interface Comparison {
  name: string;
  tuned(): unknown;
  /** What the other way is, such as "twin". */
  against: string;
  reference(): unknown;
  /** The share of the baseline's ratio below which the check fails. */
  floor: number;
}

/** A kernel and its twin do the same work, so their ratio varies little. Half the speed must show, and two thirds. */
export const TIGHT = 0.75;
/** Unlike work, or work that waits on the system, varies more from one machine to another. */
export const LOOSE = 0.55;

export function register({ name, tuned, against, reference }: Comparison, turns = { n: 3, warmup: 1 }): void {
  Deno.bench({ group: name, name, baseline: true, ...turns }, async () => void await tuned());
  Deno.bench({ group: name, name: `${name}: ${against}`, ...turns }, async () => void await reference());
}
