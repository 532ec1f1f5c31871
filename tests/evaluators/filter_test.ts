// The example in fixtures/examples/filter, against the filter's transfer function.

import assert from "node:assert/strict";
import { estimate, loadStudy } from "../../mod.ts";
import { assertNear, folderWith, isInstalled } from "../support.ts";

/** The best parts of the two series. 200,000 draws of the transfer function give their yield to 0.001. */
const BEST = { design: { R1: 7.5, R2: 20, C1: 22, C2: 8.2 }, yield: 0.821 };

/** For kilohms and nanofarads. */
function transfer({ R1, R2, C1, C2 }) {
  const time = Math.sqrt(R1 * R2 * C1 * C2) * 1e-6;
  const natural = 1 / (2 * Math.PI * time);
  const quality = time / (C2 * (R1 + R2) * 1e-6);
  const b = 1 - 1 / (2 * quality ** 2);
  const u = (5000 / natural) ** 2;
  return {
    fc: natural * Math.sqrt(b + Math.sqrt(b * b + 10 ** 0.3 - 1)),
    peak: -10 * Math.log10(1 - Math.max(b, 0) ** 2),
    stop: -10 * Math.log10((1 - u) ** 2 + u / quality ** 2),
  };
}

function exampleFolder() {
  const read = (name) => Deno.readTextFileSync(new URL(`../../fixtures/examples/filter/${name}`, import.meta.url));
  return folderWith(Object.fromEntries(["filter.json", "filter.cir.tpl"].map((name) => [name, read(name)])));
}

Deno.test("the filter's study states the yield of its best parts", async () => {
  using folder = exampleFolder();
  const problem = { ...await loadStudy(folder.path("filter.json")), model: transfer };
  const { objectives: [share] } = await estimate(problem, BEST.design, { budget: 50_000, seed: 1 });
  assertNear(share.value, BEST.yield, 0.006);
});

Deno.test("ngspice gives the transfer function's values in each run, and so its yield", {
  ignore: !isInstalled("ngspice", "the example in filter"),
}, async () => {
  using folder = exampleFolder();
  const problem = await loadStudy(folder.path("filter.json"));
  const options = { budget: 40, seed: 1, onNotice: assert.fail };
  const simulated = await estimate(problem, BEST.design, options);

  const exact = [];
  function model(built) {
    exact.push(transfer(built));
    return exact.at(-1);
  }
  const { objectives } = await estimate({ ...problem, model }, BEST.design, options);
  assert.deepEqual([simulated.failedRuns, simulated.objectives], [0, objectives]);

  const [header, _, ...runs] = folder.read("filter.journal").trim().split("\n").map((line) => JSON.parse(line));
  const tolerances = { fc: 0.2, peak: 2e-3, stop: 2e-3 };
  assert.equal(runs.length, options.budget);
  for (const { run } of runs) {
    header.problem.outputs.forEach((name, k) => assertNear(run.outputs[k], exact[run.sample][name], tolerances[name]));
  }
});
