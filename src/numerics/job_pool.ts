// Spreads calls of one exported function over lasting threads.

import { parentPort } from "node:worker_threads";
import type { Matrix } from "./matrix.ts";
import { Thread } from "./thread.ts";

/** Which function does the jobs: `path` leads to it from the exports of `module`. */
export interface JobFunction {
  module: string;
  path: string[];
}

type Message = { run: JobFunction; job: unknown };
type Reply = { kind: "done"; result: unknown } | { kind: "threw"; reason: string };

const idle: Thread<Message, Reply>[] = [];

/** Does every job on one of `count` threads, and calls `onDone` as each ends. */
export async function runOnThreads<Job, Result>(
  run: JobFunction,
  jobs: readonly Job[],
  onDone: (result: Result, index: number) => void = () => {},
  count: number = navigator.hardwareConcurrency,
): Promise<void> {
  let next = 0;
  let failure: string | undefined;
  await Promise.all(
    jobs.slice(0, count).map(async () => {
      const thread = idle.pop() ?? new Thread<Message, Reply>(import.meta.url);
      while (next < jobs.length && failure === undefined) {
        const index = next++;
        const reply = await thread.ask({ run, job: jobs[index] });
        if (reply.kind === "done") onDone(reply.result as Result, index);
        else failure = reply.reason;
      }
      if (thread.isAlive) idle.push(thread);
    }),
  );
  if (failure !== undefined) throw new Error(`A job failed on its thread: ${failure}`);
}

/** The code of each thread. */
export function serve(): void {
  // deno-lint-ignore no-explicit-any
  const modules: Record<string, any> = {};
  parentPort!.on("message", async ({ run, job }: Message) => {
    try {
      // Even of a module that is loaded, an import takes milliseconds.
      const doJob = run.path.reduce((holder, name) => holder[name], modules[run.module] ??= await import(run.module));
      parentPort!.postMessage({ kind: "done", result: await doJob(job) });
    } catch (error) {
      parentPort!.postMessage({ kind: "threw", reason: (error as Error)?.stack ?? String(error) });
    }
  });
}

/**
 * A matrix in memory that threads share. Sending a typed array takes time for each entry, even a shared one; this does
 * not.
 */
export interface SharedMatrix {
  buffer: SharedArrayBuffer;
  /** The row of the buffer at which it starts. */
  first: number;
  rows: number;
  columns: number;
}

export function sharedZeros(rows: number, columns: number): SharedMatrix {
  return { buffer: new SharedArrayBuffer(8 * rows * columns), first: 0, rows, columns };
}

export function viewOf({ buffer, first, rows, columns }: SharedMatrix): Matrix {
  return { rows, columns, data: new Float64Array(buffer, 8 * first * columns, rows * columns) };
}

export function share({ rows, columns, data }: Matrix): SharedMatrix {
  const shared = sharedZeros(rows, columns);
  viewOf(shared).data.set(data);
  return shared;
}
