// The `optimize` command.

import type { Command } from "npm:commander@15.1.0";
import { optimize } from "../study/optimize.ts";
import type { OptimizeOptions, SnowpacOptions } from "../study/options.ts";
import { type CommonFlags, parseNumber, withCommonFlags } from "./flags.ts";
import { runStudy } from "./run_study.ts";

type Flags = CommonFlags & Omit<OptimizeOptions, "snowpac"> & Pick<SnowpacOptions, "smoothing">;

export function addOptimize(program: Command): void {
  const command = program.command("optimize")
    .description("find the best design that meets the limits")
    .argument("<problem>", "a module whose default export is made by defineProblem")
    .option(
      "--budget <runs>",
      "the most runs to spend (default: 50000, or 200 a variable for an exact model)",
      parseNumber,
    )
    .option("--samples <runs>", "the runs for each estimate (default: chosen from the budget)", parseNumber)
    .option("--confidence <p>", "how likely each limit should be to hold (default: 0.95)", parseNumber)
    .option("--common-random-numbers", "use the same samples at every design")
    .option("--method <name>", "snowpac (default: chosen from the problem)")
    .option("--smoothing <name>", "how SNOWPAC removes noise: regression (default), analytic, heuristic or none");
  withCommonFlags(command, "fixtures/examples/beam.ts --budget 20000 --seed 1")
    .action((path: string, { json, smoothing, ...options }: Flags) =>
      runStudy(
        path,
        { json, seed: options.seed },
        (problem, common) => optimize(problem, { ...options, ...common, snowpac: { smoothing } }),
      )
    );
}
