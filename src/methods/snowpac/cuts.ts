// The half-spaces that steps and new points keep within: those of the requirements, and those around failed runs.

import type { HalfSpace } from "../../numerics/solvers/quadratic_program.ts";
import type { Archive } from "./archive.ts";
import { failureCuts } from "./failure_cuts.ts";
import type { Region } from "./region.ts";

/** The two sides of an equality leave a step this much room between them, which its solver needs. */
const SLACK = 1e-8;

/** In local coordinates. A requirement that is curved is kept to the rest of the way by the archive. */
export function cutsOf(archive: Archive, region: Region): HalfSpace[] {
  const known = archive.oracle.allowed?.linearised((local) => region.along(local), region.dimension) ?? [];
  // The centre is allowed, so it stays inside whatever the round-off.
  const cuts = known.map(({ normal, bound }) => ({ normal, bound: Math.max(SLACK, bound) }));
  return [...cuts, ...failureCuts(archive, region)];
}
