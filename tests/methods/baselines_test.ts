import assert from "node:assert/strict";
import { mean } from "../../mod.ts";
import { contest, SOLVERS } from "../../tasks/harness/contest.ts";
import { assertNear } from "../support.ts";

/** The nearest point to (2, 1) in the unit disc, from outside it. */
function disc(noise, variables = [{ start: -1 }, { start: 1.5 }]) {
  const points = [];
  return {
    points,
    problem: { design: { x: variables[0], y: variables[1] }, model: () => ({}), minimize: mean("f") },
    estimates: 150,
    samples: noise ? 100 : 1,
    reach: 3,
    observe([x, y], random) {
      points.push([x, y]);
      const values = [(x - 2) ** 2 + (y - 1) ** 2, x * x + y * y - 1].map((value) => value + noise * random.normal());
      return { values, variances: [noise ** 2, noise ** 2] };
    },
    error: ([x, y]) => Math.hypot(x - 2 / Math.sqrt(5), y - 1 / Math.sqrt(5)),
  };
}

const solve = (solver, arena) => contest(arena, SOLVERS[solver](arena), "1");

for (const solver of ["SPSA", "Kiefer-Wolfowitz", "direct search", "Bayesian"]) {
  Deno.test(`${solver} finds the nearest point of a disc, with and without noise, within its budget`, async () => {
    for (const noise of [0, 0.01]) {
      const arena = disc(noise);
      const { error } = await solve(solver, arena);
      assertNear(error, 0, 0.15, `noise ${noise}`);
      assert.ok(arena.points.length <= 150);
    }
  });
}

Deno.test("the competitors that take integers keep to them and to the bounds, and find the best", async () => {
  for (const solver of ["direct search", "Bayesian", "random search"]) {
    const arena = disc(0, [{ min: -3, max: 3, start: -1, integer: true }, {
      min: -2,
      max: 2,
      start: 2,
      integer: true,
    }]);
    assert.deepEqual((await solve(solver, arena)).design.map((x) => x + 0), [1, 0], solver);
    assert.ok(arena.points.every(([x, y]) => Number.isInteger(x) && Number.isInteger(y) && x * x <= 9 && y * y <= 4));
  }
});
