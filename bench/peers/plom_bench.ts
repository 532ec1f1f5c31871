// The default sampler's steps beside numpy's, on Gaussian data. Leeway's time includes whitening each replica, and a
// basis of its own default size, which is larger than the nu + 1 vectors that numpy is given.

import { drawTable, numbered } from "../../fixtures/problems/data_sets.ts";
import { learn } from "../../src/methods/plom/learn.ts";
import { balancedReplicas } from "../../src/methods/plom/replicas.ts";
import { fromRows } from "../../src/numerics/matrix.ts";
import { tabulate } from "../../src/numerics/vector.ts";
import { startPeer } from "./peer.ts";

const REPLICAS = 16;
const numpy = await startPeer("plom_step.py", "numpy");

for (const [nu, count] of [[4, 900], [19, 1120]]) {
  const { rows } = drawTable(numbered("x", nu), count, 1, (random) => tabulate(nu, () => random.normal()));
  const manifold = learn(fromRows(rows), { isLogarithmic: tabulate(nu, () => false) });
  const steps = REPLICAS * manifold.chain.steps;
  const group = `${steps} steps at nu = ${nu}, N = ${count}`;
  const options = { group, n: 5, warmup: 1 };
  for (const [precision, workers] of [["single", 1], ["single", 2], ["double", 1]] as const) {
    const replicas = balancedReplicas(
      { ...manifold, chain: { ...manifold.chain, precision } },
      1,
      () => REPLICAS,
      workers,
    );
    Deno.bench({
      ...options,
      name: `${precision}, workers: ${workers}, nu = ${nu}`,
      baseline: precision === "single" && workers === 1,
    }, async () => {
      for (let k = 0; k < REPLICAS; k++) await replicas.next();
    });
  }
  Deno.bench(
    { ...options, name: `numpy, nu = ${nu}`, ignore: !numpy },
    async () => void await numpy!(`${nu} ${count} ${steps}`),
  );
}
