// Writing to the standard streams.

/** Writes all of the text. A reader that has gone away, as `head` does, is no error. */
export function writeText(stream: { writeSync(bytes: Uint8Array): number }, text: string): void {
  try {
    for (let bytes = new TextEncoder().encode(text); bytes.length > 0;) bytes = bytes.subarray(stream.writeSync(bytes));
  } catch (error) {
    if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
  }
}

/** Sends whatever a model logs to standard error, so that standard output holds the result alone. */
export function divertConsole(): void {
  console.log = console.info = console.debug = console.error;
}
