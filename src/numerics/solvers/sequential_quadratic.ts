// Small smooth programs with inequality constraints, by sequential quadratic programming with exact Hessians.
// The tolerances suppose that variables and functions vary by about 1 over the box.

import { addOuterProduct, type Matrix } from "../matrix.ts";
import { addScaled, dot, maxNorm, tabulate, type Vector } from "../vector.ts";
import { type HalfSpace, type QuadraticSolution, solveQuadraticProgram } from "./quadratic_program.ts";
import { type Box, convexFactor, type Derivatives, project, type SmoothFunction } from "./smooth_function.ts";

/** Minimize `objective` within a finite box, with every constraint at most 0. */
export interface SmoothProgram {
  objective: SmoothFunction;
  constraints: readonly SmoothFunction[];
  box: Box;
}

/** A local minimizer, and a multiplier for each constraint. */
export interface ProgramSolution {
  x: number[];
  multipliers: number[];
}

/**
 * The factor of a definite matrix that agrees with the Lagrangian's Hessian along the active constraints. Curvature
 * added across them does not change the step, so it is tried before a shift, which would slow convergence.
 */
function lagrangianFactor(objective: Derivatives, parts: Derivatives[], normals: Vector[], weights: number[]): Matrix {
  const { hessian, gradient } = objective;
  parts.forEach((part, k) => {
    if (weights[k] > 0) {
      for (let i = 0; i < hessian.data.length; i++) hessian.data[i] += weights[k] * part.hessian.data[i];
    }
  });
  const size = maxNorm(hessian.data);
  normals.forEach((normal, k) => {
    if (weights[k] > 0) addOuterProduct(hessian, 10 * size / dot(normal, normal), normal);
  });
  return convexFactor(hessian, 1e-12 * size + 1e-6 * maxNorm(gradient) + 1e-30);
}

/** A local minimizer, from a start that is feasible or nearly so. */
export function solveProgram({ objective, constraints, box }: SmoothProgram, start: Vector): ProgramSolution {
  const n = start.length;
  const m = constraints.length;
  const faces = tabulate(2 * n, (k) => tabulate(n, (i) => i !== k >> 1 ? 0 : k % 2 ? 1 : -1));
  const valuesAt = (x: Vector): number[] => constraints.map((constraint) => constraint.value(x));
  let x = project(start, box);
  let values = valuesAt(x);
  let weights = tabulate(m + 2 * n, () => 0);
  let penalties = values.map(() => 0);
  const violation = (of: number[]): number => dot(penalties, of.map((value) => Math.max(0, value)));

  for (let iteration = 0; iteration < 60; iteration++) {
    const here = objective.derivatives(x);
    const parts = constraints.map((constraint) => constraint.derivatives(x));
    const normals = [...parts.map((part) => part.gradient), ...faces];
    const factor = lagrangianFactor(here, parts, normals, weights);
    const stepFor = (levels: number[]): QuadraticSolution | undefined => {
      const room = (k: number): number => k % 2 ? box.upper[k >> 1] - x[k >> 1] : x[k >> 1] - box.lower[k >> 1];
      const halfSpaces = normals.map((normal, k): HalfSpace => ({ normal, bound: k < m ? -levels[k] : room(k - m) }));
      return solveQuadraticProgram(factor, here.gradient, halfSpaces);
    };
    // Where the linearized constraints conflict, ask for less of the violation to be removed.
    let step: QuadraticSolution | undefined;
    let share = 1;
    for (share of [1, 0.3, 0.03, 0]) if ((step = stepFor(values.map((c) => c > 0 ? share * c : c)))) break;
    if (!step) break;
    const move = step.x;
    weights = step.multipliers;
    penalties = penalties.map((old, k) => Math.max(2 * weights[k], old / 2 + weights[k]) + 1e-12);
    const merit = objective.value(x) + violation(values);
    const slope = dot(here.gradient, move) - share * violation(values);
    const tryStep = (length: number, along: number[]): boolean => {
      const next = project(addScaled(x, length, along), box);
      const nextValues = valuesAt(next);
      if (!(objective.value(next) + violation(nextValues) <= merit + 1e-4 * length * slope + 1e-15)) return false;
      [x, values] = [next, nextValues];
      return true;
    };
    let accepted = tryStep(1, move);
    if (!accepted && m > 0) {
      // A second-order correction bends the step around curved constraints, where the merit would refuse it.
      const corrected = stepFor(valuesAt(addScaled(x, 1, move)).map((c, k) => c - dot(normals[k], move)));
      accepted = corrected !== undefined && tryStep(1, corrected.x);
    }
    for (let length = 0.5; !accepted && length > 1e-6; length *= 0.4) accepted = tryStep(length, move);
    if (!accepted || maxNorm(move) < 1e-8 || -slope < 1e-15) break;
  }
  // Round-off must not leave a variable a hair inside the bound that holds it.
  x = x.map((v, i) => v - box.lower[i] < 1e-10 ? box.lower[i] : box.upper[i] - v < 1e-10 ? box.upper[i] : v);
  return { x, multipliers: weights.slice(0, m) };
}
