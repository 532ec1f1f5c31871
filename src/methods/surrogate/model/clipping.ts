// An output that is clipped at 0, as an excess is. Its other runs show a smooth function, which goes on beyond the clip
// and so says how far a run is from leaving it.

import { fromRows, toRows } from "../../../numerics/matrix.ts";
import type { Observations } from "./output_fit.ts";

/** The sign of the values that are not 0. */
export type Clip = 1 | -1;

/** So many zeros show a clip, if there are so many other values, and nearly all of those differ. */
const LEAST = { zeros: 3, others: 4, distinctShare: 0.9 };

export function clipOf(values: number[]): Clip | undefined {
  const others = values.filter((value) => value !== 0);
  const isContinuous = new Set(others).size >= Math.max(LEAST.others, LEAST.distinctShare * others.length);
  if (!isContinuous || values.length - others.length < LEAST.zeros) return undefined;
  return ([1, -1] as const).find((sign) => others.every((value) => sign * value > 0));
}

export function clipped(clip: Clip, value: number): number {
  return clip * value > 0 ? value : 0;
}

export function offClip({ cases, values }: Observations): Observations {
  const kept = toRows(cases).filter((_, i) => values[i] !== 0);
  return { cases: fromRows(kept), values: values.filter((value) => value !== 0), isClipped: true };
}

/** A value on the clip stands for any beyond it, so it gives way to a prediction that lies there. */
export function unclipped(clip: Clip, value: number, predicted: number): number {
  return value === 0 && clipped(clip, predicted) === 0 ? predicted : value;
}
