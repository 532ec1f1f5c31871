// Steps to wherever in the whole space the best design may be, and the choice of the design at which they end.

import type { Stream } from "../../../numerics/random.ts";
import type { Learner, Outlook } from "../learner.ts";
import { bestAmong, bestOfValues, descend, evolveOver, type Program, valuesAt } from "./best_design.ts";
import { leaning } from "./leaning.ts";
import { RADIUS } from "./local_steps.ts";
import { ignorance } from "./next_run.ts";

/** A step counts a design as better than predicted by this many standard deviations. */
const OPTIMISM = 2;
/** The steps are calm when so many in a row stay in one region, and leave less than this in doubt. */
const CALM = { steps: 6, ignorance: 0.03 };
const REMEMBERED = 8;

export class GlobalSteps {
  /** The points of the latest steps, each in a region of its own. */
  visited: number[][] = [];
  #calmSteps = 0;

  constructor(readonly learner: Learner, readonly start: number[]) {}

  get isCalm(): boolean {
    return this.#calmSteps >= CALM.steps;
  }

  #bestAnywhere(program: Program, from: number[], random: Stream): number[] {
    const { frame } = this.learner;
    const space = frame.around(from, 1);
    const found = evolveOver(program, frame, space, [from, ...this.visited], 4, random);
    return bestAmong(program, frame, [found, from].map((start) => descend(program, frame, space, start)));
  }

  step(outlook: Outlook, random: Stream): number[] {
    const { frame } = this.learner;
    const hopeful = this.learner.program(outlook, outlook.standings.map(() => 0));
    outlook.standings.forEach((standing, k) => hopeful.forecasts[k] = leaning(standing, -OPTIMISM, random));
    const point = this.#bestAnywhere(hopeful, outlook.point, random);

    const isCalm = frame.distance(point, outlook.point) < RADIUS.least &&
      Math.max(...outlook.standings.map(ignorance)) < CALM.ignorance;
    this.#calmSteps = isCalm ? this.#calmSteps + 1 : 0;
    const others = this.visited.filter((other) => frame.distance(other, point) > RADIUS.least);
    this.visited = [point, ...others].slice(0, REMEMBERED);
    return point;
  }

  /** The best point that the runs bear out, with doubt counting against each. */
  best(outlook: Outlook, random: Stream): number[] {
    const { learner } = this;
    const { frame } = learner;
    const program = learner.program(outlook, outlook.standings.map(() => 0));
    const points = [this.#bestAnywhere(program, outlook.point, random), ...this.visited, this.start];
    // Each rival is a step short of its own best, so it is judged after that step.
    const stepped = points.map((point) => learner.outlookAt(point)).map((rival) => {
      const own = learner.program(rival, rival.standings.map(({ appraisal }) => appraisal.doubt * appraisal.gain));
      const point = descend(own, frame, frame.around(rival.point, RADIUS.least), rival.point);
      return { point, values: valuesAt(own, [frame.map.toDesign(point)])[0] };
    });
    return stepped[bestOfValues(program, stepped.map(({ values }) => values))].point;
  }
}
