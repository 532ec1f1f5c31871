// Branch and bound (thesis, Algorithm 8), for variables of which some may only be multiples of a spacing.

import { argMax } from "../vector.ts";
import type { Box } from "./smooth_function.ts";

/** The best point of a box when every variable is free. Of two ranks the first entry that differs decides. */
export interface Relaxed {
  point: number[];
  rank: number[];
}

/** Past this many boxes the best point so far is returned. The first dive always ends in one. */
const MAX_BOXES = 300;
/** Up to this many choices are all tried, since a local solution of a problem that is not convex bounds nothing. */
const FEW_CHOICES = 32;

function isBetter(a: Relaxed, b: Relaxed | undefined): boolean {
  const deciding = b ? a.rank.findIndex((value, k) => Math.abs(value - b.rank[k]) > 1e-9) : -1;
  return !b || (deciding >= 0 && a.rank[deciding] < b.rank[deciding]);
}

/**
 * The best point whose coordinates are multiples of their spacings, which are 0 for continuous ones. The faces of the
 * box must be such multiples. Exact if `relax` finds the global solution of each box, as it does on a convex problem.
 */
export function branchAndBound<Solution extends Relaxed>(
  relax: (box: Box) => Solution,
  whole: Box,
  spacings: readonly number[],
): Solution {
  const widths = ({ lower, upper }: Box): number[] =>
    spacings.map((spacing, i) => spacing && Math.round((upper[i] - lower[i]) / spacing));
  const triesAll = widths(whole).reduce((choices, width) => choices * (width + 1), 1) <= FEW_CHOICES;
  let best: Solution | undefined;
  let boxes = 0;

  function visit(box: Box): void {
    const open = widths(box);
    const widest = argMax(open);
    if (triesAll && open[widest] > 0) return split(box, widest, box.lower[widest] / spacings[widest] + 0.25);
    if (best && ++boxes > MAX_BOXES) return;
    const solution = relax(box);
    if (!isBetter(solution, best)) return;
    const counts = solution.point.map((x, i) => spacings[i] && x / spacings[i]);
    const gaps = counts.map((count, i) => open[i] && Math.abs(count - Math.round(count)));
    const worst = argMax(gaps);
    if (gaps[worst] > 1e-7) split(box, worst, counts[worst]);
    else best = solution;
  }

  function split({ lower, upper }: Box, i: number, count: number): void {
    const below = { lower, upper: upper.with(i, Math.floor(count) * spacings[i]) };
    const above = { upper, lower: lower.with(i, Math.ceil(count) * spacings[i]) };
    (count - Math.floor(count) < 0.5 ? [below, above] : [above, below]).forEach(visit);
  }

  visit(whole);
  return best!;
}
