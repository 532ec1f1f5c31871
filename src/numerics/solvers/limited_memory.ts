// Minimization in many variables by limited-memory BFGS (Nocedal, 1980), with steps cut back to a box.

import { addScaled, dot, maxNorm, type Vector } from "../vector.ts";
import { type BoxOptions, lineSearch, type Probe } from "./box_minimizer.ts";
import { type Box, project } from "./smooth_function.ts";

/** The steps whose changes of gradient stand for the curvature. */
const MEMORY = 12;

/** The quasi-Newton step, by the two-loop recursion. The newest pair comes first. */
function direction(gradient: number[], pairs: { step: number[]; change: number[] }[]): number[] {
  let move = gradient.map((g) => -g);
  const shares = pairs.map(({ step, change }) => {
    const share = dot(step, move) / dot(step, change);
    move = addScaled(move, -share, change);
    return share;
  });
  const [newest] = pairs;
  const size = newest ? dot(newest.step, newest.change) / dot(newest.change, newest.change) : 1;
  return pairs.reduceRight(
    (sum, { step, change }, k) => addScaled(sum, shares[k] - dot(change, sum) / dot(step, change), step),
    move.map((value) => value * size),
  );
}

/** A point of lower value, after at most `maxIterations` steps. Each costs a gradient and a few passes over it. */
export function minimizeLarge(
  probe: (x: number[]) => Probe,
  start: Vector,
  box: Box,
  { tolerance, maxIterations = 100, maxStep = Infinity }: BoxOptions,
): { x: number[]; value: number } {
  const pairs: { step: number[]; change: number[] }[] = [];
  let x = project(start, box);
  let here = probe(x);
  let previous: { x: number[]; gradient: number[] } | undefined;
  let slow = 0;
  for (let iteration = 0; iteration < maxIterations && slow < 3; iteration++) {
    const isHeld = (g: number, i: number): boolean => g > 0 ? x[i] <= box.lower[i] : x[i] >= box.upper[i];
    const gradient = Array.from(here.derivatives().gradient, (g, i) => isHeld(g, i) ? 0 : g);
    if (previous) {
      const step = addScaled(x, -1, previous.x);
      const change = addScaled(gradient, -1, previous.gradient);
      if (dot(step, change) > 0) pairs.unshift({ step, change });
      pairs.splice(MEMORY);
    }
    previous = { x, gradient };
    const step = direction(gradient, pairs);
    const length = Math.min(1, maxStep / maxNorm(step));
    const next = lineSearch(probe, { x, value: here.value, gradient }, step, length, box);
    if (!next) break;
    slow = here.value - next.here.value > tolerance ? 0 : slow + 1;
    ({ x, here } = next);
  }
  return { x, value: here.value };
}
