// Constrained minimization in the unit cube from values alone: sequential quadratic programming on finite
// differences, with a BFGS matrix. Where the constraints cannot all be met, it makes the worst violation least.

import { identity, mapEntries, type Matrix, zeros } from "../matrix.ts";
import { addScaled, clamp, dot, maxNorm, norm, sum, tabulate } from "../vector.ts";
import { updateCurvature } from "./box_minimizer.ts";
import { solveQuadraticProgram } from "./quadratic_program.ts";
import { convexFactor } from "./smooth_function.ts";

/** For each point: the objective, then the constraints, which have to be at most 0. */
export type ValuesAt = (points: number[][]) => number[][];

/** Wide enough for the round-off of a Gaussian process, which is far above that of a formula. */
const DIFFERENCE = 1e-4;
/** The price of a unit of violation, with every function scaled to a slope of 1. No multiplier is larger. */
const ELASTIC_PRICE = 1e3;
/** The shares of a step that are tried if the whole is refused: a few, and if those fail some far shorter ones. */
const BACKTRACKS = [[0.5, 0.2, 0.05], [1e-2, 2e-3, 4e-4, 5e-5]];

/** A thorough descent also follows a narrow valley, at several times the cost. */
export const DESCENTS = {
  quick: { iterations: 6, leastStep: 1e-5, isCentral: false },
  thorough: { iterations: 40, leastStep: 1e-6, isCentral: true },
};
export type Descent = typeof DESCENTS.quick;

interface Step {
  move: number[];
  multipliers: number[];
}

function gradientsAt(valuesAt: ValuesAt, x: number[], here: number[], { isCentral }: Descent): number[][] {
  const inward = x.map((value) => value > 0.5 ? -DIFFERENCE : DIFFERENCE);
  const ahead = valuesAt(x.map((value, j) => x.with(j, value + inward[j])));
  const outward = x.map((value, j) => isCentral ? clamp(value - inward[j], 0, 1) - value : 0);
  const behind = isCentral ? valuesAt(x.map((value, j) => x.with(j, value + outward[j]))) : x.map(() => here);
  return here.map((_, k) => x.map((_, j) => (ahead[j][k] - behind[j][k]) / (inward[j] - outward[j]) || 0));
}

/** The last unknown of the quadratic program is the violation that it leaves. */
function elasticStep(x: number[], values: number[], gradients: number[][], curvature: Matrix): Step | undefined {
  const n = x.length;
  const none = tabulate(n + 1, () => 0);
  const hessian = mapEntries(
    zeros(n + 1, n + 1),
    (_, j, i) => i < n && j < n ? curvature.data[i * n + j] : Number(i === j),
  );
  const rows = gradients.slice(1).map((gradient, k) => ({ normal: [...gradient, -1], bound: -values[k + 1] }));
  const faces = x.flatMap((value, j) => [
    { normal: none.with(j, 1), bound: 1 - value },
    { normal: none.with(j, -1), bound: value },
  ]);
  const halfSpaces = [...rows, ...faces, { normal: none.with(n, -1), bound: 0 }];
  const solution = solveQuadraticProgram(convexFactor(hessian, 1e-6), [...gradients[0], ELASTIC_PRICE], halfSpaces);
  return solution && { move: solution.x.slice(0, n), multipliers: solution.multipliers.slice(0, rows.length) };
}

function lagrangianGradient([objective, ...constraints]: number[][], multipliers: number[]): number[] {
  return constraints.reduce((total, gradient, k) => addScaled(total, multipliers[k], gradient), objective);
}

/** The first point along the step, or bent around the constraints, at which the merit falls. */
function advance(
  valuesAt: ValuesAt,
  from: { x: number[]; values: number[]; gradients: number[][] },
  step: Step,
  curvature: Matrix,
): { x: number[]; values: number[] } | undefined {
  const price = 2 * sum(step.multipliers) + 0.1;
  const meritOf = ([objective, ...limits]: number[]): number => objective + price * Math.max(0, ...limits);
  const isBetter = (values: number[]): boolean => meritOf(values) < meritOf(from.values);
  const pointAt = (share: number, move: number[]): number[] =>
    addScaled(from.x, share, move).map((u) => clamp(u, 0, 1));

  const whole = pointAt(1, step.move);
  const [seen] = valuesAt([whole]);
  if (isBetter(seen)) return { x: whole, values: seen };

  const levels = seen.map((value, k) => value - dot(from.gradients[k], step.move));
  const bent = levels.every(Number.isFinite) ? elasticStep(from.x, levels, from.gradients, curvature) : undefined;
  const groups = BACKTRACKS.map((shares) => shares.map((share) => pointAt(share, step.move)));
  if (bent) groups[0].unshift(pointAt(1, bent.move));
  for (const trials of groups) {
    const outcomes = valuesAt(trials);
    const first = outcomes.findIndex(isBetter);
    if (first >= 0) return { x: trials[first], values: outcomes[first] };
  }
  return undefined;
}

/** `leastSlope` is what the objective is scaled by if it starts flatter than that. */
export function minimizeConstrained(
  unscaledAt: ValuesAt,
  start: number[],
  descent: Descent,
  leastSlope: number = 0,
): number[] {
  const [first] = unscaledAt([start]);
  const firstGradients = gradientsAt(unscaledAt, start, first, descent);
  const sizes = firstGradients.map((gradient, k) =>
    Math.max(norm(gradient), k > 0 ? Math.abs(first[k]) / 100 : leastSlope) || 1
  );
  const scaled = (values: number[]): number[] => values.map((value, k) => value / sizes[k]);
  const valuesAt: ValuesAt = (points) => unscaledAt(points).map(scaled);

  let x = start;
  let values = scaled(first);
  let gradients = firstGradients.map((gradient, k) => gradient.map((slope) => slope / sizes[k]));
  const curvature = identity(start.length);
  for (let iteration = 1; Number.isFinite(sum(values) + sum(gradients.flat())); iteration++) {
    const step = elasticStep(x, values, gradients, curvature);
    if (!step || maxNorm(step.move) < descent.leastStep) break;
    const next = advance(valuesAt, { x, values, gradients }, step, curvature);
    if (!next) break;
    if (iteration >= descent.iterations) return next.x;

    const nextGradients = gradientsAt(valuesAt, next.x, next.values, descent);
    const [after, before] = [nextGradients, gradients].map((all) => lagrangianGradient(all, step.multipliers));
    updateCurvature(curvature, addScaled(next.x, -1, x), addScaled(after, -1, before));
    ({ x, values } = next);
    gradients = nextGradients;
  }
  return x;
}
