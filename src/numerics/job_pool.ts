// Spreads calls of one exported function over lasting threads.

import { parentPort } from "node:worker_threads";
import { Thread } from "./thread.ts";

/** Which function does the jobs: `path` leads to it from the exports of `module`. */
export interface JobFunction {
  module: string;
  path: string[];
}

type Message = { run: JobFunction; job: unknown };
type Reply = { kind: "done"; result: unknown } | { kind: "threw"; reason: string };

const idle: Thread<Message, Reply>[] = [];

/** Does every job on one of `count` threads, and calls `onDone` as each ends. Arrays on shared memory are not copied. */
export async function runOnThreads<Job, Result>(
  run: JobFunction,
  jobs: readonly Job[],
  onDone: (result: Result, index: number) => void = () => {},
  count: number = navigator.hardwareConcurrency,
): Promise<void> {
  let next = 0, failure: string | undefined;
  await Promise.all(
    jobs.slice(0, count).map(async () => {
      const thread = idle.pop() ?? new Thread<Message, Reply>(import.meta.url);
      while (next < jobs.length && failure === undefined) {
        const index = next++, reply = await thread.ask({ run, job: jobs[index] });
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
  parentPort!.on("message", async ({ run, job }: Message) => {
    try {
      const doJob = run.path.reduce((holder, name) => holder[name], await import(run.module));
      parentPort!.postMessage({ kind: "done", result: await doJob(job) });
    } catch (error) {
      parentPort!.postMessage({ kind: "threw", reason: (error as Error)?.stack ?? String(error) });
    }
  });
}

/** Zeros in memory that threads share. */
export function sharedArray(length: number): Float64Array {
  return new Float64Array(new SharedArrayBuffer(8 * length));
}
