import assert from "node:assert/strict";
import { join } from "node:path";
import { EXPERIMENT_NAMES, loadExperiment } from "../../tasks/harness/catalogue.ts";
import { centreDistance, rmsDistance, spreadDistance } from "../../tasks/harness/distances.ts";
import { publish } from "../../tasks/harness/publish.ts";
import { runExperiment } from "../../tasks/harness/runner.ts";
import { agrees, judge, measured } from "../../tasks/harness/verdict.ts";
import { average, tabulate } from "../../src/numerics/vector.ts";
import { assertNear } from "../support.ts";

Deno.test("a verdict follows from the figures", () => {
  const verdict = (...ours) => judge({ quantity: "q", published: 10, rule: agrees(0), ours }).verdict;
  const near = { value: 10.2, spread: 0.1 };
  const far = { value: 10.4, spread: 0.1 };
  const fixed = { ...near, correction: "a sign" };
  assert.deepEqual([verdict(near, fixed), verdict(far, fixed), verdict(far), verdict({ value: NaN, spread: 1 })], [
    "reproduced",
    "reproduced with a correction",
    "not reproduced",
    "not reproduced",
  ]);
  assertNear(measured(average, tabulate(400, (i) => i % 2)).spread, 0.025, 0.004);
});

Deno.test("the three distances", () => {
  const designs = [[3, 0], [3, 8]];
  const reference = [[0, 0], [0, 0]];
  assert.deepEqual([centreDistance, spreadDistance(1), rmsDistance].map((metric) => metric(designs, reference)), [
    5,
    Math.sqrt(32),
    Math.sqrt(41),
  ]);
});

Deno.test("every experiment has distinct jobs, and no fewer at the paper's size", async () => {
  for (const name of EXPERIMENT_NAMES) {
    const { jobs } = await loadExperiment(name);
    const keys = jobs(false).map((job) => JSON.stringify(job));
    assert.ok(keys.length > 0 && new Set(keys).size === keys.length && jobs(true).length >= keys.length, name);
  }
});

Deno.test("an interrupted run resumes from its log, torn line and all, and publishes its files", async () => {
  const out = await Deno.makeTempDir();
  const name = "mlmc-covariance";
  const experiment = await loadExperiment(name);
  try {
    const keys = experiment.jobs(false).map((job) => `7 ${name} ${JSON.stringify(job)}`);
    const runJob = (i) => experiment.run({ ...experiment.jobs(false)[i], seed: keys[i], studySeed: "7" });
    const stored = await Promise.all([0, 1, 2].map(runJob));
    const lines = keys.slice(0, -2).map((job, i) => JSON.stringify({ version: 1, job, result: stored[i % 3] }));
    await Deno.writeTextFile(join(out, `${name}.progress.jsonl`), `${lines.join("\n")}\n{"version":1,"job":"7 ml`);
    const run = await runExperiment(name, { full: false, seed: "7", out });
    assert.equal(run.results[4].value, stored[1].value);
    assert.equal(run.results.at(-1).value, (await runJob(keys.length - 1)).value);
    await publish(run, out);
    assert.deepEqual([...Deno.readDirSync(out)].map((entry) => entry.name).sort(), [
      "index.html",
      `${name}.csv`,
      `${name}.html`,
      `${name}.json`,
    ]);
    assert.match(await Deno.readTextFile(join(out, "index.html")), /href='mlmc-covariance.html'.*reproduced/);
  } finally {
    await Deno.remove(out, { recursive: true });
  }
});
