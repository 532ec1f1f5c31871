// Uniform draws from a part of the unit cube that may be far too small to be hit by chance, such as a simplex.
//
// Each step picks a line through the last point and draws along it, shrinking the line towards that point after each
// miss (Smith, 1984; Neal, 2003).

import type { Stream } from "../numerics/random.ts";
import { addScaled } from "../numerics/vector.ts";

/** After this many misses the line is a millionth of the cube, and the part is taken to have no width along it. */
const MISSES = 20;
/**
 * For each dimension: the least steps between two draws, those before the first, and those of a whole walk. Many draws
 * cover the part even if each is near the last, but a few do so only if they are far apart.
 */
const STEPS = { each: 2, first: 8, whole: 200 };

function stepFrom(point: number[], isInside: (point: number[]) => boolean, random: Stream): number[] {
  // Along an axis a walk gets out of a corner, and along any direction it follows a thin, slanting part.
  const axis = random.uniform() < 0.5 ? random.below(point.length) : undefined;
  const direction = point.map((_, j) => axis === undefined ? random.normal() : Number(j === axis));
  const ends = point.flatMap((x, j) => direction[j] === 0 ? [] : [[-x / direction[j], (1 - x) / direction[j]]]);
  let low = Math.max(...ends.map((pair) => Math.min(...pair)));
  let high = Math.min(...ends.map((pair) => Math.max(...pair)));
  for (let miss = 0; miss < MISSES && low < high; miss++) {
    const length = low + (high - low) * random.uniform();
    const trial = addScaled(point, length, direction);
    if (isInside(trial)) return trial;
    if (length < 0) low = length;
    else high = length;
  }
  return point;
}

/** A function that gives one of about `count` draws after another, or undefined if the part has no volume to walk in. */
export function walkInside(
  isInside: (point: number[]) => boolean,
  start: number[],
  count: number,
  random: Stream,
): () => number[] | undefined {
  const between = Math.max(STEPS.each, Math.ceil(STEPS.whole / count));
  let point = start;
  let isStuck = false;
  return () => {
    if (isStuck) return undefined;
    const steps = (point === start ? Math.max(STEPS.first, between) : between) * point.length;
    for (let step = 0; step < steps; step++) point = stepFrom(point, isInside, random);
    isStuck = point === start;
    return isStuck ? undefined : point;
  };
}
