import assert from "node:assert/strict";
import { mean, uniform } from "../../mod.ts";
import * as methods from "../../src/api/optimize/methods.ts";
import { checkProblem } from "../../src/problem/problem.ts";
import { optimizeIn } from "../../src/study/optimization.ts";
import { RECORD_CAPACITY } from "../../src/study/record.ts";
import { Study } from "../../src/study/study.ts";
import { assertNear } from "../support.ts";

const choice = (name) => ({ name, method: methods[name], reason: "It is tested." });

Deno.test("the record holds true runs from all of a long study, in bounded memory, and every chosen run", async () => {
  const problem = checkProblem({
    design: { x: {} },
    uncertain: { u: uniform(0, 1) },
    model: ({ x }, { u }) => ({ f: u > 0.9 ? NaN : x + u }),
    minimize: mean("f"),
  });
  await using study = new Study(problem, { seed: 1 });
  for (let x = 0; x < 100; x++) {
    const request = { design: [x], level: 0, series: 0, first: 1001 * x };
    await study.meter.run([{ ...request, count: 1000 }, { ...request, count: 1, inputs: [0.5] }]);
  }
  const { runs } = study.record;
  const sampled = runs.filter(({ isChosen }) => !isChosen);
  assert.ok(sampled.length > RECORD_CAPACITY / 2 && sampled.length <= RECORD_CAPACITY);
  assert.equal(new Set(sampled.map(({ design }) => design[0])).size, 100);
  assert.equal(runs.length - sampled.length, 100);
  for (const { design: [x], inputs: [u], outputs } of runs) assert.deepEqual(outputs, u > 0.9 ? undefined : [x + u]);
});

const HANDOVERS = [
  ["ego", "snowpac"],
  ["snowpac", "ego"],
  ["ego", "sabba"],
  ["sabba", "iago"],
  ["ego", "surrogate"],
  ["surrogate", "snowpac"],
];

for (const [first, second] of HANDOVERS) {
  Deno.test(`${second} starts from the runs of ${first}`, async () => {
    const problem = checkProblem({
      design: { x: { min: -10, max: 10 } },
      model: ({ x }) => ({ f: Math.cosh((x - 3.3) / 4) }),
      minimize: mean("f"),
    });
    await using study = new Study(problem, { seed: 1 });
    const before = await optimizeIn(study, choice(first), { budget: 16 });
    const after = await optimizeIn(study, choice(second), { budget: before.runs + 7 });
    assert.ok(after.runs <= before.runs + 7);
    // Its very first opinion is already that of the earlier runs.
    assertNear(after.history[0].design.x, 3.3, 0.05);
  });
}
