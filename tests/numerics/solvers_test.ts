import assert from "node:assert/strict";
import { cholesky, multiplyTransposed } from "../../src/numerics/linear_algebra.ts";
import { addToDiagonal, identity, times } from "../../src/numerics/matrix.ts";
import { monomialsUpTo, Polynomial } from "../../src/numerics/polynomial.ts";
import { minimizeInBox } from "../../src/numerics/solvers/box_minimizer.ts";
import { solveQuadraticProgram } from "../../src/numerics/solvers/quadratic_program.ts";
import { solveProgram } from "../../src/numerics/solvers/sequential_quadratic.ts";
import { addScaled, dot, maxNorm, tabulate } from "../../src/numerics/vector.ts";
import { assertAllNear, assertNear, randomMatrix, stream } from "../support.ts";

const cube = (n, size = 1) => ({ lower: tabulate(n, () => -size), upper: tabulate(n, () => size) });

function randomPolynomial(n, degree, random) {
  const basis = monomialsUpTo(n, degree);
  return new Polynomial(basis, randomMatrix(1, basis.length, random).data);
}

Deno.test("a polynomial's derivatives equal its differences", () => {
  const p = randomPolynomial(3, 4, stream("polynomial"));
  const x = [0.3, -0.7, 0.5];
  const { gradient, hessian } = p.derivatives(x);
  x.forEach((value, i) => {
    const up = x.with(i, value + 1e-5);
    const down = x.with(i, value - 1e-5);
    assertNear(gradient[i], (p.value(up) - p.value(down)) / 2e-5, 1e-7);
    const change = addScaled(p.derivatives(up).gradient, -1, p.derivatives(down).gradient);
    assertAllNear(hessian.data.subarray(3 * i, 3 * i + 3), change.map((d) => d / 2e-5), 1e-7);
  });
});

Deno.test("quadratic programs end at points that meet the optimality conditions", () => {
  const random = stream("quadratic programs");
  for (let trial = 0; trial < 300; trial++) {
    const n = 1 + random.below(8);
    const root = randomMatrix(n, n, random);
    const gradient = tabulate(n, () => 5 * random.normal());
    const hessian = addToDiagonal(multiplyTransposed(root, root), 0.01);
    const constraints = tabulate(
      random.below(20),
      () => ({ normal: randomMatrix(1, n, random).data, bound: random.uniform() }),
    );
    constraints.push(...constraints.slice(0, 2));
    const { x, multipliers } = solveQuadraticProgram(cholesky(hessian), gradient, constraints);
    let residual = addScaled(times(hessian, x), 1, gradient);
    constraints.forEach(({ normal, bound }, k) => {
      assert.ok(dot(normal, x) - bound < 1e-9 && multipliers[k] > -1e-12);
      assertNear(multipliers[k] * (dot(normal, x) - bound), 0, 1e-8);
      residual = addScaled(residual, multipliers[k], normal);
    });
    assertNear(maxNorm(residual), 0, 1e-8);
  }
});

Deno.test("conflicting half-spaces have no solution", () => {
  const constraints = [{ normal: [1, 1], bound: -1 }, { normal: [-1, -1], bound: -1 }];
  assert.equal(solveQuadraticProgram(identity(2), [0, 0], constraints), undefined);
});

Deno.test("nonconvex programs end at feasible stationary points no worse than the start", () => {
  const random = stream("programs");
  let stationary = 0;
  for (let trial = 0; trial < 200; trial++) {
    const n = 1 + random.below(6);
    const origin = tabulate(n, () => 0);
    const objective = randomPolynomial(n, 3, random);
    const constraints = tabulate(random.below(5), () => randomPolynomial(n, 2, random))
      .map((c) => c.affine(1, -c.value(origin) - random.uniform()));
    const { x, multipliers } = solveProgram({ objective, constraints, box: cube(n) }, origin);
    const gradient = constraints.reduce(
      (total, c, k) => addScaled(total, multipliers[k], c.derivatives(x).gradient),
      objective.derivatives(x).gradient,
    );
    const unbalanced = gradient.map((g, i) => Math.abs(x[i]) === 1 && g * x[i] < 0 ? 0 : g);
    const isFeasible = constraints.every((c) => c.value(x) < 1e-9);
    if (isFeasible && maxNorm(unbalanced) < 1e-5 && objective.value(x) <= objective.value(origin)) stationary++;
  }
  assert.ok(stationary >= 196, `${stationary} of 200`);
});

Deno.test("the box minimizer solves Rosenbrock's function, with and without a bound in the way", () => {
  const probe = ([x, y]) => ({
    value: 100 * (y - x * x) ** 2 + (1 - x) ** 2,
    derivatives: () => ({ gradient: [-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)] }),
  });
  assertAllNear(minimizeInBox(probe, [-1.2, 1], cube(2, 5), { tolerance: 1e-16 }).x, [1, 1], 1e-6);
  assertAllNear(minimizeInBox(probe, [-1.2, 1], cube(2, 0.5), { tolerance: 1e-16 }).x, [0.5, 0.25], 1e-6);
});
