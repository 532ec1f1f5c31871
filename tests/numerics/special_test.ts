import golden from "../../fixtures/golden/special_functions.json" with { type: "json" };
import { logBesselK } from "../../src/numerics/bessel.ts";
import { matern } from "../../src/numerics/correlation.ts";
import { logGamma, normalCdf, normalQuantile } from "../../src/numerics/special.ts";
import { assertNear } from "../support.ts";

// From scipy.stats.norm.cdf.
// deno-fmt-ignore
const NORMAL = [
  [-37, 5.7255712225239266e-300], [-20, 2.7536241186061556e-89], [-8, 6.22096057427174e-16],
  [-5, 2.866515718791933e-07], [-3, 0.0013498980316300933], [-2.01, 0.022215594429431475],
  [-1.99, 0.02329546775021182], [-1, 0.15865525393145707], [-0.1, 0.460172162722971], [0, 0.5],
  [0.7, 0.758036347776927], [2.5, 0.9937903346742238], [6, 0.9999999990134123],
];

Deno.test("the normal distribution function and its inverse", () => {
  for (const [z, p] of NORMAL) assertNear(normalCdf(z), p, 2e-13 * p, `z = ${z}`);
  for (let z = -37; z < 2; z += 0.037) assertNear(normalQuantile(normalCdf(z)), z, 1e-13);
  assertNear(normalQuantile(0.975), 1.959963984540054, 1e-15);
});

Deno.test("log gamma", () => {
  assertNear(logGamma(0.5), Math.log(Math.PI) / 2, 1e-14);
  assertNear(logGamma(21), Math.log(2432902008176640000), 1e-13);
});

Deno.test("Bessel K and the Matern correlation match 80-digit values", () => {
  for (const [nu, x, , log] of golden.besselK.rows) {
    assertNear(logBesselK(nu, x).log, log, 1e-13 * Math.max(1, Math.abs(log)), `K_${nu}(${x})`);
  }
  for (const [nu, h, value] of golden.maternCorrelation.rows) {
    assertNear(matern(Float64Array.of(h * h), nu).values[0], value, 1e-12, `nu ${nu}, h ${h}`);
  }
});
