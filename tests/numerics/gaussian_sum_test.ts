import assert from "node:assert/strict";
import { symmetricEigen } from "../../src/numerics/eigen.ts";
import { GaussianSum } from "../../src/numerics/gaussian_sum.ts";
import { gaussianMeans } from "../../src/numerics/kernels/twins.ts";
import { multiply, multiplyTransposed } from "../../src/numerics/linear_algebra.ts";
import { identity, mapEntries, transpose, zeros } from "../../src/numerics/matrix.ts";
import { assertAllNear, randomMatrix, stream } from "../support.ts";

Deno.test("the Gaussian sum equals its twin at every kind of edge, near the centres and far from them", () => {
  const random = stream("gaussian sum");
  for (const [count, d, k, m] of [[1, 1, 1, 1], [3, 2, 5, 2], [9, 4, 4, 7], [203, 3, 2, 30], [150, 19, 19, 13]]) {
    const centres = randomMatrix(count, d, random);
    const values = randomMatrix(count, k, random);
    const points = mapEntries(randomMatrix(m, d, random), (x, _, i) => i % 3 === 2 ? 30 * x : x);
    for (const [precision, tolerance] of [["double", 1e-11], ["single", 3e-4]]) {
      const actual = new GaussianSum(centres, values, 0.4, precision).at(points);
      const expected = gaussianMeans(centres, values, 0.4, points);
      assertAllNear(actual.means.data, expected.means.data, tolerance, precision);
      assertAllNear(actual.logSums(), expected.logSums(), tolerance, precision);
    }
    assert.ok(
      new GaussianSum(centres, values, 0.4, "single").at(mapEntries(points, (x) => 1e9 * x)).means.data.every(
        Number.isFinite,
      ),
    );
  }
});

Deno.test("eigenvectors are orthonormal and rebuild their matrix, whatever its rank", () => {
  const random = stream("eigen");
  const matrices = [[1, 1], [2, 2], [7, 3], [30, 30], [30, 1]].map(([n, rank]) => randomMatrix(n, rank, random)).map((
    a,
  ) => multiplyTransposed(a, a));
  for (const a of [...matrices, identity(4), zeros(3, 3)]) {
    const { values, vectors } = symmetricEigen(a);
    assertAllNear(multiplyTransposed(vectors, vectors).data, identity(a.rows).data, 1e-13);
    assertAllNear(multiply(transpose(vectors), mapEntries(vectors, (x, _, k) => x * values[k])).data, a.data, 1e-13);
    assert.deepEqual(values, values.toSorted((x, y) => y - x));
  }
});
