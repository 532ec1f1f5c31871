import assert from "node:assert/strict";
import { correlate, squaredDistances } from "../../src/numerics/correlation.ts";
import { withKernels } from "../../src/numerics/kernels/runtime.ts";
import * as twins from "../../src/numerics/kernels/twins.ts";
import * as tuned from "../../src/numerics/linear_algebra.ts";
import { addToDiagonal, fromRows, identity, times } from "../../src/numerics/matrix.ts";
import { assertAllNear, assertNear, randomMatrix, stream } from "../support.ts";

const SIZES = [1, 2, 3, 5, 16, 17, 18, 19, 33, 70];

function definite(n, random) {
  const a = randomMatrix(n, n, random);
  return addToDiagonal(twins.multiplyTransposed(a, a), 1);
}

Deno.test("the twins give known results", () => {
  const lower = twins.cholesky(fromRows([[4, 12, -16], [12, 37, -43], [-16, -43, 98]]));
  assert.deepEqual([...lower.data], [2, 0, 0, 6, 1, 0, -8, 5, 3]);
  assert.deepEqual([...twins.solveRows(lower, fromRows([[2, 8, 11]])).data], [1, 2, 3]);
  assert.deepEqual([...tuned.multiply(fromRows([[1, 2], [3, 4]]), fromRows([[5, 6], [7, 8]])).data], [19, 22, 43, 50]);
  assertNear(tuned.logDeterminant(lower), Math.log(36), 1e-14);
});

Deno.test("products and distances equal their twins at every kind of edge", () => {
  const random = stream("products");
  for (const m of SIZES) {
    for (const n of SIZES) {
      for (const k of [1, 2, 7, 640]) {
        const a = randomMatrix(m, k, random);
        const b = randomMatrix(n, k, random);
        assertAllNear(tuned.multiplyTransposed(a, b).data, twins.multiplyTransposed(a, b).data, 1e-13);
        assertAllNear(squaredDistances(a, b).data, twins.squaredDistances(a, b).data, 1e-13);
        if (m === n) assertAllNear(tuned.multiplyTransposed(a, a).data, twins.multiplyTransposed(a, a).data, 1e-13);
      }
    }
  }
});

Deno.test("factors, solves and inverses are right at every kind of edge", () => {
  const random = stream("factors");
  for (const n of [...SIZES, 203]) {
    const a = definite(n, random);
    const lower = tuned.cholesky(a);
    assertAllNear(lower.data, twins.cholesky(a).data, 1e-12);
    for (const m of [1, 2, 5, 39]) {
      const rows = randomMatrix(m, n, random);
      assertAllNear(tuned.solveRows(lower, rows).data, twins.solveRows(lower, rows).data, 1e-12);
    }
    const b = randomMatrix(1, n, random).data;
    const upper = tuned.invertUpper(lower);
    assertAllNear(times(a, tuned.solveFactored(lower, b)), b, 1e-10);
    assertAllNear(twins.multiplyTransposed(a, tuned.invertFactored(lower)).data, identity(n).data, 1e-10);
    assertAllNear(twins.multiplyTransposed(upper, upper).data, tuned.invertFactored(lower).data, 1e-12);
  }
});

Deno.test("a matrix that is not definite has no factor, and a singular one gets a small jitter", () => {
  const a = definite(40, stream("indefinite"));
  for (const bad of [-1, NaN, Infinity]) {
    assert.equal(tuned.cholesky({ ...a, data: a.data.with(41 * 39, bad) }), undefined);
  }
  const thin = randomMatrix(40, 3, stream("singular"));
  const { jitter } = tuned.choleskyWithJitter(tuned.multiplyTransposed(thin, thin));
  assert.ok(jitter > 0 && jitter < 1e-11);
});

Deno.test("correlations equal their twins from tiny to huge distances", () => {
  const squared = Float64Array.from({ length: 1001 }, (_, i) => i && 10 ** (i / 40 - 15));
  const kernels = [
    { form: "squaredExponential" },
    ...[0.2, 1.5, 40].map((shape) => ({ form: "rationalQuadratic", shape })),
    ...[1.5, 2.5].map((shape) => ({ form: "matern", shape })),
  ];
  for (const kernel of kernels) {
    const actual = correlate(squared, kernel);
    const expected = twins.correlate(squared, kernel);
    assertAllNear(actual.values, expected.values, 1e-14, kernel.form);
    assertAllNear(actual.slopes, expected.slopes, 1e-14, kernel.form);
  }
});

Deno.test("the kernels' memory does not grow with use, even after an error", () => {
  const a = definite(100, stream("memory"));
  const state = () => withKernels((_, { size, top }) => ({ size, top }));
  tuned.cholesky(a);
  const before = state();
  for (let i = 0; i < 300; i++) tuned.cholesky(a);
  assert.throws(() => withKernels((_, scratch) => scratch.reserve(10) + scratch.reserve(2 ** 30)), /2 GiB/);
  assert.deepEqual(state(), before);
});
