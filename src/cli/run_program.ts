// Runs a command line to its exit, with a message and code 2 for a user's mistake in place of a stack trace.

import { type Command, CommanderError } from "npm:commander@15.1.0";

/** An address that lands in the wrong place of a command line is quoted in the complaint. */
export function withoutPasswords(text: string): string {
  return text.replace(/\b(rediss?|https?):\/+\S*@/g, "$1://***@");
}

/** `program` must have had `exitOverride` called before its commands were added. */
export async function runProgram(program: Command): Promise<never> {
  try {
    await program.parseAsync(Deno.args, { from: "user" });
  } catch (error) {
    // By name, since a problem module may have imported another copy of the library.
    const isMistake = error instanceof Error && error.name === "LeewayError";
    if (isMistake) console.error(`error: ${withoutPasswords(error.message)}`);
    else if (!(error instanceof CommanderError)) throw error;
    Deno.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
  }
  // A run that was abandoned at Ctrl-C may still hold a timer or a connection.
  Deno.exit();
}
