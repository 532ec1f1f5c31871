// `deno task bench:check`: compares speed and quality with baseline.json, and exits with 1 if either got worse.

import { Command } from "npm:commander@15.1.0";
import { runProgram } from "../../src/cli/run_program.ts";
import { runOnThreads } from "../../src/numerics/job_pool.ts";
import { tabulate } from "../../src/numerics/vector.ts";
import { formatNumber } from "../../src/report/numbers.ts";
import { alignColumns } from "../../src/report/text_table.ts";
import type { Comparison } from "../speed/comparison.ts";
import { commandComparison, journalComparison, poolComparison } from "../speed/evaluators.ts";
import { kernelComparisons } from "../speed/kernels.ts";
import { methodComparisons } from "../speed/methods.ts";
import { GAUGES } from "./figures.ts";
import { timeBoth } from "./timing.ts";

const BASELINE = new URL("baseline.json", import.meta.url);
/**
 * How often a comparison is timed, each time after the others. In the first round plain TypeScript may not be fully
 * compiled yet. Rounds beyond the least are for a ratio that is nearer to its limit than to its baseline.
 */
const ROUNDS = { least: 2, most: 5 };

type Figures = Record<string, number>;

/** One figure beside its baseline, and the worst that it may be. */
interface Finding {
  name: string;
  value: number;
  limit: number;
  passes: boolean;
}

async function checkSpeed(baseline: Figures, isUpdate: boolean): Promise<Finding[]> {
  await using stack = new AsyncDisposableStack();
  const directory = stack.adopt(Deno.makeTempDirSync(), (path) => Deno.removeSync(path, { recursive: true }));
  const all: Comparison[] = [
    ...kernelComparisons(400),
    poolComparison(),
    stack.use(commandComparison(directory, 10)),
    journalComparison(directory, 20_000),
    ...methodComparisons(),
  ];
  const times = all.map((): [number, number] => [Infinity, Infinity]);
  const findingOf = ({ name: job, against, floor }: Comparison, k: number): Finding => {
    const name = `${job}, against ${against}`;
    const limit = floor * baseline[name];
    const value = times[k][1] / times[k][0];
    return { name, value, limit, passes: value >= limit };
  };
  const isClear = ({ name, value, limit }: Finding): boolean => !isUpdate && value ** 2 >= limit * baseline[name];
  for (let round = 0; round < ROUNDS.most; round++) {
    for (const [k, one] of all.entries()) {
      if (round < ROUNDS.least || !isClear(findingOf(one, k))) await timeBoth(one, times[k]);
    }
  }
  return all.map(findingOf);
}

async function checkQuality(baseline: Figures, seed: string): Promise<Finding[]> {
  const jobs = Object.entries(GAUGES).flatMap(([name, { repetitions }]) =>
    tabulate(repetitions, (repetition) => ({ name, repetition, seed }))
  );
  const results: number[][] = [];
  await runOnThreads(
    { module: import.meta.resolve("./figures.ts"), path: ["runGauge"] },
    jobs,
    (values: number[], i) => results[i] = values,
  );
  return Object.entries(GAUGES).flatMap(([gauge, { figures }]) =>
    Object.entries(figures).map(([figure, { of, slack }], k) => {
      const name = `${gauge}: ${figure}`;
      const limit = baseline[name] + slack;
      const value = of(results.flatMap((values, i) => jobs[i].name === gauge ? [values[k]] : []));
      return { name, value, limit, passes: value <= limit };
    })
  );
}

function print(heading: string, findings: Finding[], baseline: Figures): void {
  const shown = (value: number): string => Number.isFinite(value) ? formatNumber(value, 3) : "none";
  const rows = findings.map(({ name, value, limit }) => [name, ...[baseline[name], value, limit].map(shown)]);
  console.log(`${alignColumns([[heading, "Baseline", "Now", "Limit"], ...rows]).join("\n")}\n`);
}

async function check(flags: { speed?: boolean; quality?: boolean; update?: boolean; seed: string }): Promise<void> {
  const stored: Record<string, Figures> = JSON.parse(await Deno.readTextFile(BASELINE));
  const baseline = { ...stored.speed, ...stored.quality };
  const worse: Finding[] = [];
  const asked = (["speed", "quality"] as const).filter((half) => flags[half] || (!flags.speed && !flags.quality));
  for (const half of asked) {
    const findings =
      await (half === "speed" ? checkSpeed(baseline, flags.update ?? false) : checkQuality(baseline, flags.seed));
    print(half === "speed" ? "Times as fast" : "Quality (less is better)", findings, baseline);
    worse.push(...findings.filter(({ passes }) => !passes));
    stored[half] = Object.fromEntries(findings.map(({ name, value }) => [name, Number(value.toPrecision(4))]));
  }
  if (flags.update) return await Deno.writeTextFile(BASELINE, `${JSON.stringify(stored, null, 2)}\n`);
  if (worse.length === 0) return console.log("Nothing got worse.");
  print("WORSE", worse, baseline);
  Deno.exitCode = 1;
}

await runProgram(
  new Command("bench:check")
    .description("Compares speed and quality with the committed baseline.")
    .option("--speed", "only the speed, as ratios within this run")
    .option("--quality", "only the seeded figures of quality")
    .option("--update", "write what is measured to the baseline")
    .option("--seed <seed>", "other seeds for the figures of quality, to see their scatter", "1")
    .exitOverride()
    .action(check),
);
