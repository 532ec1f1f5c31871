// Local minimization within bounds: projected Newton steps (Bertsekas, 1982), with BFGS where no Hessian is given.

import { solveFactored } from "../linear_algebra.ts";
import { addOuterProduct, addToDiagonal, type Matrix, times, zeros } from "../matrix.ts";
import { addScaled, dot, maxNorm, norm, tabulate, type Vector } from "../vector.ts";
import { type Box, convexFactor, project } from "./smooth_function.ts";

/** A value, and its derivatives on request. A value that is not finite makes the search step back. */
export interface Probe {
  value: number;
  derivatives(): { gradient: Vector; hessian?: Matrix };
}

/** When to stop. */
export interface BoxOptions {
  /** Stop once a step promises to lower the value by no more than this. */
  tolerance: number;
  maxIterations?: number;
  /** The most that one step may move any coordinate. */
  maxStep?: number;
}

/** The Newton direction in the coordinates that are not held at a bound. */
function direction(x: number[], gradient: Vector, hessian: Matrix, { lower, upper }: Box): number[] {
  const pushedOut = (i: number, move: number): boolean => move < 0 ? x[i] <= lower[i] : move > 0 && x[i] >= upper[i];
  let free = tabulate(x.length, (i) => i).filter((i) => !pushedOut(i, -gradient[i]));
  for (;;) {
    const block = zeros(free.length, free.length);
    const step = x.map(() => 0);
    const from = hessian.data;
    const to = block.data;
    let at = 0;
    for (let a = 0; a < free.length; a++) {
      const first = free[a] * x.length;
      for (let b = 0; b < free.length; b++) to[at++] = from[first + free[b]];
    }
    const descent = free.map((i) => -gradient[i]);
    const factor = convexFactor(block, 1e-13 * maxNorm(block.data) + 1e-12 * maxNorm(descent));
    solveFactored(factor, descent).forEach((move, a) => step[free[a]] = move);
    const stillFree = free.filter((i) => !pushedOut(i, step[i]));
    if (stillFree.length === free.length) return step;
    free = stillFree;
  }
}

/** The BFGS update, damped as Powell proposed so that the matrix stays definite. */
export function updateCurvature(curvature: Matrix, step: number[], change: number[]): void {
  const predicted = times(curvature, step);
  const expected = dot(step, predicted);
  const seen = dot(step, change);
  if (!(expected > 0)) return;
  const share = seen >= 0.2 * expected ? 1 : 0.8 * expected / (expected - seen);
  const damped = change.map((value, i) => share * value + (1 - share) * predicted[i]);
  addOuterProduct(curvature, -1 / expected, predicted);
  addOuterProduct(curvature, 1 / dot(step, damped), damped);
}

/** The first point, going back along the step from this length, at which the value falls enough. */
export function lineSearch(
  probe: (x: number[]) => Probe,
  from: { x: number[]; value: number; gradient: Vector },
  step: number[],
  length: number,
  box: Box,
): { x: number[]; here: Probe } | undefined {
  for (let tries = 0; tries < 20; tries++, length *= 0.3) {
    const x = project(addScaled(from.x, length, step), box);
    const here = probe(x);
    if (here.value < from.value + 1e-4 * Math.min(0, dot(from.gradient, addScaled(x, -1, from.x)))) return { x, here };
  }
}

/** A local minimum of `probe` within the box, from `start`. */
export function minimizeInBox(
  probe: (x: number[]) => Probe,
  start: Vector,
  box: Box,
  { tolerance, maxIterations = 100, maxStep = Infinity }: BoxOptions,
): { x: number[]; value: number } {
  const n = start.length;
  let x = project(start, box);
  let here = probe(x);
  let curvature = zeros(n, n);
  let previous: { x: number[]; gradient: Vector } | undefined;
  for (let iteration = 0; iteration < maxIterations && Number.isFinite(here.value); iteration++) {
    const { gradient, hessian } = here.derivatives();
    if (hessian) curvature = hessian;
    else if (!previous) addToDiagonal(curvature, norm(gradient));
    else {
      const moved = addScaled(x, -1, previous.x);
      const change = addScaled(gradient, -1, previous.gradient);
      const seen = dot(moved, change);
      if (iteration === 1 && seen > 0) curvature = addToDiagonal(zeros(n, n), seen / dot(moved, moved));
      updateCurvature(curvature, moved, change);
    }
    previous = { x, gradient };
    const step = direction(x, gradient, curvature, box);
    if (!(-dot(gradient, step) > tolerance)) break;
    const next = lineSearch(probe, { x, value: here.value, gradient }, step, Math.min(1, maxStep / maxNorm(step)), box);
    if (!next) break;
    ({ x, here } = next);
  }
  return { x, value: here.value };
}
