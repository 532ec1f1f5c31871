// The solver's own time for one run of 250 estimates, beside SciPy's COBYQA. Neither side samples: an estimate is the
// exact value plus the noise of a mean of 200 samples.

import { schittkowski, SCHITTKOWSKI_NAMES, type SchittkowskiName } from "../../fixtures/problems/schittkowski.ts";
import { snowpac } from "../../src/methods/snowpac/snowpac.ts";
import { Streams } from "../../src/numerics/random.ts";
import { startPeer } from "./peer.ts";

const VARIANCE = 1 / (3 * 200);

async function solve(name: SchittkowskiName, index: number): Promise<void> {
  const { problem, exact } = schittkowski(name, "mean", index);
  const random = new Streams(index).at(0);
  const start = Object.values(problem.design).map((variable) => variable.start!);
  const oracle = {
    box: { lower: start.map(() => -Infinity), upper: start.map(() => Infinity) },
    samples: 200,
    remaining: 250,
    observe(points: readonly number[][]): Promise<{ values: number[]; variances: number[] }[]> {
      this.remaining -= points.length;
      const estimates = points.map((x) => exact(x).map((y) => y + Math.sqrt(VARIANCE) * random.normal()));
      return Promise.resolve(estimates.map((values) => ({ values, variances: values.map(() => VARIANCE) })));
    },
  };
  await snowpac(oracle, { start, smoothing: "regression", minRadius: 1e-7, safety: 1.645, random, onIteration() {} });
}

const cobyqa = await startPeer("cobyqa.py", "SciPy 1.14 or later");
for (const name of SCHITTKOWSKI_NAMES) {
  const options = { group: `SNOWPAC on ${name}`, n: 4, warmup: 1 };
  let ours = 0;
  let theirs = 0;
  Deno.bench({ ...options, name: `Leeway ${name}`, baseline: true }, async () => await solve(name, ours++ % 20));
  Deno.bench(
    { ...options, name: `COBYQA ${name}`, ignore: !cobyqa },
    async () => void await cobyqa!(`${name} ${theirs++ % 20}`),
  );
}
