// The oracle of a real problem: each observation is a Monte Carlo estimate from a fixed number of runs.

import { Tally } from "../estimators/tally.ts";
import type { RunBatch } from "../evaluators/evaluator.ts";
import type { Meter } from "../evaluators/meter.ts";
import type { Incumbent, Observation, Oracle } from "../methods/oracle.ts";
import type { Box } from "../numerics/solvers/smooth_function.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import { assess, type Assessment } from "./results.ts";
import { type Signal, standardForm, type StandardOutput } from "./standard_form.ts";

/** How observations are made. */
export interface Sampling {
  budget: number;
  samples: number;
  /** Use the same samples at every design. */
  commonRandomNumbers: boolean;
  /** The number of standard errors by which each limit should be met. */
  safety: number;
}

/** Requests go to the evaluator in groups of about this many runs, which bounds the memory that their outputs take. */
const GROUP_RUNS = 1 << 20;

/** An oracle over the variables that are not fixed. */
export class SamplingOracle implements Oracle {
  readonly box: Box;
  readonly samples: number;
  /** Whether the estimate at some design overflowed, which counts as a failure there. */
  overflowed = false;
  readonly #free: number[];
  readonly #outputs: StandardOutput[];
  /** The last signals at each point. */
  readonly #signals = new Map<string, Signal[]>();
  /** The runs at the designs that were usable, which show how often the model fails by chance. */
  readonly #usable = { runs: 0, failed: 0 };
  #nextSample = 0;

  constructor(readonly problem: CheckedProblem, readonly meter: Meter, readonly sampling: Sampling) {
    const { variables } = problem;
    this.#free = variables.flatMap(({ min, max }, i) => min < max ? [i] : []);
    this.box = { lower: this.#free.map((i) => variables[i].min), upper: this.#free.map((i) => variables[i].max) };
    this.samples = sampling.samples;
    this.#outputs = standardForm(problem, this.samples > 1);
  }

  get remaining(): number {
    return Math.floor((this.sampling.budget - this.meter.cost) / this.samples);
  }

  /** The entries of a full design that the method may move. */
  freePart(design: readonly number[]): number[] {
    return this.#free.map((i) => design[i]);
  }

  #designAt(point: readonly number[]): number[] {
    const design = this.problem.variables.map(({ min }) => min);
    this.#free.forEach((i, at) => design[i] = point[at]);
    return design;
  }

  /**
   * Whether a design's failures are no more than chance explains. Beyond that they depend on the inputs, the runs that
   * are left are a biased sample, and the design is one to steer away from.
   */
  #isUsable({ count, failures }: RunBatch): boolean {
    if (count - failures.length < Math.min(2, count)) return false;
    const usable = this.#usable, rate = usable.runs > 0 ? usable.failed / usable.runs : 1;
    const spread = Math.sqrt(count * rate * (1 - rate) * (1 + count / Math.max(1, usable.runs)));
    if (failures.length > count * rate + 3.5 * spread + 1) return false;
    usable.runs += count;
    usable.failed += failures.length;
    return true;
  }

  #observationOf(point: number[], batch: RunBatch): Observation | undefined {
    if (!this.#isUsable(batch)) return undefined;
    const tally = new Tally(this.problem.outputs, this.problem.measures).add(batch);
    const signals = this.#outputs.map((output) => output(tally));
    // The methods square their values.
    if (!signals.every(({ value, variance }) => Number.isFinite(value * value + variance))) {
      this.overflowed = true;
      return undefined;
    }
    this.#signals.set(point.join(), signals);
    const { commonRandomNumbers, safety } = this.sampling;
    if (!commonRandomNumbers) return { values: signals.map((s) => s.value), variances: signals.map((s) => s.variance) };
    // With common samples the estimates are an exact function of the design. Their error is shared by all designs, so
    // no method can average it away: it goes into the limits here, and into the result in `assess`.
    const values = signals.map(({ value, variance }, k) => k === 0 ? value : value + safety * Math.sqrt(variance));
    return { values, variances: values.map(() => 0) };
  }

  async observe(points: readonly number[][]): Promise<(Observation | undefined)[]> {
    const observations: (Observation | undefined)[] = [], size = Math.ceil(GROUP_RUNS / this.samples);
    while (observations.length < points.length) {
      const group = points.slice(observations.length, observations.length + size);
      const batches = await this.meter.run(group.map((point) => {
        const first = this.#nextSample;
        if (!this.sampling.commonRandomNumbers) this.#nextSample += this.samples;
        return {
          design: this.#designAt(point),
          level: this.problem.levels.length - 1,
          series: 0,
          first,
          count: this.samples,
        };
      }));
      batches.forEach((batch, i) => observations.push(this.#observationOf(group[i], batch)));
    }
    return observations;
  }

  /** A method's incumbent in the problem's own terms. */
  assess({ point, values, variances }: Incumbent): Assessment {
    const readings = this.#signals.get(point.join())!.map(({ value, variance, restore }, k) =>
      this.sampling.commonRandomNumbers ? restore(value, variance) : restore(values[k], variances[k])
    );
    return assess(this.problem, this.#designAt(point), readings);
  }
}
