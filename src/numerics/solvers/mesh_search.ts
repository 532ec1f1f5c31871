// Mesh adaptive direct search in the unit cube, for any number of objectives, with a progressive barrier (Audet and
// Dennis, 2009). Every point that no other dominates keeps a frame size of its own, and the widest frames are polled.

import type { Stream } from "../random.ts";
import { clamp, dot, maxNorm, tabulate } from "../vector.ts";

/** Objectives to minimize, and how far the limits are broken. An infinite violation rules a point out. */
export interface Outcome {
  values: number[];
  violation: number;
}

export interface Trial extends Outcome {
  point: number[];
}

type Entry = Trial & { frame: number };

/** Whether no value of `a` is above that of `b`. */
export function isNoWorse(a: readonly number[], b: readonly number[]): boolean {
  for (let k = 0; k < a.length; k++) if (a[k] > b[k]) return false;
  return true;
}

/** The list with the entry added and those that it dominates taken out; the same list if the entry is no gain. */
function admit(list: Entry[], entry: Entry): Entry[] {
  const covers = (a: Entry, b: Entry): boolean => a.violation <= b.violation && isNoWorse(a.values, b.values);
  return list.some((other) => covers(other, entry)) ? list : [...list.filter((other) => !covers(entry, other)), entry];
}

/** Steps of the frame's size along a random orthogonal basis and its opposite, rounded to the mesh. */
function poll({ point, frame }: Entry, random: Stream): number[][] {
  const v = point.map(() => random.normal()), square = dot(v, v), mesh = frame * frame;
  return v.flatMap((_, i) => {
    const direction = v.map((x, j) => Number(i === j) - 2 * v[i] * x / square),
      steps = frame / mesh / maxNorm(direction);
    return [1, -1].map((sign) => point.map((x, j) => clamp(x + sign * mesh * Math.round(steps * direction[j]), 0, 1)));
  });
}

const FIRST_FRAME = 1 / 8, LEAST_FRAME = 1e-7;
/** This many feasible points are polled at once. */
const CENTRES = 6;

/** The feasible points that no other dominates or, if there are none, the least infeasible one. */
export function meshSearch(
  evaluate: (points: number[][]) => Outcome[],
  starts: number[][],
  { evaluations, random }: { evaluations: number; random: Stream },
): Trial[] {
  let feasible: Entry[] = [], infeasible: Entry[] = [], barrier = Number.MAX_VALUE, spent = 0;
  const tryAll = (points: number[][], frame: number): Entry[] => {
    const entries = evaluate(points).map((outcome, i) => ({ ...outcome, point: points[i], frame }));
    spent += points.length;
    for (const entry of entries) {
      if (entry.violation === 0) feasible = admit(feasible, entry);
      else if (entry.violation <= barrier) infeasible = admit(infeasible, entry);
    }
    return entries;
  };
  tryAll(starts, FIRST_FRAME);
  const isOpen = ({ frame }: Entry): boolean => frame > LEAST_FRAME;
  while (spent < evaluations) {
    const widest = feasible.filter(isOpen).map((entry) => ({ entry, key: entry.frame * (1 + random.uniform()) }))
      .sort((a, b) => b.key - a.key).slice(0, CENTRES).map(({ entry }) => entry);
    // The most promising infeasible point is the one nearest the barrier, until a feasible point has to be found at
    // all.
    const outside = infeasible.filter(isOpen).sort((a, b) => a.violation - b.violation).at(
      feasible.length > 0 ? -1 : 0,
    );
    if (widest.length === 0 && !outside) break;
    for (const centre of outside ? [...widest, outside] : widest) {
      const trials = tryAll(poll(centre, random), centre.frame);
      const better = trials.filter(({ values, violation }) =>
        violation <= centre.violation && isNoWorse(values, centre.values) &&
        (violation < centre.violation || !isNoWorse(centre.values, values))
      );
      for (const entry of better) entry.frame = Math.min(1 / 2, 2 * centre.frame);
      if (better.length > 0) continue;
      centre.frame /= 2;
      if (centre !== outside) continue;
      const below = infeasible.filter(({ violation }) => violation < centre.violation);
      const improves = trials.some(({ violation }) => violation < centre.violation) && below.length > 0;
      barrier = improves ? maxNorm(tabulate(below.length, (i) => below[i].violation)) : centre.violation;
      infeasible = infeasible.filter(({ violation }) => violation <= barrier);
    }
  }
  return feasible.length > 0 ? feasible : infeasible.sort((a, b) => a.violation - b.violation).slice(0, 1);
}
