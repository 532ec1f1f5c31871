// An output that is clipped at a constant, as an excess is at 0. Its other runs show a smooth function, which goes on
// beyond the clip and so says how far a run is from leaving it.

import { rangeOf } from "../../../estimators/histogram.ts";
import { fromRows, toRows } from "../../../numerics/matrix.ts";
import type { Observations } from "./output_fit.ts";

export interface Clip {
  value: number;
  /** 1 if the other values lie above it, and -1 if below. */
  side: number;
}

/** So many equal values at one end show a clip, if at least `others` distinct values lie off it. */
const LEAST = { equal: 3, others: 4 };

export function clipOf(values: number[]): Clip | undefined {
  const { min, max } = rangeOf(values);
  return [{ value: min, side: 1 }, { value: max, side: -1 }].find((clip) => {
    const others = values.filter((value) => value !== clip.value);
    const distinct = new Set(others).size;
    // An output of the design alone repeats its values too, but not only at one end.
    const isContinuous = distinct >= LEAST.others && distinct === others.length;
    return values.length - others.length >= LEAST.equal && isContinuous;
  });
}

export function clipped(clip: Clip | undefined, value: number): number {
  return clip && clip.side * (value - clip.value) < 0 ? clip.value : value;
}

export function only({ cases, values }: Observations, isKept: boolean[]): Observations {
  return { cases: fromRows(toRows(cases).filter((_, i) => isKept[i])), values: values.filter((_, i) => isKept[i]) };
}
