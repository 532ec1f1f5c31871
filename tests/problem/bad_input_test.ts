import assert from "node:assert/strict";
import {
  atLeast,
  atMost,
  estimate,
  loadStudy,
  logNormal,
  mean,
  normal,
  optimize,
  probabilityAbove,
  probabilityOf,
  sensitivity,
} from "../../mod.ts";
import { folderWith, refusal } from "../support.ts";

const x = { min: 0, max: 1 };
const BASE = {
  design: { x, y: x, k: { choices: ["steel", "brass"] } },
  uncertain: { u: normal(0, 1), v: normal(0, 1), w: logNormal(0, 1) },
  minimize: mean("stress"),
};

const BEFORE_ANY_RUN = [
  [{ correlations: [["u", "v", 0.9], ["u", "w", 0.7], ["v", "w", -0.7]] }, "correlations", /cannot all hold/],
  [{ correlations: [["u", "w", 0.9]] }, "correlations[0][2]", /between -0.763 and 0.763/],
  [{ correlations: [["u", "v", 1]] }, "correlations[0][2]", /below 1/],
  [{ correlations: [["u", "x", 0.5]] }, "correlations[0][1]", /Valid names: u, v, w/],
  [{ correlations: [["u", "v", 0.5], ["v", "u", 0.5]] }, "correlations[1]", /not given before/],
  [{ require: ["x + y > 3"] }, "require", /no design/],
  [{ require: ["x + y == 1", "x + y == 1.5"] }, "require", /no design/],
  [{ require: ["k == 'steel'", "k == 'brass'"] }, "require", /no design/],
  [{ require: ["x < 1", "x < yy"] }, "require[1]", /Did you mean "y"/],
  [{ require: ["x < u"] }, "require[0]", /belongs in subjectTo/],
  [{ require: ["x + y"] }, "require[0]", /a condition/],
  [{ require: ["k == 'stel'"] }, "require[0]", /Did you mean "steel"/],
  [{ require: ["x = y"] }, "require[0]", /character 3.*written ==/],
  [{ derived: { a: "b + 1", b: "2 * a" } }, "derived.a", /a -> b -> a/],
  [{ derived: { a: "x * (y + 1" } }, "derived.a", /character 11/],
  [{ derived: { a: "x + sqr(y)" } }, "derived.a", /character 5.*Did you mean "sqrt"/],
  [{ derived: { a: "k + 1" } }, "derived.a", /compared with a word/],
  [{ derived: { x: "1" } }, "derived.x", /already/],
  [{ constraints: [atMost(mean("stress"), 1)] }, "constraints", /Did you mean "subjectTo"/],
  [{ constant: { c: 1 } }, "constant", /Did you mean "constants"/],
  [
    { uncertain: { u: { distribution: "logNormal", mu: 500, sigma: 100 } } },
    "uncertain.u",
    /overflow.*"mean" and "sd"/,
  ],
  [{ subjectTo: [{ ...probabilityOf("stress > 1"), atMost: 5 }] }, "subjectTo[0].atMost", /bound is a probability/],
  [{ constants: { c: NaN } }, "constants.c", /finite/],
  [{ subjectTo: [{ measure: "probabilityOf", event: "stress >", atMost: 0.1 }] }, "subjectTo[0].event", /character 9/],
  [{ subjectTo: [{ ...mean("stress"), equalTo: 1 }] }, "subjectTo[0].tolerance", /above 0/],
  [{ subjectTo: [{ ...mean("stress"), atLeast: 2, atMost: 1 }] }, "subjectTo[0].atMost", /more than atLeast/],
  [{ design: { x: { ...x, log: true } } }, "design.x.min", /above 0/],
  [{ design: { k: { choices: ["a", "b", "a"] } } }, "design.k.choices[2]", /not already/],
  [{ design: { x: { values: [1, 1] } } }, "design.x.values[1]", /not already/],
  [{ design: { x: { ...x, step: 0.25, start: 0.3 } } }, "design.x.start", /multiple of step/],
  [{ design: { k: { choices: ["a"], scatter: normal(0, 1) } } }, "design.k.scatter", /together with `choices`/],
];

Deno.test("a mistake in the description names its field, before any run", async () => {
  let runs = 0;
  const model = () => ({ stress: runs++ });
  for (const [change, field, pattern] of BEFORE_ANY_RUN) {
    await assert.rejects(
      optimize({ ...BASE, model, ...change }, { method: "ego", budget: 99 }),
      refusal(field, pattern),
    );
  }
  await assert.rejects(optimize({ ...BASE, model }, { method: "snowpac" }), refusal("design.k.choices", /no order/));
  await assert.rejects(sensitivity({ ...BASE, model, correlations: [["u", "v", 0.5]] }), refusal("correlations"));
  assert.equal(runs, 0);
});

Deno.test("a misspelt output in a formula names that formula, at the first run", async () => {
  const cases = [
    [{ derived: { a: "2 * stres" }, minimize: mean("a") }, "derived.a", /Did you mean "stress"/],
    [{ subjectTo: [atMost(probabilityOf("stres > 1"), 0.1)] }, "subjectTo[0].event", /Did you mean "stress"/],
    [{ derived: { a: "constructor" }, minimize: mean("a") }, "derived.a", /is no output/],
  ];
  for (const [change, field, pattern] of cases) {
    let runs = 0;
    const problem = { ...BASE, model: () => ({ stress: runs++ }), ...change };
    await assert.rejects(estimate(problem, { x: 0, y: 0, k: "steel" }), refusal(field, pattern));
    assert.equal(runs, 1);
  }
});

Deno.test("a log-normal that is given its mean and sd as mu and sigma points to the form that takes them", () => {
  for (const [mu, sigma] of [[500, 100], [400, 0], [5, 100]]) {
    assert.throws(() => logNormal(mu, sigma), refusal("logNormal", /overflow.*logNormal\(\{ mean, sd \}\)/));
  }
  logNormal({ mean: 500, sd: 100 });
  logNormal(Math.log(6e23), 5);
});

Deno.test("a bound in percent is told that it is a probability", () => {
  const failure = probabilityAbove("stress", 400);
  assert.throws(() => atMost(failure, 5), refusal("atMost.atMost", /found 5.*bound is a probability: 5% is 0.05/));
  assert.throws(() => atLeast(failure, 95), refusal("atLeast.atLeast", /bound is a probability/));
});

Deno.test("constraints in a study file point to subjectTo", async () => {
  using folder = folderWith({ "study.json": { design: { x }, constraints: [] } });
  await assert.rejects(async () => await loadStudy(folder.path("study.json")), refusal("constraints", /"subjectTo"/));
});
