import assert from "node:assert/strict";
import { mean, normal, optimize, suggest } from "../../mod.ts";
import { tabulate } from "../../src/numerics/vector.ts";
import { assertNear, refusal } from "../support.ts";

const EXACT = { seed: 1, noisy: false };
const PRICES = { steel: 1, titanium: 0, brass: 2 };
const costOf = ({ alloy, rate }) => PRICES[alloy] + (Math.log10(rate) + 3) ** 2;
const problem = {
  design: { alloy: { choices: Object.keys(PRICES) }, rate: { min: 1e-6, max: 1, log: true } },
  minimize: mean("cost"),
};
const runs = Object.keys(PRICES).flatMap((alloy) =>
  [1e-6, 3e-5, 0.005, 0.1, 1].map((rate) => ({ alloy, rate, cost: costOf({ alloy, rate }) }))
);

Deno.test("past runs with words and a logarithmic axis guide suggest and EGO", async () => {
  const { suggestions: [{ design }], best } = await suggest(problem, runs, EXACT);
  assert.deepEqual([best.design, design.alloy], [{ alloy: "titanium", rate: 0.005 }, "titanium"]);
  assertNear(Math.log10(design.rate), -3, 0.4);

  const model = (at) => ({ cost: costOf(at) });
  const result = await optimize({ ...problem, model }, { budget: 4, seed: 1, ego: { pastRuns: runs } });
  assert.ok(costOf(result.design) < 0.01);

  const withCell = (change) => suggest(problem, runs.with(1, { ...runs[1], ...change }), EXACT);
  assert.deepEqual((await withCell({ alloy: " STEEL " })).suggestions[0].design, design);
  await assert.rejects(withCell({ alloy: "steal" }), refusal("table, row 2, column alloy", /Did you mean "steel"/));
  await assert.rejects(withCell({ alloy: 0 }), refusal("table, row 2, column alloy"));
  await assert.rejects(withCell({ rate: 0 }), refusal("table, row 2, column rate", /above 0/));
});

Deno.test("a row at a design that is not allowed is never the best, nor suggested", async () => {
  const table = [1, 2, 3, 3.3, 5, 6, 8].map((x) => ({ x, f: (x - 3.3) ** 2 }));
  const cases = [
    [{ values: [1, 2, 3, 4, 5, 6, 8] }, [], 3],
    [{ min: 1, max: 8, step: 0.5 }, [], 3],
    [{ min: 1, max: 8, integer: true, log: true }, [], 3],
    [{ min: 1, max: 8, step: 0.5 }, ["x >= 4"], 5],
  ];
  for (const [x, require, expected] of cases) {
    const { best, suggestions } = await suggest({ design: { x }, require, minimize: mean("f") }, table, EXACT);
    const next = suggestions[0].design.x;
    assert.deepEqual([best.design.x, best.objectives[0].value], [expected, (expected - 3.3) ** 2]);
    assert.ok(Number.isInteger(2 * next) && next >= expected - 1 && !table.some((row) => row.x === next), `${next}`);
  }
});

Deno.test("a row that breaks an equality is left out with a warning", async () => {
  const share = { min: 0, max: 1 };
  const mixture = { design: { a: share, b: share }, require: ["a + b == 1"], minimize: mean("f") };
  const good = tabulate(7, (i) => ({ a: Number((i / 6).toFixed(7)), b: 1 - i / 6, f: (i / 6 - 0.4) ** 2 }));
  const { suggestions, warnings } = await suggest(mixture, [...good, { a: 0.9, b: 0.9, f: -9 }], EXACT);
  assert.deepEqual(warnings, ['1 rows were left out, as they break the requirement "a + b == 1".']);
  assertNear(suggestions[0].design.a, 0.4, 0.03);
  assert.deepEqual((await suggest(mixture, good.map(({ a, f }) => ({ a, f })), EXACT)).suggestions, suggestions);
});

Deno.test("a derived measure is computed from each row's design, inputs and outputs", async () => {
  const derived = {
    design: { x: { min: 0, max: 6 } },
    uncertain: { shift: normal(0, 1) },
    constants: { price: 2 },
    derived: { bill: "price * x", profit: "sales - shift - bill" },
    maximize: mean("profit"),
  };
  const table = [0, 1, 2.5, 3.5, 5, 6].map((x, i) => ({ x, shift: i % 2, sales: 10 * x - x * x + i % 2 }));
  const { best, suggestions, message } = await suggest(derived, [...table, { x: 0.5, shift: 0 }], EXACT);
  assert.deepEqual([best.design.x, best.objectives[0].value], [3.5, 15.75]);
  assertNear(suggestions[0].design.x, 4, 0.2);
  assert.match(message, /6 finished runs and 1 pending/);
  await assert.rejects(suggest(derived, [{ x: 1, sales: 2 }]), refusal("table", /no column named "shift"/));
});
