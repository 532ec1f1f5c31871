// Runs one program in a process group of its own, and leaves nothing of that group behind.

import { Buffer } from "node:buffer";
import type { Reaper } from "./reaper.ts";

/** How a program ended. Each stream is its last bytes. */
export interface Ending {
  /** Why it counts as failed, if it does. */
  fault: string | undefined;
  stdout: Buffer;
  stderr: Buffer;
}

export interface Launch {
  command: string[];
  /** The path of that tool, if there is one. Deno's own way to a new group forks, which takes eight times as long. */
  setsid: string | undefined;
  directory: string;
  stdin: string | undefined;
  timeout: number | undefined;
  signal: AbortSignal;
  reaper: Reaper;
}

const KEPT_BYTES = 1 << 24;
/** The time that a program has to end by itself, in which a launcher cancels its job. */
const GRACE_MILLISECONDS = 2000;
/** A descendant that has left the group may hold the pipes open for ever. */
const DRAIN_MILLISECONDS = 1000;

/** False if the group has no members. */
function signalGroup(child: Deno.ChildProcess, signal: Deno.Signal): boolean {
  try {
    if (Deno.build.os === "windows") child.kill(signal);
    else Deno.kill(-child.pid, signal);
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    return false;
  }
}

async function tailOf(reader: ReadableStreamDefaultReader<Uint8Array>): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for (let size = 0, chunk; (chunk = (await reader.read()).value);) {
    for (chunks.push(chunk), size += chunk.length; size - chunks[0].length > KEPT_BYTES;) {
      size -= chunks.shift()!.length;
    }
  }
  return Buffer.concat(chunks);
}

export async function runProcess(
  { command, setsid, directory, stdin, timeout, signal, reaper }: Launch,
): Promise<Ending> {
  const [program, ...args] = setsid ? [setsid, ...command] : command,
    child = new Deno.Command(program, {
      args,
      cwd: directory,
      stdin: stdin === undefined ? "null" : "piped",
      stdout: "piped",
      stderr: "piped",
      detached: !setsid,
    }).spawn();
  reaper.watch(child.pid);
  const timers: ReturnType<typeof setTimeout>[] = [], readers = [child.stdout.getReader(), child.stderr.getReader()];
  let fault: string | undefined;
  const end = (reason: string): void => {
    fault ??= reason;
    // It may not have its group yet.
    if (!signalGroup(child, "SIGTERM")) timers.push(setTimeout(signalGroup, 100, child, "SIGTERM"));
    timers.push(setTimeout(signalGroup, GRACE_MILLISECONDS, child, "SIGKILL"));
  };
  const onAbort = (): void => end("it was stopped");
  signal.addEventListener("abort", onAbort);
  if (signal.aborted) onAbort();
  if (timeout) timers.push(setTimeout(end, 1000 * timeout, `it was ended after the timeout of ${timeout} s`));
  if (stdin !== undefined) {
    // A program need not read its input.
    const writer = child.stdin.getWriter();
    writer.write(Buffer.from(stdin)).then(() => writer.close()).catch(() => {});
  }
  const streams = Promise.all(readers.map(tailOf)), status = await child.status;
  signal.removeEventListener("abort", onAbort);
  timers.forEach((timer) => clearTimeout(timer));
  signalGroup(child, "SIGKILL");
  reaper.release(child.pid);
  const drain = setTimeout(() => readers.forEach((reader) => reader.cancel()), DRAIN_MILLISECONDS);
  const [stdout, stderr] = await streams.finally(() => clearTimeout(drain));
  if (!status.success) {
    fault ??= status.signal ? `it was ended by ${status.signal}` : `it exited with code ${status.code}`;
  }
  return { fault, stdout, stderr };
}
