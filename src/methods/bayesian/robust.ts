// Noise on the factors (Villemonteix and others, 5.3.2): the design that is made differs from the one that is chosen.
//
// The model is run at known designs, and the measures over the noise are computed on its surrogate. The search takes
// these for observations. Unlike the paper's they carry their error, and each run goes where it lowers that error most.

import { fromRows, type Matrix, row } from "../../numerics/matrix.ts";
import type { Stream } from "../../numerics/random.ts";
import { evolve, type Score } from "../../numerics/solvers/differential_evolution.ts";
import { addScaled, argMax, average, sum, tabulate } from "../../numerics/vector.ts";
import { simulate } from "../../surrogates/simulate.ts";
import type { Observation } from "../oracle.ts";
import type { Belief, Run } from "./belief.ts";

export interface FactorNoise {
  /** Draws of the noise, in the variables' units. Any first 2^k of them are evenly spread. */
  offsets: number[][];
  /** The objective and the limits, each a function of one of the oracle's outputs under the noise. */
  measures: { output: number; of(values: Float64Array): number }[];
}

/** The draws behind a measure while searching. */
const SEARCH_DRAWS = 128;
/** The draws behind a measure on one path. */
const PATH_DRAWS = 64;
/** The paths that give a measure's error. */
const PATHS = 24;

/** The measures over the noise, from a belief about the outputs. */
export class RobustView {
  constructor(readonly outputs: Belief, readonly noise: FactorNoise) {}

  #cloud(point: number[], draws: number): Matrix {
    return fromRows(
      this.noise.offsets.slice(0, draws).map((offset) =>
        this.outputs.setting.space.toUnit(addScaled(point, 1, offset))
      ),
    );
  }

  #measure(scaled: Float64Array[]): number[] {
    const values = scaled.map((list, k) => list.map((value) => this.outputs.models[k].scale.back(value)));
    return this.noise.measures.map(({ output, of }) => of(values[output]));
  }

  #predict(point: number[], draws: number): number[] {
    const cloud = this.#cloud(point, draws);
    return this.#measure(this.outputs.models.map(({ process }) => process.predict(cloud).mean));
  }

  /** The measures of the prediction, and their mean squared error over paths. */
  observe(point: number[], random: Stream): Observation {
    const cloud = this.#cloud(point, PATH_DRAWS);
    const centre = this.#predict(point, PATH_DRAWS);
    const paths = this.outputs.models.map(({ process }) => simulate(process, cloud, PATHS, random));
    const seen = tabulate(PATHS, (p) => this.#measure(paths.map((matrix) => row(matrix, p))));
    const variances = centre.map((value, k) => average(seen.map((values) => (values[k] - value) ** 2)));
    return { values: this.#predict(point, Infinity), variances };
  }

  /** The design with the best predicted measures, searched from `starts`. `margins` are kept from the limits. */
  #best(starts: number[][], margins: number[], draws: number, random: Stream): number[] {
    const { space } = this.outputs.setting;
    const { failure } = this.outputs;
    const score = (unit: number[]): Score => {
      const [value, ...limits] = this.#predict(space.toPoint(unit), draws);
      const fails = failure?.predict(fromRows([unit])).mean[0] ?? 0;
      return {
        value,
        violation: fails > 0 ? Infinity : sum(limits.map((limit, k) => Math.max(0, limit + margins[k + 1]))),
      };
    };

    const units = starts.flatMap((point) => {
      const unit = space.toUnit(point);
      return [space.snap(unit), space.near(unit, 0.02, random)];
    });
    const effort = { size: 8 + 2 * space.dimension, generations: 10 + 4 * space.dimension, random };
    return space.toPoint(evolve((points) => points.map(score), units, space.cube, effort));
  }

  /** The observations that stand for the runs, after one at the best design. A final one is searched more finely. */
  pseudoRuns(runs: readonly Run[], isFinal: boolean, random: Stream): Run[] {
    const none = this.noise.measures.map(() => 0);
    const good = runs.filter((run) => run.observation).map(({ point }) => point);
    let best = this.#best(good, none, SEARCH_DRAWS, random);
    if (isFinal) {
      const margins = this.observe(best, random).variances.map((v) => this.outputs.setting.safety * Math.sqrt(v));
      best = this.#best(tabulate(8, () => best), margins, Infinity, random);
    }

    const others = runs.map(({ point, observation }) => ({
      point,
      observation: observation && this.observe(point, random),
    }));
    return [{ point: best, observation: this.observe(best, random) }, ...others];
  }

  /** Of the allowed designs that the noise makes of `unit`, the one whose outputs are least known. */
  leastKnownAround(unit: number[]): number[] {
    const { space } = this.outputs.setting;
    const cloud = this.#cloud(space.toPoint(unit), PATH_DRAWS / 4);
    const units = [unit, ...tabulate(cloud.rows, (i) => space.snap(Array.from(row(cloud, i))))];
    const errors = this.outputs.models.map(({ process }) => process.predict(fromRows(units)).variance);
    return units[argMax(units.map((_, i) => sum(errors.map((variance) => variance[i]))))];
  }
}
