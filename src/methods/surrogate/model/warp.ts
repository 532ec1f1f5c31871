// Monotone changes of an output's scale, and the choice of the one on which a process explains the runs best.
//
// A margin is mostly a constant less a product of powers. The logarithm of its distance from that constant is then
// nearly linear, however steeply the margin itself falls towards a bound.

import { rangeOf } from "../../../estimators/histogram.ts";
import { argMax, average, clamp, median, tabulate } from "../../../numerics/vector.ts";
import type { GaussianProcess } from "../../../surrogates/gaussian_process.ts";

export type Warp =
  | { kind: "none" }
  /** The logarithm of the distance from `edge`, above which (`side` 1) or below which (-1) all values lie. */
  | { kind: "log"; edge: number; side: number }
  /** Linear within about `width` of the centre, and logarithmic on both sides of that. */
  | { kind: "asinh"; centre: number; width: number };

export const NO_WARP: Warp = { kind: "none" };

/** Predictions beyond this are nonsense, and their squares still have to be finite. */
const MAX_EXPONENT = 100;
/** An edge is tried from this share of the values' spread beyond them, at distances that double. */
const EDGES = { nearest: 0.02, count: 12, refinements: 10 };
/** A warp has to gain this much log-likelihood, as its edge was chosen to. */
const WARP_COST = 3;

export function warped(warp: Warp, value: number): number {
  if (warp.kind === "none") return value;
  if (warp.kind === "asinh") return Math.asinh((value - warp.centre) / warp.width);
  return warp.side * Math.log(warp.side * (value - warp.edge));
}

export function unwarped(warp: Warp, value: number): number {
  if (warp.kind === "none") return value;
  const exponent = clamp(value, -MAX_EXPONENT, MAX_EXPONENT);
  if (warp.kind === "asinh") return warp.centre + warp.width * Math.sinh(exponent);
  return warp.edge + warp.side * Math.exp(warp.side * exponent);
}

function warpSlope(warp: Warp, value: number): number {
  if (warp.kind === "none") return 1;
  return 1 / (warp.kind === "asinh" ? Math.hypot(warp.width, value - warp.centre) : Math.abs(value - warp.edge));
}

export function isWithin(warp: Warp, values: number[]): boolean {
  return warp.kind !== "log" || values.every((value) => warp.side * (value - warp.edge) > 0);
}

/** What the log-likelihood of warped values gains in becoming that of the values, for so many degrees of freedom. */
export function warpMerit(warp: Warp, values: number[], freedom: number): number {
  const jacobian = freedom * average(values.map((value) => Math.log(warpSlope(warp, value))));
  return jacobian - (warp.kind === "none" ? 0 : WARP_COST);
}

/** The likeliest edge on one side, by a scan and then by halving the steps around the best. */
function bestEdge(side: number, end: number, spread: number, meritOf: (warp: Warp) => number): Warp {
  const warpAt = (doublings: number): Warp => ({
    kind: "log",
    side,
    edge: end - side * spread * EDGES.nearest * 2 ** doublings,
  });
  let best = argMax(tabulate(EDGES.count, (k) => meritOf(warpAt(k))));
  for (let round = 1; round <= EDGES.refinements; round++) {
    const trials = [best, Math.max(0, best - 2 ** -round), best + 2 ** -round];
    best = trials[argMax(trials.map((doublings) => meritOf(warpAt(doublings))))];
  }
  return warpAt(best);
}

/** The likeliest warp for the correlations of this process. Each that is tried costs only one triangular solve. */
export function chooseWarp(process: GaussianProcess, values: number[]): Warp {
  const { min, max } = rangeOf(values);
  const centre = median(values);
  const spread = median(values.map((value) => Math.abs(value - centre)));
  if (!(spread > 1e-9 * (max - min))) return NO_WARP;

  const { freedom } = process;
  const meritOf = (warp: Warp): number => {
    const misfit = process.misfitOf(values.map((value) => warped(warp, value)));
    const merit = warpMerit(warp, values, freedom) - freedom / 2 * Math.log(misfit);
    return Number.isNaN(merit) ? -Infinity : merit;
  };
  const warps: Warp[] = [
    NO_WARP,
    bestEdge(1, min, spread, meritOf),
    bestEdge(-1, max, spread, meritOf),
    ...[1, 4].map((factor): Warp => ({ kind: "asinh", centre, width: factor * spread })),
  ];
  if (min > 0 || max < 0) warps.push({ kind: "log", side: Math.sign(min), edge: 0 });
  return warps[argMax(warps.map(meritOf))];
}
