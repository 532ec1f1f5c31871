import assert from "node:assert/strict";
import golden from "../../fixtures/golden/plom.json" with { type: "json" };
import { CONSTRAINED, ROSENBROCK } from "../../fixtures/problems/data_sets.ts";
import { Chain, Dynamics } from "../../src/methods/plom/chain.ts";
import { densityDrift, densityScales, silverman } from "../../src/methods/plom/density.ts";
import { diffusionMap } from "../../src/methods/plom/diffusion.ts";
import { learn, reductionError } from "../../src/methods/plom/learn.ts";
import { normalize, toCoordinates, toData } from "../../src/methods/plom/normalization.ts";
import { orthonormalRows } from "../../src/numerics/eigen.ts";
import { fromRows, pickColumns, rowRange } from "../../src/numerics/matrix.ts";
import { argMax, tabulate } from "../../src/numerics/vector.ts";
import { KernelRegression } from "../../src/surrogates/kernel_regression.ts";
import { gridOf } from "../../tasks/harness/data_designs.ts";
import { assertAllNear, assertNear } from "../support.ts";

const data = fromRows(golden.X);
const normalization = normalize(data, [false, false, false, false], 0);
const coordinates = toCoordinates(normalization, data);
const diffusion = diffusionMap(coordinates, golden.diffusion.epsilon, 40);
const basisOf = (from, to) => orthonormalRows(rowRange(diffusion.vectors, from, to)).basis;
const assertMatches = (actual, expected) => assertAllNear(actual.data ?? actual, expected.flat(), 1e-9);

Deno.test("scaling, principal components and the density match the golden case", () => {
  assertMatches(normalization.min, golden.column_min);
  assertMatches(normalization.variances, golden.pca.eigenvalues);
  assertMatches(normalization.components, golden.pca.eigenvectors_as_rows);
  assertMatches(coordinates, golden.pca.eta);
  const { width, timeStep } = densityScales(coordinates);
  const at = fromRows(golden.drift.u);
  assertMatches([silverman(40, 4), width, timeStep], Object.values(golden.kde));
  assertMatches(densityDrift(coordinates, "double")(at), golden.drift.L);
  assertAllNear(densityDrift(coordinates, "single")(at).data, golden.drift.L.flat(), 1e-6);
});

Deno.test("the diffusion's eigenvalues and e_red match the golden case", () => {
  assertMatches(diffusion.values, golden.diffusion.eigenvalues);
  const errors = (first) =>
    golden.diffusion.m.map((m) => reductionError({ normalization, coordinates, basis: basisOf(first, first + m) }));
  assertMatches(errors(0), golden.diffusion.e_red_vectors_1_to_m);
  assertMatches(errors(1), golden.diffusion.e_red_vectors_2_to_m_plus_1);
});

Deno.test("one Stormer-Verlet step matches the golden case in each basis", () => {
  const { f0, dt, V0, xi, ...cases } = golden.verlet_step;
  for (
    const [name, basis] of Object.entries({
      vectors_1_to_5: basisOf(0, 5),
      vectors_2_to_6: basisOf(1, 6),
      no_projection: undefined,
    })
  ) {
    const dynamics = new Dynamics(densityDrift(coordinates, "double"), basis, dt, f0);
    const chain = new Chain(dynamics, dynamics.reduce(coordinates), dynamics.reduce(fromRows(V0)));
    assertMatches(chain.points, cases[name].H0);
    chain.step(dynamics.reduce(fromRows(xi)));
    assertMatches(chain.points, cases[name].H1);
    assertMatches(dynamics.expand(chain.velocity), cases[name].V1);
    assertMatches(toData(normalization, chain.points), cases[name].X1);
  }
});

Deno.test("Nadaraya-Watson matches the golden case, and local polynomials are exact for their degree", () => {
  const { bandwidth, w0, mean } = golden.nadaraya_watson;
  const inputs = pickColumns(data, [0, 1]);
  const fit = (values, degree, at) =>
    new KernelRegression(inputs, values, { bandwidth, degree }).at(fromRows(at)).map(({ value }) => value);
  [2, 3].forEach((j, k) => assertMatches(fit(pickColumns(data, [j]).data, 0, w0), mean.map((row) => row[k])));
  [([a, b]) => a - 3000 * b, ([a, b]) => (a - 130) * (a - 120 + 3000 * b)].forEach((f, k) => {
    assertAllNear(fit(golden.X.map(f), k + 1, w0.slice(0, 3)), w0.slice(0, 3).map(f), 5e-3);
  });
});

Deno.test("the two fixed data sets give their stored spectra and grid optima", () => {
  for (
    const [application, nodes, stored] of [[CONSTRAINED, 60, golden.dataSets.application1_N400], [
      ROSENBROCK,
      15,
      golden.dataSets.application2_N256,
    ]]
  ) {
    const table = fromRows(stored.X);
    const settings = { algorithm: "printed", epsilon: stored.epsilon, basisSize: stored.nu + 1 };
    const manifold = learn(table, { ...settings, isLogarithmic: stored.X[0].map(() => false) });
    const grid = gridOf(application, nodes);
    const d = grid[0].length;
    assert.equal(manifold.coordinates.columns, stored.nu);
    assertAllNear(manifold.eigenvalues.slice(0, 8), stored.diffusion_eigenvalues, 1e-7);
    assertNear(reductionError(manifold) / stored.e_red_vectors_1_to_nu_plus_1, 1, 1e-4);
    for (const { bandwidth, w, estimate, true_f } of stored.nw_grid_optimum) {
      const inputs = pickColumns(table, tabulate(d, (j) => j));
      const [objective, ...limits] = tabulate(
        table.columns - d,
        (k) =>
          new KernelRegression(inputs, pickColumns(table, [d + k]).data, { bandwidth, degree: 0 }).at(fromRows(grid)),
      );
      const best = argMax(
        objective.map(({ value }, i) => limits.every((limit) => limit[i].value < 0) ? -value : -Infinity),
      );
      assertAllNear(
        [...grid[best], objective[best].value, application.objective(grid[best])],
        [...w, estimate, true_f],
        1e-5,
      );
    }
  }
});
