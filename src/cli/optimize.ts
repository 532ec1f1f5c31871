// The `optimize` command.

import type { Command } from "npm:commander@15.1.0";
import { basename } from "node:path";
import { renderPage } from "../report/html.ts";
import { resultPage } from "../report/result_page.ts";
import { optimize } from "../study/optimize.ts";
import type { OptimizeOptions, SnowpacOptions } from "../study/options.ts";
import { checkWritable, writeFile } from "./files.ts";
import { type CommonFlags, parseNumber, withCommonFlags } from "./flags.ts";
import { runStudy } from "./run_study.ts";

type Flags = CommonFlags & Omit<OptimizeOptions, "snowpac"> & Pick<SnowpacOptions, "smoothing"> & { report?: string };

export function addOptimize(program: Command): void {
  const command = program.command("optimize")
    .description("find the best design that meets the limits")
    .argument("<problem>", "a module whose default export is made by defineProblem")
    .option("--workers <count>", "the threads that run the model (default: the cores, if that pays)", parseNumber)
    .option(
      "--budget <runs>",
      "the most runs to spend (default: 50000, or 200 a variable for an exact model)",
      parseNumber,
    )
    .option("--samples <runs>", "the runs for each estimate (default: chosen from the budget)", parseNumber)
    .option("--target-variance <v>", "size each estimate for this variance instead", parseNumber)
    .option("--confidence <p>", "how likely each limit should be to hold (default: 0.95)", parseNumber)
    .option("--common-random-numbers", "use the same samples at every design")
    .option("--report <file>", "write a self-contained HTML report")
    .option("--method <name>", "snowpac (default: chosen from the problem)")
    .option("--smoothing <name>", "how SNOWPAC removes noise: regression (default), analytic, heuristic or none");
  withCommonFlags(command, "fixtures/examples/beam.ts --budget 20000 --seed 1")
    .action(async (path: string, { json, smoothing, report, ...options }: Flags) => {
      if (report !== undefined) await checkWritable("--report", report, [path]);
      const result = await runStudy(
        path,
        { json, seed: options.seed },
        (problem, common) => optimize(problem, { ...options, ...common, snowpac: { smoothing } }),
      );
      if (report !== undefined) {
        await writeFile("--report", report, await renderPage(resultPage(basename(path), result)));
      }
    });
}
