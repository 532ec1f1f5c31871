// FITC beside the full Gaussian process on 2000 noisy values: the time of a fit, and the error on new points.

import { HARTMANN6 } from "../fixtures/problems/global.ts";
import { fitGaussianProcess } from "../mod.ts";
import { Streams } from "../src/numerics/random.ts";
import { average, sampleVariance, tabulate } from "../src/numerics/vector.ts";

/** The most that FITC's error may be, over that of the full process. */
const MOST_ERROR = 1.5;
const FUNCTIONS: Record<string, (x: number[]) => number> = {
  Friedman: ([a, b, c, d, e]) => 10 * Math.sin(Math.PI * a * b) + 20 * (c - 0.5) ** 2 + 10 * d + 5 * e,
  Hartmann: HARTMANN6.f,
};

for (const [name, f] of Object.entries(FUNCTIONS)) {
  const random = new Streams("sparse", name).at(0);
  const all = tabulate(4000, () => tabulate(6, () => random.uniform()));
  const points = all.slice(0, 2000);
  const tests = all.slice(2000);
  const errors: Record<string, number> = {};
  // The noise is a fifth of the signal, as in Friedman's own problem.
  const noise = Math.sqrt(sampleVariance(points.map(f))) / 5;
  const values = points.map((x) => f(x) + noise * random.normal());
  for (const approximation of ["none", "fitc"] as const) {
    const group = `${name}, 2000 noisy values`;
    Deno.bench(
      { group, name: `${group}: ${approximation}`, baseline: approximation === "fitc", n: 1, warmup: 0 },
      (timer) => {
        timer.start();
        const model = fitGaussianProcess(points, values, { noise: "estimate", approximation });
        timer.end();
        if (errors[approximation]) return;
        errors[approximation] = Math.sqrt(average(model.predict(tests).mean.map((y, i) => (y - f(tests[i])) ** 2)));
        if (!errors.none || !errors.fitc) return;
        console.error(
          `${name}: FITC's error in the noise-free function is ${
            (errors.fitc / errors.none).toFixed(2)
          } of the full one's.`,
        );
        if (errors.fitc > MOST_ERROR * errors.none) throw new Error(`That is more than ${MOST_ERROR}.`);
      },
    );
  }
}
