// The runs before the first fit, and the coarse level that they show to be worth its cost.

import { latinHypercube } from "../../../numerics/designs.ts";
import type { Stream } from "../../../numerics/random.ts";
import { argMax, clamp, tabulate } from "../../../numerics/vector.ts";
import type { Space } from "../../space.ts";
import type { Learner } from "../learner.ts";
import { indexOf } from "../measures/weighted_sample.ts";
import type { Emulator } from "../model/emulator.ts";
import { LEAST_EXPLAINED, relation } from "../model/output_model.ts";
import type { Trial } from "./next_run.ts";

/** Each score is spread evenly over at least this much on each side, which is the normal law's own spread. */
const LEAST_REACH = Math.sqrt(3);
/** A level that costs more than this share of the finest saves too little. */
export const DEAREST_COARSE = 0.6;

/** Spread over the space, and over the inputs about as far as the farthest tail. With a `start`, that design is first. */
export function firstSites(
  learner: Learner,
  space: Space,
  count: number,
  start: number[] | undefined,
  random: Stream,
): Omit<Trial, "level">[] {
  const { frame, goals, emulator, problem } = learner;
  const inputs = problem.uncertain.length;
  const farthest = Math.max(2, ...goals.map(({ kind, tail }) => kind === "extreme" ? 3 : indexOf(tail)));
  const reach = clamp(farthest * Math.sqrt(3 / inputs), LEAST_REACH, farthest + 0.5);

  const rows = latinHypercube(count, frame.dimension + inputs, random);
  const shares = rows.map((line) => line.slice(0, frame.dimension));
  const isWhole = frame.isBounded && frame.map.allowed && space.allows(frame.map.allowed.anchor);
  const units = isWhole ? space.fromUniforms(shares, random) : shares.map((share) => space.fromUniform(share));
  return rows.map((line, i) => ({
    design: frame.map.toDesign(i === 0 && start ? start : space.toPoint(units[i])),
    inputs: emulator.inputMap.fromScores(line.slice(frame.dimension).map((u) => reach * (2 * u - 1))),
  }));
}

/** The most of any output's variance that a level explains, in the runs that it shares with the finest. */
function explainedBy(emulator: Emulator, level: number): number {
  const fine = emulator.successes(emulator.finest);
  const pairs = emulator.twinsOf(fine, level).flatMap((twin, i) => twin ? [[twin, fine[i].outputs!]] : []);
  const shares = emulator.outputs.map((_, k) =>
    relation(pairs.map(([a]) => a[k]), pairs.map(([, b]) => b[k])).explained
  );
  return Math.max(0, ...shares);
}

/** The level whose cost and whose unexplained error add up to the least, if any correlates. */
export function bestCoarseLevel(emulator: Emulator, costs: readonly number[]): number | undefined {
  const merits = tabulate(emulator.finest, (level) => {
    const explained = costs[level] <= DEAREST_COARSE ? explainedBy(emulator, level) : 0;
    return explained >= LEAST_EXPLAINED ? -costs[level] - Math.sqrt(Math.max(0, 1 - explained)) : -Infinity;
  });
  const best = argMax(merits);
  return merits[best] > -Infinity ? best : undefined;
}
