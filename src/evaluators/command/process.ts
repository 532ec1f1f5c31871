// Runs one program in a process group of its own, and leaves nothing of that group behind.

import { Buffer } from "node:buffer";
import { setTimeout as sleep } from "node:timers/promises";
import type { Reaper } from "./reaper.ts";
import { sessionMembers } from "./session.ts";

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

/** A look through all processes takes milliseconds, and is spared after a quicker run that went well. */
const QUICK_MILLISECONDS = 100;

/** Signals the program's group and, if `isThorough`, the rest of its session. False if none of them is left. */
function signalAll(child: Deno.ChildProcess, signal: Deno.Signal, isThorough: boolean = true): boolean {
  const targets = [
    Deno.build.os === "windows" ? child.pid : -child.pid,
    ...isThorough ? sessionMembers(child.pid) : [],
  ];
  return targets.filter((target) => {
    try {
      return Deno.kill(target, signal), true;
    } catch {
      return false;
    }
  }).length > 0;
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
  const [program, ...args] = setsid ? [setsid, ...command] : command;
  const child = new Deno.Command(program, {
    args,
    cwd: directory,
    env: reaper.mark,
    stdin: stdin === undefined ? "null" : "piped",
    stdout: "piped",
    stderr: "piped",
    detached: !setsid,
  }).spawn();
  reaper.watch(child.pid);
  const timers: ReturnType<typeof setTimeout>[] = [];
  const readers = [child.stdout.getReader(), child.stderr.getReader()];
  const began = performance.now();
  let fault: string | undefined;
  let deadline = 0;
  const end = (reason: string): void => {
    fault ??= reason;
    deadline = performance.now() + GRACE_MILLISECONDS;
    // It may not have its group yet.
    if (!signalAll(child, "SIGTERM")) timers.push(setTimeout(signalAll, 100, child, "SIGTERM"));
    timers.push(setTimeout(signalAll, GRACE_MILLISECONDS, child, "SIGKILL"));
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
  const streams = Promise.all(readers.map(tailOf));
  const status = await child.status;
  signal.removeEventListener("abort", onAbort);
  timers.forEach((timer) => clearTimeout(timer));
  // A wrapper that ends at once must not cut short the time that its children have.
  while (
    performance.now() < deadline &&
    (Deno.build.os === "linux" ? sessionMembers(child.pid).length > 0 : signalAll(child, "SIGCONT"))
  ) await sleep(50);
  signalAll(child, "SIGKILL", !status.success || performance.now() - began > QUICK_MILLISECONDS);
  reaper.release(child.pid);
  const drain = setTimeout(() => readers.forEach((reader) => reader.cancel()), DRAIN_MILLISECONDS);
  const [stdout, stderr] = await streams.finally(() => clearTimeout(drain));
  if (!status.success) {
    fault ??= status.signal ? `it was ended by ${status.signal}` : `it exited with code ${status.code}`;
  }
  return { fault, stdout, stderr };
}
