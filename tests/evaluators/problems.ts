// Problems whose models misbehave on workers.

import { isMainThread } from "node:worker_threads";
import { atMost, defineProblem, mean, meanPlusSigma, normal, quantile } from "../../mod.ts";

/** Takes long enough for workers to be used, and calls `mischief` first when on one. */
export function problemWith(mischief, scale = 1) {
  return defineProblem({
    module: import.meta.url,
    design: { x: { min: -2, max: 3 } },
    uncertain: { z: normal(0, 1) },
    levels: [{ cost: 0.1 }, { cost: 1 }],
    async model({ x }, { z }, { level, random }) {
      if (!isMainThread) await mischief(z);
      for (const until = performance.now() + 0.03; performance.now() < until;);
      if (random() < 0.02) throw new Error(`bad luck at ${z}`);
      return { y: scale * ((x - 1) ** 2 + z * (1 + level / 10)), threaded: Number(!isMainThread) };
    },
    minimize: meanPlusSigma("y", 1),
    subjectTo: [atMost(quantile("y", 0.5), 50)],
  });
}

let calls = 0;
export const calm = problemWith(() => {});
export const doubled = problemWith(() => {}, 2);
export const telling = { ...calm, levels: undefined, minimize: mean("threaded") };
export const exiting = problemWith(() => ++calls === 400 && Deno.exit(1));
export const crashing = problemWith(() =>
  ++calls === 400 && new Promise(() => setTimeout(() => Promise.reject(new Error("crash on purpose"))))
);
export const poisoned = problemWith((z) => z > 3 && Deno.exit(7));
export const hanging = problemWith((z) => z > 2.5 && new Promise(() => {}));
