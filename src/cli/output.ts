// Writing to the standard streams.

/** Writes all of the text. False if the reader has gone away, as `head` does, which is no error. */
export function writeText(stream: { writeSync(bytes: Uint8Array): number }, text: string): boolean {
  try {
    let bytes = new TextEncoder().encode(text);
    while (bytes.length > 0) bytes = bytes.subarray(stream.writeSync(bytes));
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.BrokenPipe) return false;
    throw error;
  }
}

/** Sends whatever a model logs to standard error, so that standard output holds the result alone. */
export function divertConsole(): void {
  console.log = console.error;
  console.info = console.error;
  console.debug = console.error;
}
