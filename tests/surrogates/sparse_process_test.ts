import assert from "node:assert/strict";
import { fitGaussianProcess } from "../../mod.ts";
import { cholesky, solveFactored } from "../../src/numerics/linear_algebra.ts";
import { addToDiagonal, mapEntries, pickRows, row, times, toRows } from "../../src/numerics/matrix.ts";
import { average, dot, tabulate } from "../../src/numerics/vector.ts";
import { covarianceMatrix } from "../../src/surrogates/covariance.ts";
import { GaussianProcess } from "../../src/surrogates/gaussian_process.ts";
import { evaluateLikelihood } from "../../src/surrogates/likelihood.ts";
import { evaluateSparse } from "../../src/surrogates/sparse_likelihood.ts";
import { SparseProcess } from "../../src/surrogates/sparse_process.ts";
import { assertAllNear, assertNear, randomMatrix, refusal, stream } from "../support.ts";

const random = stream("sparse");
const points = randomMatrix(30, 2, random);
const at = randomMatrix(7, 2, random);
const data = {
  points,
  values: toRows(points).map(([a, b]) => 3 + Math.sin(2 * a) + b + 0.1 * random.normal()),
  noise: tabulate(30, () => 0.01 + 0.02 * random.uniform()),
};
const KERNELS = [{ family: "matern", nu: 2.5 }, { family: "periodic", period: 7 }];
const priorOf = (kernel, trend) => ({ kernel, trend, variance: 1.3, lengthScales: [0.5, 0.8], nugget: 0.004 });
const few = randomMatrix(6, 2, random);

Deno.test("with the data as inducing points, FITC and DTC are the full process, and SoR has its mean", () => {
  for (const kernel of KERNELS) {
    for (const trend of ["zero", "constant", "linear"]) {
      const prior = priorOf(kernel, trend);
      const full = new GaussianProcess(data, prior);
      for (const approximation of ["fitc", "dtc", "sor"]) {
        const sparse = new SparseProcess(data, prior, { approximation, points });
        assertAllNear(sparse.predict(at).mean, full.predict(at).mean, 1e-7);
        assertAllNear(sparse.krigingWeights(at).data, full.krigingWeights(at).data, 1e-6);
        assertAllNear(sparse.leaveOneOut().mean, full.leaveOneOut().mean, 1e-7);
        for (const by of ["ml", "reml"]) {
          assertNear(sparse.negativeLogLikelihood(by), full.negativeLogLikelihood(by), 1e-6);
        }
        if (approximation === "sor") continue;
        assertAllNear(sparse.predict(at).variance, full.predict(at).variance, 1e-7);
        assertAllNear(sparse.covariance(at).data, full.covariance(at).data, 1e-7);
        assertAllNear(sparse.leaveOneOut().variance, full.leaveOneOut().variance, 1e-6);
      }
    }
  }
});

Deno.test("with few inducing points, predictions are those of equations 17.21, 17.24 and 17.27 written out", () => {
  const prior = priorOf(KERNELS[0], "zero");
  const root = cholesky(covarianceMatrix(prior, few, few));
  const q = (a, b) => {
    const left = covarianceMatrix(prior, a, few);
    const right = covarianceMatrix(prior, b, few);
    return mapEntries(
      covarianceMatrix(prior, a, b),
      (_, j, i) => dot(row(left, i), solveFactored(root, row(right, j))),
    );
  };
  for (const approximation of ["fitc", "dtc", "sor"]) {
    const own = q(points, points);
    const lost = (i) => approximation === "fitc" ? prior.variance - row(own, i)[i] : 0;
    const lower = cholesky(addToDiagonal(own, data.noise.map((noise, i) => noise + prior.nugget + lost(i))));
    const cross = q(at, points);
    const before = (i) => approximation === "sor" ? row(q(at, at), i)[i] : prior.variance;
    const { mean, variance } = new SparseProcess(data, prior, { approximation, points: few }).predict(at);
    assertAllNear(mean, times(cross, solveFactored(lower, data.values)), 1e-7);
    assertAllNear(variance, toRows(cross).map((k, i) => before(i) - dot(k, solveFactored(lower, k))), 1e-6);
  }
});

Deno.test("leaving one out is refitting without it", () => {
  const prior = priorOf(KERNELS[0], "linear");
  const inducing = { approximation: "fitc", points: few };
  const rest = {
    points: pickRows(points, tabulate(29, (i) => i)),
    values: data.values.slice(0, 29),
    noise: data.noise,
  };
  const without = new SparseProcess(rest, prior, inducing);
  const expected = without.predict(pickRows(points, [29]));
  const { mean, variance } = without.withPoint(row(points, 29), data.values[29], data.noise[29]).leaveOneOut();
  assertAllNear([mean[29], variance[29]], [expected.mean[0], expected.variance[0]], 1e-8);
});

Deno.test("the gradients in the parameters, the period and the inducing points match differences", () => {
  const slope = (value) => (value(1e-5) - value(-1e-5)) / 2e-5;
  const inParameters = (prior, value) => [
    slope((h) => value({ ...prior, variance: prior.variance * Math.exp(h) })),
    ...prior.lengthScales.map((l, j) =>
      slope((h) => value({ ...prior, lengthScales: prior.lengthScales.with(j, l * Math.exp(h)) }))
    ),
    slope((h) => value({ ...prior, nugget: prior.nugget * Math.exp(h) })),
  ];
  for (const kernel of KERNELS) {
    for (const [approximation, criterion] of [["fitc", "reml"], ["fitc", "ml"], ["dtc", "reml"]]) {
      const prior = priorOf(kernel, "linear");
      const of = (prior, points = few) => evaluateSparse(data, prior, { approximation, points }, criterion);
      const { variance, lengthScales, nugget, points: moves } = of(prior).gradient();
      assertAllNear([variance, ...lengthScales, nugget], inParameters(prior, (p) => of(p).value), 1e-6);
      const expected = few.data.map((u, i) => slope((h) => of(prior, { ...few, data: few.data.with(i, u + h) }).value));
      assertAllNear(moves.data, expected, 1e-6);
    }
  }
  const prior = priorOf(KERNELS[1], "constant");
  const full = (p) => evaluateLikelihood(data, p, "reml");
  const { variance, lengthScales, nugget, shape } = full(prior).gradient();
  const inPeriod = slope((h) => full({ ...prior, kernel: { ...prior.kernel, period: 7 * Math.exp(h) } }).value);
  assertAllNear(
    [variance, ...lengthScales, nugget, shape()],
    [...inParameters(prior, (p) => full(p).value), inPeriod],
    1e-6,
  );
});

Deno.test("large noisy data get DTC unasked, which finds the function and the noise", () => {
  const x = tabulate(2100, () => [random.uniform(), 100 * random.uniform()]);
  const f = ([a, b]) => Math.sin(6 * a) * b / 100;
  const model = fitGaussianProcess(x, x.map((p) => f(p) + 0.1 * random.normal()), { noise: "estimate" });
  assert.equal(model.approximation, "dtc");
  assertNear(model.parameters.noise, 0.01, 0.001);
  const tests = x.slice(0, 200);
  const { mean, variance } = model.predict(tests);
  assert.ok(average(tests.map((p, i) => (mean[i] - f(p)) ** 2)) < 0.02 ** 2);
  const paths = model.simulate(tests.slice(0, 2), { count: 2000, seed: 1 });
  assertNear(average(paths.map(([y]) => (y - mean[0]) ** 2)) / variance[0], 1, 0.1);
  assert.throws(() => fitGaussianProcess(x, x.map(f), { inducingPoints: 2101 }), refusal("inducingPoints"));
});

Deno.test("selection finds the kernel that drew the data, and a period carries beyond them", () => {
  const x = tabulate(90, () => [10 * random.uniform()]);
  const draw = (kernel, length) =>
    fitGaussianProcess([[-1e3]], [0], {
      kernel,
      trend: "zero",
      noise: 1e6,
      parameters: { variance: 1, lengthScales: [length] },
    })
      .simulate(x, { seed: 1 })[0].map((y) => y + 0.01 * random.normal());
  const chosen = (values) => fitGaussianProcess(x, values, { kernel: "select", noise: 1e-4 });
  assert.equal(chosen(draw({ family: "squaredExponential" }, 0.7)).parameters.kernel.family, "squaredExponential");
  assert.equal(chosen(draw({ family: "matern", nu: 1.5 }, 1)).parameters.kernel.family, "matern");
  const wave = (t) => Math.exp(Math.sin(2 * Math.PI * t / 1.7));
  const model = chosen(x.map(([t]) => wave(t)));
  assertNear(model.parameters.kernel.period, 1.7, 0.01);
  assertNear(model.predict([[25]]).mean[0], wave(25), 0.05);
});
