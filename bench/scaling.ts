// `deno task bench:scaling [name...]`: the time and peak memory of each method at its usual size and at ten times that,
// each in a process of its own. Linux only.

import beam from "../fixtures/examples/beam.ts";
import { drawTable, numbered } from "../fixtures/problems/data_sets.ts";
import { HARTMANN6, problemOf } from "../fixtures/problems/global.ts";
import { problem18, STATISTICS } from "../fixtures/problems/multilevel.ts";
import { TAGUCHI } from "../fixtures/problems/sabba.ts";
import {
  atMost,
  estimate,
  fitGaussianProcess,
  fitPlom,
  mean,
  optimize,
  type OptimizeOptions,
  type Problem,
  sensitivity,
} from "../mod.ts";
import { sobol } from "../src/numerics/designs.ts";
import { sum, tabulate } from "../src/numerics/vector.ts";
import { alignColumns } from "../src/report/text_table.ts";
import { asPublished, type PaperMethod } from "../tasks/harness/as_published.ts";
import { peakMegabytes } from "./quality/check.ts";

const alone = { seed: 1, workers: 1 };
const only = (method: PaperMethod): OptimizeOptions => ({ ...alone, ...asPublished(method) });

function bowl(variables: number, limits: number): Problem {
  const names = numbered("c", limits);
  return {
    design: Object.fromEntries(numbered("x", variables).map((name) => [name, { start: 1 }])),
    model(design, _, { random }) {
      const x = Object.values(design);
      const f = sum(x.map((value) => value * value)) + random();
      return {
        f,
        ...Object.fromEntries(names.map((name, k) => [name, 0.5 - k / 10 - x[k % variables] + random() / 10])),
      };
    },
    minimize: mean("f"),
    subjectTo: names.map((name) => atMost(mean(name), 0)),
  };
}

function cube(rows: number): ReturnType<typeof drawTable> {
  return drawTable(numbered("x", 6), rows, 1, (random) => tabulate(6, () => random.uniform()));
}

function fit(count: number): unknown {
  const points = sobol(count, 6);
  return fitGaussianProcess(points, points.map(HARTMANN6.f), { noise: 1e-2 });
}

/** The usual size, and the job at a size. */
const CASES: Record<string, [number, (size: number) => unknown]> = {
  "snowpac-estimates": [250, (count) => optimize(beam, { ...only("snowpac"), budget: 200 * count, samples: 200 })],
  "snowpac-variables": [3, (n) => optimize(bowl(n, 1), { ...only("snowpac"), budget: 250 * (n + 1), samples: 10 })],
  "snowpac-limits": [5, (count) => optimize(bowl(4, count), { ...only("snowpac"), budget: 2500, samples: 10 })],
  "ego-runs": [30, (budget) => optimize(problemOf(HARTMANN6), { ...only("ego"), budget, ego: { noisy: true } })],
  "iago-runs": [15, (budget) => optimize(problemOf(HARTMANN6), { ...only("iago"), budget, iago: { noisy: true } })],
  "sabba-runs": [30, (budget) => optimize(TAGUCHI.problem, { ...only("sabba"), budget, sabba: { tolerance: 1e-9 } })],
  "plom-rows": [500, (rows) => fitPlom(cube(rows)).sample(20 * rows, alone)],
  "plom-samples": [50_000, (count) => fitPlom(cube(500)).sample(count, { ...alone, onRows() {} })],
  "multilevel-cost": [2000, (budget) => estimate(problem18(STATISTICS.scalarization), { x: 1 }, { ...alone, budget })],
  "sobol-runs": [60_000, (budget) => sensitivity(beam as Problem, { ...alone, budget })],
  "process-points": [500, fit],
};

if (Deno.args[0] === "--one") {
  const began = performance.now();
  await CASES[Deno.args[1]][1](Number(Deno.args[2]));
  console.log(`${((performance.now() - began) / 1000).toFixed(2)} s, ${Math.round(peakMegabytes())} MB`);
} else {
  const rows = Object.entries(CASES).filter(([name]) => Deno.args.length === 0 || Deno.args.includes(name)).map(
    ([name, [size]]) => {
      const measure = (at: number): string => {
        const args = ["run", "-A", import.meta.url, "--one", name, String(at)];
        return new TextDecoder().decode(
          new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).outputSync().stdout,
        ).trim();
      };
      return [name, String(size), measure(size), measure(10 * size)];
    },
  );
  console.log(alignColumns([["Case", "Usual size", "At that size", "At ten times"], ...rows]).join("\n"));
}
