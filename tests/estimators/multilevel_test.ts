import assert from "node:assert/strict";
import golden from "../../fixtures/golden/multilevel.json" with { type: "json" };
import { PROBLEM18_TRUTH, SKEWED_TRUTH } from "../../fixtures/problems/multilevel.ts";
import { meanPlusSigma } from "../../mod.ts";
import {
  errorAt,
  estimateFromMoments,
  levelError,
  slopesOf,
  unbiasedTerms,
} from "../../src/estimators/moment_measures.ts";
import { momentsOf } from "../../src/estimators/moments.ts";
import { allocate, varianceOf } from "../../src/estimators/multilevel/allocation.ts";
import { dot, sum, tabulate } from "../../src/numerics/vector.ts";
import { assertAllNear, assertNear, stream } from "../support.ts";

Deno.test("every level's terms and their totals match the exact fractions", () => {
  for (const { name, levels, total } of golden.cases) {
    const moments = levels.map(({ fine, coarse }) => momentsOf(fine, coarse ?? undefined));
    const near = (actual, expected) => assertNear(actual, expected, 1e-12 * Math.max(1, Math.abs(expected)), name);
    levels.forEach((level, l) => {
      for (const key of ["S20", "S02", "S11", "S21", "S22"]) near(moments[l][key.toLowerCase()], level[key]);
      const expected = [
        level.meanDifference,
        level.varianceDifference,
        level.varOfMean,
        level.covMeanVariance,
        level.varOfVariance,
      ];
      Object.values(unbiasedTerms(moments[l])).forEach((value, k) => near(value, expected[k]));
    });
    for (const { alpha, value, variance } of total.scalarization ?? []) {
      const measure = meanPlusSigma("y", alpha);
      const { p, q } = slopesOf(measure, total.variance);
      const estimate = estimateFromMoments(measure, moments);
      near(estimate.value, value);
      assert.ok(estimate.variance > 0 && estimate.variance >= variance * (1 - 1e-12));
      // Unguarded, each level's part is the unbiased one, or 0 where that is negative.
      const parts = levels.map((level) =>
        level.varOfMean + 2 * q * level.covMeanVariance + q * q * level.varOfVariance
      );
      near(sum(parts), variance);
      moments.forEach((m, l) => near(errorAt(levelError(m, p, q, false), m.count), Math.max(0, parts[l])));
    }
  }
});

Deno.test("over every sample of a three-atom law, the estimators average to the truth", () => {
  const fraction = (text) => text.split("/").reduce((a, b) => a / b);
  const { atoms, exact } = golden.enumeration;
  for (const { N, varOfMeanDifference, covMeanDifferenceVarianceDifference, varOfVarianceDifference } of exact) {
    const expectation = [0, 0, 0, 0, 0];
    for (let code = 0; code < 3 ** N; code++) {
      const sample = tabulate(N, (i) => atoms[Math.floor(code / 3 ** i) % 3]);
      const probability = sample.reduce((product, atom) => product * fraction(atom.probability), 1);
      const terms = unbiasedTerms(momentsOf(sample.map((atom) => atom.fine), sample.map((atom) => atom.coarse)));
      Object.values(terms).forEach((value, k) => expectation[k] += probability * value);
    }
    const errors = [varOfMeanDifference, covMeanDifferenceVarianceDifference, varOfVarianceDifference].map(fraction);
    assertAllNear(expectation, [7 / 3 - 2, 41 / 9 - 1, ...errors], 1e-12);
  }
});

Deno.test("the closed-form targets equal those found by quadrature", () => {
  const ratios = [
    PROBLEM18_TRUTH.variance.target / 1.380756e-8,
    PROBLEM18_TRUTH.scalarization.target / 1.615016e-5,
    SKEWED_TRUTH.variance.target / 1.233141e-5,
  ];
  assertAllNear(ratios, [1, 1, 1], 1e-6);
});

Deno.test("the allocation for Problem 18's variance is the known optimum", () => {
  const a = [6.985028e-5, 8.174688e-6, 1.007915e-6, 6.084736e-7];
  const b = [5.044743e-5, 5.903941e-6, 7.279384e-7, 4.394531e-7];
  const demands = [{ errors: a.map((value, l) => ({ a: value, b: b[l] })), target: 1.380756e-8 }];
  const levels = { costs: [0.001, 0.01, 0.1, 1], counts: [20, 20, 20, 20] };
  const counts = allocate(demands, levels, { budget: Infinity, spendsAll: false, isNumerical: true });
  counts.forEach((count, l) => assertNear(count, [31540, 3413, 380, 94][l], 1));
  const rough = allocate(demands, levels, { budget: Infinity, spendsAll: false, isNumerical: false });
  assertNear(dot(rough, levels.costs), 198, 1);
});

Deno.test("allocations for two outputs are as good as brute force, for a target and for a budget", () => {
  const random = stream("allocation");
  for (let trial = 0; trial < 20; trial++) {
    const demands = tabulate(
      2,
      () => ({ errors: tabulate(2, () => ({ a: random.uniform() ** 2, b: random.uniform() })), target: 0.01 }),
    );
    const levels = { costs: [random.uniform(), 1], counts: [4, 4 + random.below(40)] };
    const meets = (counts) => demands.every(({ errors, target }) => varianceOf(errors, counts) <= target);
    let least = Infinity;
    for (let fine = levels.counts[1]; fine < 400; fine++) {
      for (let coarse = 4; dot([coarse, fine], levels.costs) < least && coarse < 3000; coarse++) {
        if (meets([coarse, fine])) least = dot([coarse, fine], levels.costs);
      }
    }
    const counts = allocate(demands, levels, { budget: Infinity, spendsAll: false, isNumerical: true });
    assert.ok(meets(counts) && dot(counts, levels.costs) <= least + 2, `${dot(counts, levels.costs)} against ${least}`);
    const budget = least + 2 - dot(levels.counts, levels.costs);
    const spent = allocate(demands, levels, { budget, spendsAll: true, isNumerical: true });
    assert.ok(
      dot(spent, levels.costs) <= least + 2 && demands.every(({ errors }) => varianceOf(errors, spent) < 0.0102),
    );
  }
});
