// What the runs so far say of every design's measures: centres for searching, and boxes for comparing.

import { fromRows, type Matrix, row, rowRange } from "../../numerics/matrix.ts";
import type { Outcome } from "../../numerics/solvers/mesh_search.ts";
import { argMax, maxNorm, sum, tabulate } from "../../numerics/vector.ts";
import type { Measure } from "../../problem/measures.ts";
import type { GaussianProcess } from "../../surrogates/gaussian_process.ts";
import type { Bounds } from "./boxes.ts";
import { predictorOver, predictWithErrors } from "./coupled_model.ts";
import { halfWidth, refinementCriterion, statistic } from "./measure_bounds.ts";

/** One entry of a box: sign (measure - bound), of one output. */
export interface Goal {
  measure: Measure;
  output: number;
  sign: number;
  bound: number;
}

export class Surrogate {
  /** `draws` are the scaled uncertain inputs; any aligned 2^k of them are evenly spread. The objectives' goals come first. */
  constructor(
    readonly processes: GaussianProcess[],
    readonly failure: GaussianProcess | undefined,
    readonly goals: Goal[],
    readonly objectives: number,
    readonly draws: Matrix,
  ) {}

  /** A function that gives the centre of each design's box, from some of the draws. */
  centres(count: number, first: number = 0): (designs: number[][]) => number[][] {
    const predictors = this.processes.map((process) => predictorOver(process, this.#part(count, first)));
    return (designs) => {
      const at = fromRows(designs), predicted = predictors.map((predict) => predict(at));
      return designs.map((_, i) =>
        this.goals.map(({ measure, output, sign, bound }) =>
          sign * (statistic(measure, row(predicted[output], i)) - bound)
        )
      );
    };
  }

  #part(count: number, first: number): Matrix {
    const from = first % this.draws.rows;
    return rowRange(this.draws, from, from + count);
  }

  /** For a search: each limit is kept `margins` inside its bound and counts in `units`. A likely failure breaks a limit. */
  outcomes(count: number, margins: number[], units: number[]): (designs: number[][]) => Outcome[] {
    const centres = this.centres(count), { objectives } = this;
    return (designs) => {
      const fails = this.failure?.predict(fromRows(designs)).mean;
      return centres(designs).map((centre, i) => {
        const excesses = centre.map((value, k) =>
          (Math.max(0, value + margins[k]) + 1000 * Math.max(0, value)) / units[k]
        );
        return {
          values: centre.slice(0, objectives),
          violation: sum(excesses.slice(objectives)) + (fails && fails[i] > 0 ? 1e6 * (1 + fails[i]) : 0),
        };
      });
    };
  }

  /** The half-widths of one design's box. */
  widths(design: number[], count: number): number[] {
    const predicted = this.processes.map((process) => predictWithErrors(process, design, this.#part(count, 0)));
    return this.goals.map(({ measure, output }) =>
      halfWidth(measure, predicted[output].values, predicted[output].errors)
    );
  }

  /** Boxes from all the draws, widened by the most that a quarter of the draws differs, for the error of the integrals. */
  finalBoxes(designs: number[][], errorDraws: number): Bounds[] {
    const { rows } = this.draws,
      quarters = tabulate(rows < 4 ? 0 : 4, (q) => this.centres(rows / 4, q * rows / 4)(designs));
    return this.centres(rows)(designs).map((centre, i) => ({
      centre,
      halfWidth: this.widths(designs[i], errorDraws).map((width, k) =>
        width + maxNorm(quarters.map((part) => part[i][k] - centre[k]))
      ),
    }));
  }

  /** The place of the draw, of `count` from `first`, at which a run helps this design most (equation 5). */
  bestDraw(design: number[], weights: number[], count: number, first: number): number {
    const part = this.#part(count, first), total = new Float64Array(part.rows);
    const predicted = this.processes.map((process) => predictWithErrors(process, design, part));
    this.goals.forEach(({ measure, output }, k) => {
      const criterion = refinementCriterion(measure, predicted[output].values, predicted[output].errors),
        most = maxNorm(criterion);
      if (most > 0) criterion.forEach((value, i) => total[i] += weights[k] * value / most);
    });
    return first % this.draws.rows + argMax(total);
  }

  /** The surrogate if a run at this point of the coupled space gives just what is predicted. */
  supposing(point: number[]): Surrogate {
    const processes = this.processes.map((process) =>
      process.withPoint(point, process.predict(fromRows([point])).mean[0])
    );
    return new Surrogate(processes, this.failure, this.goals, this.objectives, this.draws);
  }
}
