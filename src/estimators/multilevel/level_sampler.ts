// Draws samples on the levels of a problem, and reads from a tally what each level's samples are worth.

import type { Meter } from "../../evaluators/meter.ts";
import { stack } from "../../numerics/matrix.ts";
import type { Stream } from "../../numerics/random.ts";
import type { Measure } from "../../problem/measures.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import { isMomentMeasure, type LevelError, levelError, slopesOf, totalVariance } from "../moment_measures.ts";
import type { SampleEstimate } from "../sample_estimate.ts";
import { Tally } from "../tally.ts";
import type { Demand } from "./allocation.ts";
import { approximateErrors, type CovarianceRule, type Pairs } from "./covariance.ts";

/** How multilevel estimates are made. */
export interface MultilevelSettings {
  iteration: "guarded" | "relaxed" | "oneShot";
  isNumerical: boolean;
  covariance: CovarianceRule;
  /** The thesis' convention: a pair costs only its fine run. */
  coarseIsFree: boolean;
  pilot: readonly number[] | undefined;
  /** The measures that the allocation serves, and the most variance for each if there is a target. */
  measures: readonly Measure[];
  targets: readonly number[] | undefined;
  random: Stream;
}

/** More samples at one design: on each level, `counts` of them from position `firsts` of that level's series. */
export interface Order {
  design: readonly number[];
  tally: Tally;
  counts: readonly number[];
  firsts: readonly number[];
}

/** The evaluator is given about this many runs at a time, which bounds the memory that their outputs take. */
const GROUP_RUNS = 1 << 18;
/** The samples that a level keeps for an approximate covariance. */
const KEPT_PAIRS = 2000;

export class LevelSampler {
  constructor(readonly problem: CheckedProblem, readonly meter: Meter, readonly settings: MultilevelSettings) {}

  newTally(base: number): Tally {
    const { outputs, measures, levels } = this.problem;
    const { covariance } = this.settings;
    const keep = covariance === "bootstrap" || covariance === "correlationLift" ? KEPT_PAIRS : undefined;
    return Object.assign(new Tally(outputs, [...measures, ...this.settings.measures], levels.length, keep), { base });
  }

  /** The cost of one sample on each level from `base`. */
  costs(base: number): number[] {
    const { costs } = this.meter;
    return costs.slice(base).map((cost, l) =>
      l === 0 || this.settings.coarseIsFree ? cost : cost + costs[base + l - 1]
    );
  }

  /** Makes the runs of the orders, whose lists start at their tallies' base. `onGroup` is called as they come in. */
  async fill(orders: readonly Order[], onGroup?: () => void): Promise<void> {
    const size = Math.ceil(GROUP_RUNS / this.problem.outputs.length);
    const isFree = this.settings.coarseIsFree;
    let group: { order: Order; level: number; first: number; count: number }[] = [];
    let runs = 0;
    const flush = async (): Promise<void> => {
      const batches = await this.meter.run(group.flatMap(({ order: { design, tally }, level, first, count }) => {
        const fine = { design, level, series: level, first, count };
        return level > tally.base ? [fine, { ...fine, level: level - 1, isFree }] : [fine];
      }));
      let at = 0;
      for (const { order: { tally }, level } of group) {
        tally.add(level, batches[at++], level > tally.base ? batches[at++] : undefined);
      }
      [group, runs] = [[], 0];
      onGroup?.();
    };
    for (const order of orders) {
      for (const [l, wanted] of order.counts.entries()) {
        for (let done = 0; done < wanted; done += size) {
          const count = Math.min(size, wanted - done);
          group.push({ order, level: order.tally.base + l, first: order.firsts[l] + done, count });
          if ((runs += count) >= size) await flush();
        }
      }
    }
    if (group.length > 0) await flush();
  }

  #pairs(tally: Tally, level: number, output: string): Pairs {
    const chunks = tally.levels[level].kept[tally.outputs.indexOf(output)];
    const joined = (parts: Float64Array[]): Float64Array =>
      stack(parts.map((data) => ({ rows: data.length, columns: 1, data }))).data;
    return {
      fine: joined(chunks.map(({ fine }) => fine)),
      coarse: level > tally.base ? joined(chunks.map(({ coarse }) => coarse!)) : undefined,
    };
  }

  /** A measure's error on each level from the base. One with no multilevel estimator rests on the finest alone. */
  errors(tally: Tally, measure: Measure, guarded: boolean = true): LevelError[] {
    const terms = tally.terms(measure.of);
    const { covariance, random } = this.settings;
    if (!isMomentMeasure(measure)) {
      return terms.map((_, l) => ({
        a: l === terms.length - 1 ? tally.estimate(measure).variance * tally.count : 0,
        b: 0,
      }));
    }
    const variance = totalVariance(tally.hasNegativeVariance(measure) ? [tally.finestMoments(measure.of)] : terms);
    const { p, q } = slopesOf(measure, variance);
    if (measure.measure !== "meanPlusSigma" || covariance === "exact") {
      return terms.map((moments) => levelError(moments, p, q, guarded));
    }
    const levels = terms.map((moments, l) => ({
      moments,
      pairs: () => this.#pairs(tally, tally.base + l, measure.of),
    }));
    return approximateErrors(covariance, levels, { k: measure.k, q, guarded, random });
  }

  /** What each measure asks of the next allocation. With no targets, all are to gain alike on plain Monte Carlo. */
  demands(tally: Tally, guarded: boolean): Demand[] {
    return this.settings.measures.map((measure, k) => {
      const errors = this.errors(tally, measure, guarded);
      const finest = tally.finestMoments(measure.of);
      if (!isMomentMeasure(measure)) return { errors, target: this.settings.targets?.[k] ?? errors.at(-1)!.a };
      const { p, q } = slopesOf(measure, totalVariance([finest]));
      const plain = levelError(finest, p, q);
      return {
        errors,
        target: this.settings.targets?.[k] ?? (plain.a + plain.b / 10 || Math.max(...errors.map(({ a }) => a))),
      };
    });
  }

  estimate(tally: Tally, measure: Measure): SampleEstimate {
    const isApproximate = measure.measure === "meanPlusSigma" && this.settings.covariance !== "exact" &&
      tally.count > 1;
    return tally.estimate(measure, isApproximate ? this.errors(tally, measure) : undefined);
  }
}
