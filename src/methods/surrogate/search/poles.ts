// Bounds on which the model has a pole, as a stress has where a thickness is 0. Runs there fail or explode, and teach
// nothing about any design worth having.

import { rangeOf } from "../../../estimators/histogram.ts";
import type { RecordedRun } from "../../method.ts";
import type { Clearance, Frame } from "./frame.ts";

export interface Pole extends Clearance {
  /** The runs on the bound. */
  runs: RecordedRun[];
}

/** A run has exploded if it is this many times further from the runs off the bounds than they are from each other. */
const EXPLOSION = 1e3;
/** The search comes this many times nearer to a pole than the nearest sound run is. */
const APPROACH = 3;
/** A run within this share of the range from a bound is on it. */
const ON_BOUND = 1e-9;

/** Whether a run succeeded with outputs of about the size of those of `inner`. */
function soundnessBeside(inner: RecordedRun[]): (run: RecordedRun) => boolean {
  const ranges = inner[0].outputs!.map((_, k) => rangeOf(inner.map(({ outputs }) => outputs![k])));
  const isUsual = (value: number, k: number): boolean => {
    const { min, max } = ranges[k];
    return min === max || Math.max(min - value, value - max) <= EXPLOSION * (max - min);
  };
  return ({ outputs }) => outputs?.every(isUsual) ?? false;
}

/** The bounds that have had runs, none of them sound. */
export function polesOf(frame: Frame, runs: readonly RecordedRun[]): Pole[] {
  const points = runs.map(({ design }) => frame.map.toPoint(design));
  const bounds = frame.map.axes.flatMap(({ min, max }, axis) => {
    const ends = [{ inward: 1, end: min }, { inward: -1, end: max }];
    return ends.filter(({ end }) => frame.isContinuous[axis] && Number.isFinite(end)).map(({ inward, end }) => {
      const gaps = points.map((point) => inward * (point[axis] - end));
      return { axis, inward, gaps, isOn: gaps.map((gap) => gap <= ON_BOUND * frame.ranges[axis]) };
    });
  });

  const inner = runs.filter(({ outputs }, i) => outputs && !bounds.some(({ isOn }) => isOn[i]));
  if (inner.length < 3) return [];
  const isSound = runs.map(soundnessBeside(inner));
  return bounds.flatMap(({ axis, inward, gaps, isOn }) => {
    const own = runs.filter((_, i) => isOn[i]);
    if (own.length === 0 || isOn.some((on, i) => on && isSound[i])) return [];
    return [{ axis, inward, clearance: rangeOf(gaps.filter((_, i) => isSound[i])).min / APPROACH, runs: own }];
  });
}
