// Two workers beside one thread. The pool lasts, so its start is paid once, in the warm-up.

import { slow, trivial } from "../fixtures/problems/timed.ts";
import { estimate } from "../mod.ts";

const CASES = [["1 ms model, 500 runs", slow, 500], ["trivial model, 1e6 runs", trivial, 1e6], [
  "trivial model, 1e4 runs",
  trivial,
  1e4,
]] as const;

for (const [group, problem, budget] of CASES) {
  for (const workers of [1, 2]) {
    Deno.bench({ group, name: `${group}, workers: ${workers}`, baseline: workers === 2 }, async () => {
      await estimate(problem, { x: 0.5 }, { budget, workers, seed: 1 });
    });
  }
}
