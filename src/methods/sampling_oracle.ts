// The oracle of a real problem: each observation is a Monte Carlo estimate, on one level or several.

import type { EstimateSource } from "../estimators/multilevel/estimate_source.ts";
import type { Tally } from "../estimators/tally.ts";
import type { Incumbent, Observation, Oracle } from "./oracle.ts";
import type { Box } from "../numerics/solvers/smooth_function.ts";
import { argMax, sum } from "../numerics/vector.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import { assess, type Assessment, type StudyResult } from "../study/results.ts";
import { type Signal, standardForm, type StandardOutput } from "./standard_form.ts";
import { histogramsOf } from "../study/study.ts";
import { levelWarnings, OVERFLOW, tailWarnings } from "../study/warnings.ts";

/** What the last estimate at a design rested on. */
export type Evidence = Pick<StudyResult, "samplesPerLevel" | "histograms" | "warnings">;

export function noEvidence({ levels }: CheckedProblem): Evidence {
  return { samplesPerLevel: levels.map(() => 0), histograms: [], warnings: [] };
}

/** The design with these values of the variables that are not fixed. */
export function fullDesign({ variables }: CheckedProblem, point: readonly number[]): number[] {
  let next = 0;
  return variables.map(({ min, max }) => min < max ? point[next++] : min);
}

/** Estimates are made in groups of about this many runs at most, so that their tallies fit in memory together. */
const GROUP_COST = 1 << 20;

/** An oracle over the variables that are not fixed. */
export class SamplingOracle implements Oracle {
  readonly box: Box;
  readonly #problem: CheckedProblem;
  readonly #free: number[];
  readonly #outputs: StandardOutput[];
  /** The last estimate at each point. */
  readonly #records = new Map<string, { point: number[]; signals: Signal[]; evidence: Evidence }>();
  /** The samples at the designs that were usable, which show how often the model fails by chance. */
  readonly #usable = { tried: 0, failed: 0 };
  #overflowed = false;

  /** `safety` is the number of standard errors by which each limit should be met. */
  constructor(readonly source: EstimateSource, readonly safety: number) {
    const { variables } = this.#problem = source.sampler.problem;
    this.#free = variables.flatMap(({ min, max }, i) => min < max ? [i] : []);
    this.box = { lower: this.#free.map((i) => variables[i].min), upper: this.#free.map((i) => variables[i].max) };
    this.#outputs = standardForm(source.sampler, source.plan.samples > 1);
  }

  get samples(): number {
    return this.source.samples;
  }

  get remaining(): number {
    return this.source.remaining;
  }

  /** The entries of a full design that the method may move. */
  freePart(design: readonly number[]): number[] {
    return this.#free.map((i) => design[i]);
  }

  /**
   * Whether a design's failures are no more than chance explains. Beyond that they depend on the inputs, the runs that
   * are left are a biased sample, and the design is one to steer away from.
   */
  #isUsable({ counts, levels, base }: Tally): boolean {
    if (counts.slice(base).some((count) => count < Math.min(2, this.source.plan.samples))) return false;
    const tried = sum(levels.slice(base).map((level) => level.tried));
    const failed = tried - sum(counts);
    const usable = this.#usable;
    const rate = usable.tried > 0 ? usable.failed / usable.tried : 1;
    const spread = Math.sqrt(tried * rate * (1 - rate) * (1 + tried / Math.max(1, usable.tried)));
    if (failed > tried * rate + 3.5 * spread + 1) return false;
    usable.tried += tried;
    usable.failed += failed;
    return true;
  }

  #observationOf(point: number[], tally: Tally): Observation | undefined {
    if (!this.#isUsable(tally)) return undefined;
    const signals = this.#outputs.map((output) => output(tally));
    // The methods square their values.
    if (!signals.every(({ value, variance }) => Number.isFinite(value * value + variance))) {
      return void (this.#overflowed = true);
    }
    const warnings = [
      ...tailWarnings(this.#problem, tally.count),
      ...levelWarnings(this.#problem, tally, this.source.base),
    ];
    this.#records.set(point.join(), {
      point,
      signals,
      evidence: { samplesPerLevel: tally.counts, histograms: histogramsOf(tally), warnings },
    });
    if (!this.source.plan.commonRandomNumbers) {
      return {
        values: signals.map((s) => s.value),
        variances: signals.map((s) => s.variance),
      };
    }
    // With common samples the estimates are an exact function of the design. Their error is shared by all designs, so
    // no method can average it away: it goes into the limits here, and into the result in `assess`.
    const values = signals.map(({ value, variance }, k) => k === 0 ? value : value + this.safety * Math.sqrt(variance));
    return { values, variances: values.map(() => 0) };
  }

  async observe(points: readonly number[][]): Promise<(Observation | undefined)[]> {
    const observations: (Observation | undefined)[] = [];
    const size = Math.min(1000, Math.ceil(GROUP_COST / this.source.plan.samples));
    while (observations.length < points.length) {
      const group = points.slice(observations.length, observations.length + Math.min(size, this.remaining));
      if (group.length === 0) break;
      const tallies = await this.source.sample(group.map((point) => fullDesign(this.#problem, point)));
      tallies.forEach((tally, i) => observations.push(this.#observationOf(group[i], tally)));
    }
    return observations;
  }

  /** The last estimate at a point or, if it was never run, at the nearest that was. */
  #signalsNear(point: number[]): Signal[] {
    const { lower, upper } = this.box;
    const own = this.#records.get(point.join());
    if (own) return own.signals;
    const records = [...this.#records.values()];
    const gap = (other: number[]): number => sum(other.map((x, j) => ((x - point[j]) / (upper[j] - lower[j])) ** 2));
    return records[argMax(records.map((record) => -gap(record.point)))].signals;
  }

  /** A method's incumbent in the problem's own terms. */
  assess({ point, values, variances }: Incumbent): Assessment {
    const readings = this.#signalsNear(point).map(({ variance, restore }, k) =>
      this.source.plan.commonRandomNumbers
        ? restore(values[k] - (k > 0 ? this.safety * Math.sqrt(variance) : 0), variance + variances[k])
        : restore(values[k], variances[k])
    );
    return assess(this.#problem, fullDesign(this.#problem, point), readings);
  }

  evidence({ point }: Incumbent): Evidence {
    const evidence = this.#records.get(point.join())?.evidence ?? noEvidence(this.#problem);
    return this.#overflowed
      ? { ...evidence, warnings: [...evidence.warnings, `Some designs were avoided. ${OVERFLOW}`] }
      : evidence;
  }
}
