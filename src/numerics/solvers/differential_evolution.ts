// A global search by differential evolution (Storn and Price, 1997), which asks for a generation at a time.

import type { Stream } from "../random.ts";
import { tabulate } from "../vector.ts";
import type { Box } from "./smooth_function.ts";

/** A point is better if it has less violation or, with the same, less value. */
export interface Score {
  violation: number;
  value: number;
}

/** One limit's part in a violation, from its excess over its bound. Breaking it outweighs lacking its margin. */
export function limitViolation(excess: number, margin: number): number {
  return Math.max(0, excess + margin) + 1000 * Math.max(0, excess);
}

export function compareScores(a: Score, b: Score): number {
  return a.violation - b.violation || a.value - b.value;
}

/** The best point found. The first generation is the best `size` of the `starts`. */
export function evolve(
  scoresAt: (points: number[][]) => Score[],
  starts: number[][],
  { lower, upper }: Box,
  { size, generations, random }: { size: number; generations: number; random: Stream },
): number[] {
  const scored = (points: number[][]): (Score & { point: number[] })[] =>
    scoresAt(points).map((score, i) => ({ ...score, point: points[i] }));
  let population = scored(starts).sort(compareScores).slice(0, size);
  for (let generation = 0; generation < generations; generation++) {
    const member = (share: number): number[] => population[random.below(Math.ceil(share * population.length))].point;
    const trials = scored(population.map(({ point }) => {
      // Towards one of the best, plus the difference of two others (Zhang and Sanderson, 2009).
      const leader = member(0.2);
      const a = member(1);
      const b = member(1);
      const weight = 0.4 + 0.5 * random.uniform();
      const surely = random.below(point.length);
      return tabulate(point.length, (j) => {
        const moved = point[j] + weight * (leader[j] - point[j] + a[j] - b[j]);
        return j === surely || random.uniform() < 0.9 ? Math.min(Math.max(moved, lower[j]), upper[j]) : point[j];
      });
    }));
    population = population.map((old, i) => compareScores(trials[i], old) <= 0 ? trials[i] : old).sort(compareScores);
  }
  return population[0].point;
}
