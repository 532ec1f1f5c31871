// Spreads independent jobs over workers.

import { messageOf } from "../../src/problem/errors.ts";

const WORKER_NAME = "leeway-jobs";

/** Which function does the jobs: `path` leads to it from the exports of `module`. */
export interface JobFunction {
  module: string;
  path: string[];
}

/** Does every job, and calls `onDone` as each ends. Jobs and results must survive structured cloning. */
export async function runOnWorkers<Job, Result>(
  run: JobFunction,
  jobs: readonly Job[],
  onDone: (result: Result, index: number) => void,
  count: number = navigator.hardwareConcurrency,
): Promise<void> {
  const workers = jobs.slice(0, count).map(() => new Worker(import.meta.url, { type: "module", name: WORKER_NAME }));
  let next = 0;
  const serve = async (worker: Worker): Promise<void> => {
    while (next < jobs.length) {
      const index = next++, { promise, resolve, reject } = Promise.withResolvers<Result>();
      worker.onmessage = ({ data }) => "error" in data ? reject(new Error(data.error)) : resolve(data.result);
      worker.postMessage({ run, job: jobs[index] });
      onDone(await promise, index);
    }
  };
  try {
    await Promise.all(workers.map(serve));
  } finally {
    for (const worker of workers) worker.terminate();
  }
}

const scope = globalThis as unknown as Pick<Worker, "onmessage" | "postMessage"> & { name?: string };
if (scope.name === WORKER_NAME) {
  scope.onmessage = async ({ data: { run, job } }: MessageEvent<{ run: JobFunction; job: unknown }>) => {
    try {
      const doJob = run.path.reduce((holder, name) => holder[name], await import(run.module));
      scope.postMessage({ result: await doJob(job) });
    } catch (error) {
      scope.postMessage({ error: (error as Error)?.stack ?? messageOf(error) });
    }
  };
}
