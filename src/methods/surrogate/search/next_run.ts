// Where the next run tells most: at the inputs that decide a goal and are least known, at or near the best design.

import { fromRows } from "../../../numerics/matrix.ts";
import type { Stream } from "../../../numerics/random.ts";
import { argMax, sum, tabulate } from "../../../numerics/vector.ts";
import type { RecordedRun } from "../../method.ts";
import type { Learner, Outlook, Standing } from "../learner.ts";
import { type Appraisal, resample } from "../measures/appraisal.ts";
import { needsRuns } from "../measures/goals.ts";
import { casesOf } from "../measures/view.ts";
import { WeightedSample } from "../measures/weighted_sample.ts";
import { caseOf } from "../model/emulator.ts";
import { inputsAround, inputsAtIdleEnds } from "./lookouts.ts";

/** A run to make. */
export type Trial = Pick<RecordedRun, "design" | "inputs" | "level">;

/** The rows of inputs and the designs that a run is chosen among. */
const CANDIDATES = { inputs: 10, lookouts: 24, designs: 4 };
/** Every so many runs one looks for other regions of failure. */
const LOOKOUT_PERIOD = 6;

/** How much of what matters is still in doubt. */
export function ignorance({ appraisal, unit, isNear }: Standing): number {
  return isNear && needsRuns(appraisal.goal) ? appraisal.doubt * appraisal.gain / unit : 0;
}

/** A goal by chance, the likelier the less is known of it. */
function pickStanding({ standings }: Outlook, random: Stream): Standing {
  const weights = Float64Array.from(standings, (standing) => Math.sqrt(Math.min(ignorance(standing), 10)));
  if (!(sum(weights) > 0)) return standings.find(({ appraisal }) => needsRuns(appraisal.goal)) ?? standings[0];
  return standings[resample(weights, 1, () => random.uniform())[0]];
}

/** Inputs by how much they bear on the statistic, or may. */
export function decidingInputs(appraisal: Appraisal, random: Stream): number[][] {
  const { values, weights, above, below } = appraisal.doubted;
  const blur = values.map((value, i) => value < appraisal.summary.statistic ? above[i] : below[i]);
  const influence = appraisal.influence(new WeightedSample(values, weights), blur);
  const places = resample(
    influence.map((share, i) => share * blur[i] + 1e-300),
    CANDIDATES.inputs,
    () => random.uniform(),
  );

  // The draws stay the same through a study, so each is moved a little and no run is ever repeated.
  const { scores, view } = appraisal.survey;
  return places.map((i) => view.emulator.inputMap.fromScores(scores[i].map((z) => z + random.normal() / 20)));
}

/** Designs within the radius of a point, which teach the slopes there. */
function designsNear({ frame }: Learner, point: number[], radius: number, random: Stream): number[][] {
  const space = frame.around(point, radius);
  const unit = space.toUnit(point);
  return tabulate(CANDIDATES.designs, () => {
    const moved = unit.map((u, j) =>
      frame.isContinuous[j] || random.uniform() * unit.length < 1 ? random.uniform() : u
    );
    return frame.map.toDesign(space.toPoint(moved));
  });
}

/** Of these designs with these inputs, the case whose value is least known and whose run is not likely to fail. */
export function leastKnown(
  { survey: { view } }: Appraisal,
  designs: number[][],
  inputs: number[][],
): Omit<Trial, "level"> {
  const cases = casesOf(designs, inputs);
  const { above, below } = view.doubts(cases);
  const failures = view.emulator.failureMargins(cases);
  const best = argMax(above.map((doubt, i) => failures && failures[i] > 0 ? -failures[i] : doubt + below[i]));
  return { design: designs[Math.floor(best / inputs.length)], inputs: inputs[best % inputs.length] };
}

/**
 * The `turn`-th run for an outlook, and the goal that it is for. Runs take turns at the design itself and within
 * `radius` of it, and now and then one looks for another region of failure.
 */
export function trialAt(
  learner: Learner,
  outlook: Outlook,
  turn: number,
  radius: number,
  random: Stream,
): { appraisal: Appraisal; site: Omit<Trial, "level"> } {
  const { appraisal } = pickStanding(outlook, random);
  const isLookout = turn % LOOKOUT_PERIOD === 0 && learner.problem.uncertain.length > 0;
  const idle = isLookout ? inputsAtIdleEnds(learner, outlook, appraisal, []) : undefined;
  if (idle) return { appraisal, site: { design: outlook.design, inputs: idle } };

  const inputs = isLookout ? inputsAround(appraisal, CANDIDATES.lookouts, random) : decidingInputs(appraisal, random);
  const near = turn % 2 === 1 && radius > 0 ? designsNear(learner, outlook.point, radius, random) : [];
  return { appraisal, site: leastKnown(appraisal, [outlook.design, ...near], inputs) };
}

/** The level that removes more doubt for its cost. A fine run gets its coarse twin, which tells their difference. */
export function onLevels(appraisal: Appraisal, site: Omit<Trial, "level">, costs: readonly number[]): Trial[] {
  const { emulator } = appraisal.survey.view;
  const { coarseLevel, finest } = emulator;
  if (coarseLevel === undefined) return [{ ...site, level: finest }];

  const oneCase = fromRows([caseOf(site)]);
  const share = Math.max(0, ...appraisal.goal.quantity.outputs.map((k) => emulator.outputs[k].coarseShare(oneCase)));
  const isCoarseBetter = share / costs[coarseLevel] > 1 / (1 + costs[coarseLevel]);
  const levels = isCoarseBetter ? [coarseLevel] : [coarseLevel, finest];
  return levels.map((level) => ({ ...site, level }));
}
