// Keeps steps away from where the model fails, with planes between the failed points and the others. No value is
// invented for a failed run, so the models stay smooth, and a step can slide along the edge of the failing region.

import { identity } from "../../numerics/matrix.ts";
import { type HalfSpace, solveQuadraticProgram } from "../../numerics/solvers/quadratic_program.ts";
import { maxNorm, norm, tabulate } from "../../numerics/vector.ts";
import type { Archive } from "./archive.ts";
import type { Region } from "./region.ts";

/** Points farther than this many radii say little about the edge nearby. */
const REACH = 3;

/** The plane with the widest margin between two sets of points, moved to a third of the way across that margin. */
function separate(good: number[][], bad: number[][]): HalfSpace | undefined {
  // Unknowns (w, b): least |w| with w . u - b <= -1 at the good points and >= 1 at the bad ones.
  const n = bad[0].length;
  const factor = identity(n + 1);
  factor.data[factor.data.length - 1] = 1e-2;
  const sides = [
    ...good.map((u) => ({ normal: [...u, -1], bound: -1 })),
    ...bad.map((u) => ({ normal: [...u.map((value) => -value), 1], bound: -1 })),
  ];
  const plane = solveQuadraticProgram(factor, tabulate(n + 1, () => 0), sides)?.x;
  if (!plane) return undefined;
  const length = norm(plane.slice(0, n));
  return { normal: plane.slice(0, n).map((w) => w / length), bound: (plane[n] - 1 / 3) / length };
}

/** Half-spaces, in local coordinates, that hold the working points nearby and not the failed ones. */
export function failureCuts({ failures, sites, iteration }: Archive, region: Region): HalfSpace[] {
  const nearby = (points: { point: number[] }[]): number[][] =>
    points.map(({ point }) => region.toLocal(point)).filter((u) => maxNorm(u) <= REACH);

  // A failure may have been chance. It is forgotten after a while, and comes back if it was not.
  const memory = 6 + 2 * region.dimension;
  const bad = nearby(failures.filter((failure) => iteration - failure.iteration <= memory));
  if (bad.length === 0) return [];

  const good = nearby(sites);
  const joint = separate(good, bad);
  return joint ? [joint] : bad.slice(-4 * region.dimension).flatMap((u) => separate(good, [u]) ?? []);
}
