// A run just inside the requirement that the best design lies on. Once the runs have gathered on such a face, a process
// can be sure of a wrong slope across it, and no improvement is expected from leaving it.

import type { Stream } from "../../numerics/random.ts";
import { addScaled, tabulate } from "../../numerics/vector.ts";
import type { Belief } from "./belief.ts";

/** One run in so many is such a probe. */
const PERIOD = 4;
/** As shares of the way to a design drawn at random: the probe, and the step outwards that shows a face. */
const WAY = { inward: 0.05, outward: -1e-3 };

/** Undefined unless a probe is due, and the best design lies on a requirement. */
export function inwardProbe({ setting: { space }, models, ranked }: Belief, random: Stream): number[] | undefined {
  if (!space.allowed || models[0].process.data.points.rows % PERIOD !== 0) return undefined;
  const best = space.toUnit(ranked[0].point);
  const [inside] = space.fromUniforms([tabulate(space.dimension, () => random.uniform())], random);
  const way = addScaled(inside, -1, best);
  const isOnFace = !space.allowed.includes(space.inBox(addScaled(best, WAY.outward, way)));
  return isOnFace ? space.snap(addScaled(best, WAY.inward, way)) : undefined;
}
