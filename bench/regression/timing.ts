// Times the two sides of a comparison so that other work on the machine disturbs it as little as can be.

import type { Comparison } from "../speed/comparison.ts";

/** Each side runs at least this often, and for this long. */
const LEAST = { turns: 5, milliseconds: 500 };

/** Lowers `least`, the tuned way's time and the other's. The two take turns, and other work only adds time. */
export async function timeBoth({ tuned, reference }: Comparison, least: [number, number]): Promise<void> {
  const began = performance.now();
  for (let turn = 0; turn < LEAST.turns || performance.now() - began < LEAST.milliseconds; turn++) {
    for (const [side, job] of [tuned, reference].entries()) {
      const start = performance.now();
      await job();
      least[side] = Math.min(least[side], performance.now() - start);
    }
  }
}
