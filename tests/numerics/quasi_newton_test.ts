import assert from "node:assert/strict";
import { DESCENTS, minimizeConstrained } from "../../src/numerics/solvers/quasi_newton.ts";
import { assertAllNear } from "../support.ts";

function solve(valuesOf, start, descent = DESCENTS.thorough) {
  function valuesAt(points) {
    assert.ok(points.flat().every((u) => u >= 0 && u <= 1), "a point lies outside the cube");
    return points.map(valuesOf);
  }
  return minimizeConstrained(valuesAt, start, descent);
}

const onDisc = ([x, y]) => [-x - 2 * y, x * x + y * y - 0.8];

Deno.test("a descent finds a minimum inside the cube, and one on its face", () => {
  assertAllNear(solve(([x, y]) => [(x - 0.3) ** 2 + 5 * (y - 0.6) ** 2], [1, 0]), [0.3, 0.6], 1e-4);
  assertAllNear(solve(([x, y]) => [(x - 2) ** 2 + (y - 0.6) ** 2], [0.1, 0.1]), [1, 0.6], 1e-4);
});

Deno.test("a descent ends on a curved constraint, from either side and in any units", () => {
  for (const start of [[0.1, 0.1], [1, 1]]) {
    for (const units of [[1, 1], [1e8, 1e-8], [1e-8, 1e8]]) {
      assertAllNear(solve((x) => onDisc(x).map((value, k) => units[k] * value), start), [0.4, 0.8], 1e-3);
    }
  }
});

Deno.test("a quick descent reaches the corner of two constraints", () => {
  const corner = solve(([x, y]) => [-x - y, 2 * x + y - 1.1, x + 3 * y - 1.8], [0, 0], DESCENTS.quick);
  assertAllNear(corner, [0.3, 0.5], 1e-5);
});

Deno.test("a thorough descent follows Rosenbrock's valley", () => {
  const valley = ([x, y]) => [100 * (2 * y - 4 * x * x) ** 2 + (1 - 2 * x) ** 2];
  assertAllNear(solve(valley, [0.05, 0.9]), [0.5, 0.5], 1e-2);
});

Deno.test("where constraints conflict, a descent makes the worst violation least", () => {
  assertAllNear(solve(([x]) => [x, 0.7 - x, x - 0.3], [0.9]), [0.5], 1e-3);
});

Deno.test("a descent stays where the values are flat or not numbers, and keeps out of where they are not", () => {
  assert.deepEqual(solve(() => [1, -1], [0.2, 0.7]), [0.2, 0.7]);
  assert.deepEqual(solve(() => [NaN, NaN], [0.2, 0.7]), [0.2, 0.7]);
  const [edge] = solve(([x]) => [x > 0.6 ? NaN : -x], [0.1]);
  assert.ok(edge > 0.5 && edge <= 0.6, String(edge));
});
