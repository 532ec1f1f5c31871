// Ctrl-C: the first ends the study with its best design so far, and a second ends the process.

// The second must work while a model holds the main thread, so a worker listens for it. Launchers such as `deno task`
// and npx pass each Ctrl-C on again, which is why signals close together count as one.
const WATCHDOG = `
let first;
Deno.addSignalListener("SIGINT", () => {
  if (first === undefined) console.error("\\nStopping. Press Ctrl-C again to quit at once.");
  first ??= Date.now();
  if (Date.now() - first > 500) Deno.kill(Deno.pid, "SIGTERM");
});`;

/** A signal that aborts at Ctrl-C. */
export function abortOnInterrupt(): AbortSignal {
  const controller = new AbortController();
  Deno.addSignalListener("SIGINT", () => controller.abort());
  new Worker(URL.createObjectURL(new Blob([WATCHDOG], { type: "text/javascript" })), { type: "module" });
  return controller.signal;
}
