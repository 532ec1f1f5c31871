// Fitting and predicting beside scikit-learn: Hartmann's function, a Matern 5/2, zero mean and maximum likelihood.

import { HARTMANN6 } from "../../fixtures/problems/global.ts";
import { fitGaussianProcess } from "../../mod.ts";
import { sobol } from "../../src/numerics/designs.ts";
import { startPeer } from "./peer.ts";

const peer = await startPeer("gaussian_process.py", "scikit-learn");
const all = sobol(11_000, 6);
const tests = all.slice(1000);

for (const count of [200, 500]) {
  const points = all.slice(1, count + 1);
  const values = points.map(HARTMANN6.f);
  const fit = (): ReturnType<typeof fitGaussianProcess> =>
    fitGaussianProcess(points, values, { trend: "zero", criterion: "ml" });
  const model = fit();
  await peer?.(JSON.stringify({ points, values, tests }));
  const theirs = Number(await peer?.(`fit ${count}`));
  console.log(
    `Log-likelihood at n = ${count}: Leeway ${model.logLikelihood.toFixed(3)}, scikit-learn ${theirs.toFixed(3)}`,
  );
  if (model.logLikelihood < theirs - 1e-3) Deno.exitCode = 1;
  for (const [job, own] of Object.entries({ fit, predict: () => model.predict(tests) })) {
    const options = { group: `${job}, n = ${count}`, n: 3, warmup: 1 };
    Deno.bench({ ...options, name: `Leeway: ${options.group}`, baseline: true }, () => void own());
    Deno.bench(
      { ...options, name: `scikit-learn: ${options.group}`, ignore: !peer },
      async () => void await peer!(`${job} ${count}`),
    );
  }
}
