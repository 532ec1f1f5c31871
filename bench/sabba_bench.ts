// A whole study of 100 runs on a model that takes no time, beside the same study with all its runs chosen beforehand.

import { TAGUCHI } from "../fixtures/problems/sabba.ts";
import { optimize } from "../mod.ts";
import { asPublished } from "../tasks/harness/as_published.ts";

for (const [name, sabba] of Object.entries({ "SABBa": {}, "a-priori metamodel": { initial: 100 } })) {
  Deno.bench({ name, group: "100 runs of case 1", baseline: name === "SABBa", n: 2, warmup: 1 }, async () => {
    await optimize(TAGUCHI.problem, { ...asPublished("sabba"), budget: 100, seed: 1, sabba });
  });
}
