// Uniform draws within the bounds, after the start. The best that was seen is returned.

import type { Oracle } from "../../src/methods/oracle.ts";
import type { BaselineSettings } from "./baseline.ts";
import { spaceAround, squaredViolation } from "./direct_search.ts";

export async function randomSearch(oracle: Oracle, settings: BaselineSettings): Promise<void> {
  const { start, random, onIteration } = settings;
  const space = spaceAround(oracle, settings, 1);
  let best = { violation: Infinity, value: Infinity };
  for (
    let point = start;
    oracle.remaining >= 1;
    point = space.toPoint(space.fromUniform(start.map(() => random.uniform())))
  ) {
    const [seen] = await oracle.observe([point]);
    const violation = seen ? squaredViolation(seen.values) : Infinity;
    if (!seen || violation > best.violation || (violation === best.violation && seen.values[0] >= best.value)) continue;
    best = { violation, value: seen.values[0] };
    onIteration({ point });
  }
}
