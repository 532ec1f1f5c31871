// The best design of a space by the forecasts: an evolution where the space is wide or discrete, then a descent.

import type { Stream } from "../../../numerics/random.ts";
import { compareScores, evolve, type Score } from "../../../numerics/solvers/differential_evolution.ts";
import { type Descent, DESCENTS, minimizeConstrained } from "../../../numerics/solvers/quasi_newton.ts";
import { sum, tabulate } from "../../../numerics/vector.ts";
import type { Space } from "../../space.ts";
import type { Forecast } from "./forecast.ts";
import type { Frame } from "./frame.ts";

/** The objective, then what has to be at most 0. `units` make the violations comparable. */
export interface Program {
  forecasts: Forecast[];
  units: number[];
}

export function valuesAt({ forecasts }: Program, designs: number[][]): number[][] {
  const columns = forecasts.map((forecast) => forecast(designs));
  return designs.map((_, i) => columns.map((column) => column[i]));
}

export function scoreOf({ units }: Program, [value, ...excesses]: number[]): Score {
  return { value, violation: sum(excesses.map((excess, k) => Math.max(0, excess) / units[k + 1])) };
}

/** A descent misses a bound by up to this, through round-off. */
const ON_BOUND = 1e-10;

/** An objective that changes by less than this many units across the space is flat. */
const FLAT = 0.1;

/** Moves the continuous variables, and holds the others. */
export function descend(
  program: Program,
  frame: Frame,
  space: Space,
  start: number[],
  descent: Descent = DESCENTS.quick,
): number[] {
  const unit = space.toUnit(start).map((u) => Math.min(1, Math.max(0, u)));
  const moving = unit.flatMap((_, j) => frame.isContinuous[j] ? [j] : []);
  if (moving.length === 0) return start;

  const unitOf = (part: number[]): number[] => unit.map((u, j) => frame.isContinuous[j] ? part[moving.indexOf(j)] : u);
  const clauses = frame.map.allowed?.clauses ?? [];
  const rulesAt = (design: number[]): number[] =>
    clauses.flatMap(({ excess, isEquality }) => isEquality ? [excess(design), -excess(design)] : [excess(design)]);
  const allAt = (parts: number[][]): number[][] => {
    const designs = parts.map((part) => frame.map.toDesign(space.inBox(unitOf(part))));
    return valuesAt(program, designs).map((values, i) => [...values, ...rulesAt(designs[i])]);
  };
  const found = minimizeConstrained(allAt, moving.map((j) => unit[j]), descent, FLAT * program.units[0]);
  return space.toPoint(unitOf(found.map((u) => Math.abs(u - Math.round(u)) < ON_BOUND ? Math.round(u) : u)));
}

/** The best point that an evolution finds, from `starts` and from points all over the space. */
export function evolveOver(
  program: Program,
  frame: Frame,
  space: Space,
  starts: number[][],
  effort: number,
  random: Stream,
): number[] {
  const known = new Map<string, Score>();
  const scoresAt = (units: number[][]): Score[] => {
    const points = units.map((unit) => space.toPoint(unit));
    const fresh = [...new Map(points.map((point) => [point.join(), point]))].filter(([key]) => !known.has(key));
    const rows = fresh.length > 0 ? valuesAt(program, fresh.map(([, point]) => frame.map.toDesign(point))) : [];
    rows.forEach((values, i) => known.set(fresh[i][0], scoreOf(program, values)));
    return points.map((point) => known.get(point.join())!);
  };

  const size = 12 + 2 * space.dimension;
  const given = starts.map((point) => space.snap(space.toUnit(point)));
  const spread = tabulate(effort * size, () => space.fromUniform(given[0].map(() => random.uniform())));
  const near = tabulate(size, () => space.near(given[0], 0.1, random));
  const best = evolve(scoresAt, [...given, ...near, ...spread], space.cube, { size, generations: 2 * effort, random });
  return space.toPoint(best);
}

/** A descent leaves this much violation by round-off. */
const NEARLY_FEASIBLE = 1e-3;

/** The place of the best of some rows of values. Of equals, the first. */
export function bestOfValues(program: Program, rows: number[][]): number {
  const ranked = rows.map((values, place) => {
    const { value, violation } = scoreOf(program, values);
    return { value, violation: violation < NEARLY_FEASIBLE ? 0 : violation, place };
  });
  return ranked.sort(compareScores)[0].place;
}

export function bestAmong(program: Program, frame: Frame, points: number[][]): number[] {
  if (points.length === 1) return points[0];
  return points[bestOfValues(program, valuesAt(program, points.map((point) => frame.map.toDesign(point))))];
}
