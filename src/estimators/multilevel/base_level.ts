// Decides which levels are worth using.

import type { Measure } from "../../problem/measures.ts";
import { isMomentMeasure } from "../moment_measures.ts";
import type { Tally } from "../tally.ts";

/** The coarsest level to use, and why those below it are left out. */
export interface Base {
  level: number;
  cause: "failing" | "uncorrelated" | "unserved";
}

/**
 * A better base than the tally's, if it shows one. A pair whose difference varies as much as its fine level does alone
 * gains nothing, and cuts the chain to every level below; so does a pair that does not run.
 */
export function betterBase(tally: Tally, measures: readonly Measure[]): Base | undefined {
  const finest = tally.levels.length - 1;
  const outputs = measures.filter(isMomentMeasure).map(({ of }) => tally.outputs.indexOf(of));
  for (let level = finest; level > tally.base; level--) {
    const { alone, paired } = tally.levels[level];
    if (alone[0].count < 2) return undefined;
    if (paired[0].count < 2 || tally.levels[level - 1].alone[0].count < 2) return { level, cause: "failing" };
    const varying = outputs.filter((k) => alone[k].s20 > 0 || paired[k].s20 > 0);
    // The outputs that vary are all needed in order, so the coarse levels serve none of them.
    if (varying.length === 0 && level === finest) return { level, cause: "unserved" };
    const gainsNothing = (k: number): boolean =>
      paired[k].s20 / (paired[k].count - 1) >= 0.999 * alone[k].s20 / (alone[k].count - 1);
    if (varying.length > 0 && paired[0].count >= 10 && varying.every(gainsNothing)) {
      return { level, cause: "uncorrelated" };
    }
  }
}
