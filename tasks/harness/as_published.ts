// What every measurement of one of the papers' methods passes to `optimize`.

import type { OptimizeOptions } from "../../mod.ts";

export type PaperMethod = Exclude<OptimizeOptions["method"], "surrogate" | undefined>;

/** The method alone, with the whole budget. The final check would keep a part of it, and may move the design. */
export function asPublished(method: PaperMethod): { method: PaperMethod; check: false } {
  return { method, check: false };
}
