// The `sensitivity` command.

import type { Command } from "npm:commander@15.1.0";
import { sensitivitySummary } from "../report/summary.ts";
import { sensitivity, sensitivityFromTable } from "../api/sensitivity/sensitivity.ts";
import { designAt } from "./design_flag.ts";
import { type CommonFlags, parseNumber, parseTexts, type RunFlags, withCommonFlags, withRunFlags } from "./flags.ts";
import { isProblem } from "./load_problem.ts";
import { printResult, runStudy } from "./run_study.ts";
import { loadTable, refuseFlags, type TableFlags, withTableFlags } from "./table_flags.ts";

type Flags = CommonFlags & RunFlags & TableFlags & { at?: Record<string, string>; budget?: number; inputs?: number };

export function addSensitivity(program: Command): void {
  const command = program.command("sensitivity")
    .description("find which uncertain inputs matter (Sobol indices)")
    .argument(
      "<file>",
      "a study file, a problem module, or a table with the columns A, B, f(A), f(B) and f(A with each input from B)",
    )
    .option("--at <design>", "the design, as width=2.5,alloy=steel (default: the start)", parseTexts)
    .option("--budget <runs>", "the most runs to spend (default: 2000 times the inputs plus 2)", parseNumber)
    .option("--inputs <count>", "table: the number of inputs, where its columns leave that open", parseNumber);
  withCommonFlags(withTableFlags(withRunFlags(command)), "fixtures/examples/beam.ts --at width=2.5,height=3.8")
    .action(
      async (
        path: string,
        { json, seed, workers, at, budget, inputs, journal, retryFailed, queue, ...reading }: Flags,
      ) => {
        const running = { journal, retryFailed, queue };
        if (isProblem(path)) refuseFlags({ inputs, ...reading }, "is for a table.");
        else refuseFlags({ at, budget, ...running }, "is for a problem module or a study file.");
        const result = isProblem(path)
          ? await runStudy(
            path,
            running,
            (problem, common) => sensitivity(problem, { seed, workers, at: designAt(problem, at), budget, ...common }),
          )
          : sensitivityFromTable(await loadTable(path, reading), { seed, inputs });
        printResult(result, sensitivitySummary, json);
      },
    );
}
