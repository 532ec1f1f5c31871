// Measures the ratio of a comparison so that other work on the machine disturbs it as little as can be.

import type { Comparison } from "../speed/comparison.ts";

/** Each side runs at least this often, and for this long. */
const LEAST = { turns: 5, milliseconds: 500 };

/** How many times as fast the tuned way is. The two take turns, and other work only adds time, so the least counts. */
export async function speedRatio({ tuned, reference }: Comparison): Promise<number> {
  const least = [Infinity, Infinity], began = performance.now();
  for (let turn = 0; turn < LEAST.turns || performance.now() - began < LEAST.milliseconds; turn++) {
    for (const [side, job] of [tuned, reference].entries()) {
      const start = performance.now();
      await job();
      least[side] = Math.min(least[side], performance.now() - start);
    }
  }
  return least[1] / least[0];
}
