import assert from "node:assert/strict";
import * as fc from "npm:fast-check@5.0.1";
import golden from "../../fixtures/golden/quantiles.json" with { type: "json" };
import { betaCdf, betaQuantile, gammaQuantile, studentCdf, studentQuantile } from "../../src/numerics/incomplete.ts";
import { assertNear } from "../support.ts";

Deno.test("gamma quantiles have their golden values, also in the far tails", () => {
  for (const [shape, p, x] of golden.gamma.rows) assertNear(gammaQuantile(shape, p) / x, 1, 1e-10, `${shape} ${p}`);
});

Deno.test("beta quantiles have their golden values, also in the far tails", () => {
  for (const [a, b, p, x] of golden.beta.rows) {
    assertNear(betaQuantile(a, b, p) / x, 1, 1e-10, `${a} ${b} ${p}`);
    if (x < 0.999) assertNear(betaCdf(a, b, x) / p, 1, 1e-9, `${a} ${b} ${x}`);
  }
});

Deno.test("Student's quantiles and probabilities have their golden values, also near the middle", () => {
  for (const [freedom, p, t] of golden.student.rows) {
    assertNear(studentQuantile(freedom, p) / t, 1, 1e-9, `${freedom} ${p}`);
    assertNear(studentCdf(freedom, t) / p, 1, 1e-10, `${freedom} ${t}`);
  }
  assert.deepEqual([-Infinity, 0, Infinity].map((t) => studentCdf(3, t)), [0, 0.5, 1]);
  assert.deepEqual([0, 0.5, 1].map((p) => studentQuantile(3, p)), [-Infinity, 0, Infinity]);
});

Deno.test("quantiles rise with the probability, for any shape that a law may have", () => {
  const shape = fc.integer({ min: -200, max: 800 }).map((k) => 10 ** (k / 100));
  const shares = [2 ** -53, 1e-9, 0.01, 0.3, 0.5, 0.7, 0.99, 1 - 1e-9, 1 - 2 ** -53];
  const rises = (values) => values.every((x, i) => x >= (values[i - 1] ?? 0) && x < Infinity);
  const property = fc.property(shape, shape, (a, b) => {
    assert.ok(rises(shares.map((p) => gammaQuantile(a, p))));
    assert.ok(rises([...shares.map((p) => betaQuantile(a, b, p)), 1]));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
