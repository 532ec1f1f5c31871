// Each SIMD kernel beside its TypeScript twin, with the copies to and from the kernels' memory included.

import { braninStep } from "../../fixtures/problems/iago_steps.ts";
import { suppositions } from "../../src/methods/bayesian/iago.ts";
import { correlate, squaredDistances } from "../../src/numerics/correlation.ts";
import { GaussianSum } from "../../src/numerics/gaussian_sum.ts";
import * as twins from "../../src/numerics/kernels/twins.ts";
import { cholesky, multiplyTransposed, solveRows } from "../../src/numerics/linear_algebra.ts";
import { addToDiagonal, mapEntries, type Matrix, rowRange, zeros } from "../../src/numerics/matrix.ts";
import { minimizerEntropies, plainMinimizerEntropies } from "../../src/numerics/minimizer_entropy.ts";
import { Streams } from "../../src/numerics/random.ts";
import { simulate } from "../../src/surrogates/simulate.ts";
import { type Comparison, TIGHT } from "./comparison.ts";

const SIMD = { cholesky, multiplyTransposed, solveRows, squaredDistances, correlate };

function beside(name: string, tuned: () => unknown, reference: () => unknown): Comparison {
  return { name, tuned, against: "twin", reference, floor: TIGHT };
}

/** With matrices of `n` rows. Jobs of a few milliseconds slip between the other work of a busy machine. */
export function kernelComparisons(n: number): Comparison[] {
  const random = new Streams("kernels").at(0);
  const draw = (rows: number, columns: number): Matrix => mapEntries(zeros(rows, columns), () => random.normal());
  const dense = (name: string, job: (kernels: typeof SIMD) => unknown): Comparison =>
    beside(name, () => job(SIMD), () => job(twins));
  const root = draw(n, n);
  const definite = addToDiagonal(multiplyTransposed(root, root), 1);
  const lower = cholesky(definite)!;
  const sides = draw(n / 4, n);
  const points = draw(n, 6);
  const squared = squaredDistances(rowRange(points, 0, n / 4), points).data;
  const wide = draw(n, 40);
  const { process, grid } = braninStep();
  const paths = simulate(process, grid, 100, random);
  const step = suppositions({ process, noise: 0 }, grid, { values: paths, feasible: paths }, {
    outcomes: 10,
    random,
    isPruned: false,
  });
  const part = { ...step, moves: rowRange(step.moves, 0, n / 100), scores: rowRange(step.scores, 0, n / 100) };
  const forms = [{ form: "squaredExponential" }, { form: "matern", shape: 2.5 }, {
    form: "rationalQuadratic",
    shape: 1.5,
  }] as const;
  return [
    dense(`Cholesky ${n}`, (kernels) => kernels.cholesky(definite)),
    dense(`product ${n}`, (kernels) => kernels.multiplyTransposed(sides, root)),
    dense(`solves ${n}`, (kernels) => kernels.solveRows(lower, sides)),
    dense(`distances ${n}`, (kernels) => kernels.squaredDistances(rowRange(wide, 0, n / 4), wide)),
    ...forms.map((form) => dense(`${form.form} ${n}`, (kernels) => kernels.correlate(squared, form))),
    ...(["single", "double"] as const).map((precision) => {
      const sum = new GaussianSum(points, points, 1, precision);
      const at = rowRange(points, 0, n / 4);
      return beside(
        `Gaussian sum ${n}, ${precision}`,
        () => sum.at(at),
        () => twins.gaussianMeans(points, points, 1, at),
      );
    }),
    beside(`minimizer entropies ${n / 100}`, () => minimizerEntropies(part), () => plainMinimizerEntropies(part)),
  ];
}
