#!/usr/bin/env -S deno run -A
// The command line. Exit codes: 0 done, 1 no feasible design or the model failed, 2 bad input.

import { Command, CommanderError } from "npm:commander@15.1.0";
import manifest from "../../deno.json" with { type: "json" };
import { addEstimate } from "./estimate.ts";
import { addOptimize } from "./optimize.ts";

const program = new Command("leeway")
  .description("Finds the best design of an uncertain simulator that still meets its limits, and says how sure it is.")
  .version(manifest.version)
  .addHelpText("after", "\nExample:\n  leeway optimize fixtures/examples/beam.ts")
  .exitOverride();
addOptimize(program);
addEstimate(program);

try {
  await program.parseAsync(Deno.args, { from: "user" });
} catch (error) {
  // By name, since a problem module may have imported another copy of the library.
  const isMistake = error instanceof Error && error.name === "LeewayError";
  if (isMistake) console.error(`error: ${error.message}`);
  else if (!(error instanceof CommanderError)) throw error;
  Deno.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
}
// A run that was abandoned at Ctrl-C may still hold a timer or a connection.
Deno.exit();
