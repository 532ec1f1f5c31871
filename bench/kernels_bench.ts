// Each SIMD kernel beside its TypeScript twin, with the copies to and from the kernels' memory included.

import { correlate, squaredDistances } from "../src/numerics/correlation.ts";
import * as twins from "../src/numerics/kernels/twins.ts";
import { cholesky, multiplyTransposed, solveRows } from "../src/numerics/linear_algebra.ts";
import { addToDiagonal, type Matrix } from "../src/numerics/matrix.ts";
import { Streams } from "../src/numerics/random.ts";

const random = new Streams("kernels").at(0);

function randomMatrix(rows: number, columns: number): Matrix {
  return { rows, columns, data: Float64Array.from({ length: rows * columns }, () => random.normal()) };
}

const SIMD = { cholesky, multiplyTransposed, solveRows, squaredDistances, correlate };

function compare(group: string, job: (kernels: typeof SIMD) => unknown): void {
  Deno.bench({ group, name: `${group}, SIMD`, baseline: true }, () => void job(SIMD));
  Deno.bench({ group, name: `${group}, twin` }, () => void job(twins));
}

const root = randomMatrix(1000, 1000), definite = addToDiagonal(multiplyTransposed(root, root), 1);
const lower = cholesky(definite)!, sides = randomMatrix(200, 1000), points = randomMatrix(1000, 6);
const a = randomMatrix(500, 500), b = randomMatrix(500, 500);

compare("Cholesky 1000", (kernels) => kernels.cholesky(definite));
compare("product 500", (kernels) => kernels.multiplyTransposed(a, b));
compare("200 solves of 1000", (kernels) => kernels.solveRows(lower, sides));
compare(
  "Matern covariance 1000",
  (kernels) => kernels.correlate(kernels.squaredDistances(points, points).data, { form: "matern", shape: 2.5 }),
);
