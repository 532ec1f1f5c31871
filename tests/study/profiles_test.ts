import assert from "node:assert/strict";
import { dataProfile, performanceProfile } from "../../mod.ts";
import { refusal } from "../support.ts";

const run = (solver, problem, variables, ...steps) => (
  { solver, problem, variables, history: steps.map(([cost, error]) => ({ cost, error })) }
);
const RUNS = [
  run("a", "p", 1, [2, 1], [4, 0.1], [8, 0.5], [12, 0]),
  run("a", "q", 3, [4, Infinity], [16, 0.05], [40, 0.2]),
  run("b", "p", 1, [6, 0]),
  run("b", "q", 3),
];
const pairs = (profiles) => profiles.map(({ steps }) => steps.map(({ at, share }) => [at, share]));

Deno.test("data profiles worked by hand: a returned design can be lost again, and any design cannot", () => {
  assert.deepEqual(pairs(dataProfile(RUNS, { tolerance: 0.1 })), [[[2, 0.5], [4, 0.5], [6, 1], [10, 0.5]], [[3, 0.5]]]);
  assert.deepEqual(pairs(dataProfile(RUNS, { tolerance: 0.1, design: "any" })), [[[2, 0.5], [4, 1]], [[3, 0.5]]]);
});

Deno.test("performance profiles worked by hand", () => {
  assert.deepEqual(pairs(performanceProfile(RUNS, { tolerance: 0.1 })), [[[2, 0.5]], [[1, 0.5]]]);
  assert.deepEqual(pairs(performanceProfile(RUNS, { tolerance: 0.1, design: "any" })), [[[1, 1]], [[1.5, 0.5]]]);
});

Deno.test("profiles refuse runs that cannot be compared", () => {
  const options = { tolerance: 0.1 };
  assert.throws(() => performanceProfile(RUNS.slice(1), options), refusal("runs", /0 runs of "p" by "a"/));
  assert.throws(() => dataProfile([run("a", "p", 1, [5, 1], [4, 1])], options), refusal("runs[0].history[1].cost"));
  assert.throws(() => dataProfile([run("a", "p", 1, [5, NaN])], options), refusal("runs[0].history[0].error"));
  assert.throws(() => dataProfile(RUNS, {}), refusal("tolerance"));
});
