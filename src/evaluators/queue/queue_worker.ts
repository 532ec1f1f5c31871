// Serves the jobs of one study with this machine's own copy of its model.

import { setTimeout as sleep } from "node:timers/promises";
import { DelayedError, type Job as QueuedJob, Worker } from "npm:bullmq@6.7.6";
import {
  checkFields,
  checkOptionalNumber,
  checkOptionalType,
  type NumberRule,
  wholeNumber,
} from "../../problem/checks.ts";
import { type CheckedProblem, checkProblem, type Problem } from "../../problem/problem.ts";
import { unlessImportedByWorker } from "../../problem/registry.ts";
import type { Evaluator } from "../evaluator.ts";
import { localEvaluator } from "../local.ts";
import { printNotice, signatureOf, simulatorOf } from "../simulator.ts";
import { WorkerEvaluator } from "../workers/worker_evaluator.ts";
import { Address, BEAT_MILLISECONDS, briefly, Link } from "./link.ts";
import { encodeResult, fingerprintOf, isSound, type Job, PREFIX, queueName, resultsKey } from "./protocol.ts";

/** The options of {@linkcode serveQueue}. */
export interface ServeOptions {
  /** The runs to make at once. By default one for each core, or 1 for a server. */
  workers?: number;
  /** The seconds after which the runs of a worker that has fallen silent go to others. By default 10. */
  lease?: number;
  /** Aborting it ends the service. Runs in progress are stopped, and go to other workers. */
  signal?: AbortSignal;
  /** Told what happens. By default it goes to standard error. */
  onNotice?: (message: string) => void;
}

const LEASE: NumberRule = { allowed: "a number of seconds from 1 to 86400", test: (x) => x >= 1 && x <= 86_400 };
/** Results wait this long for a study that has gone away. */
const KEPT_SECONDS = 7 * 86_400;
/** A run that has silenced this many workers counts as failed. */
const MAX_DEATHS = 3;

/** Evaluators that make one run at a time, each for the seed of its last job. */
class Slots {
  readonly #idle: { seed: string; evaluator: Evaluator }[] = [];

  constructor(readonly problem: CheckedProblem, readonly onNotice: (message: string) => void) {}

  async use<T>(seed: string, work: (evaluator: Evaluator) => Promise<T>): Promise<T> {
    const { problem } = this;
    const old = this.#idle.pop();
    if (old && old.seed !== seed) await old.evaluator.close?.();
    // A function that held this thread would keep the worker from renewing its lease.
    const evaluator = old?.seed === seed
      ? old.evaluator
      : simulatorOf(problem.model) || !problem.module
      ? localEvaluator(problem, seed, 1, this.onNotice)
      : new WorkerEvaluator(problem, seed, 1, true);
    return work(evaluator).finally(() => this.#idle.push({ seed, evaluator }));
  }

  async close(): Promise<void> {
    await Promise.all(this.#idle.splice(0).map(({ evaluator }) => evaluator.close?.()));
  }
}

/**
 * Makes runs for the studies of this problem that use the queue, until the signal aborts. It takes no job of another
 * problem. It rejects if its model cannot run at all, and the job in hand then goes to another worker.
 *
 * @example
 * ```ts
 * import { loadStudy } from "@leeway/leeway";
 * import { serveQueue } from "@leeway/leeway/queue";
 *
 * const problem = await loadStudy("fixtures/examples/dakota/beam.json");
 * const serve = () => serveQueue(problem, "redis://localhost:6379", { workers: 4 });
 * ```
 */
export async function serveQueue<Design extends string, Uncertain extends string, Output extends string>(
  problem: Problem<Design, Uncertain, Output>,
  url: string,
  options: ServeOptions = {},
): Promise<{ runs: number }> {
  await unlessImportedByWorker();
  checkFields("", options, ["workers", "lease", "signal", "onNotice"]);
  checkOptionalType("onNotice", options.onNotice, "function");
  const checked = checkProblem(problem);
  const simulator = simulatorOf(checked.model);
  const { onNotice = printNotice } = options;
  const workers = checkOptionalNumber("workers", options.workers, wholeNumber(1, 256)) ?? simulator?.workers ??
    navigator.hardwareConcurrency;
  const lease = 1000 * (checkOptionalNumber("lease", options.lease, LEASE) ?? 10);
  const fatal = new AbortController();
  const signal = AbortSignal.any([fatal.signal, ...options.signal ? [options.signal] : []]);
  const fingerprint = fingerprintOf(checked);
  const link = new Link(new Address(url), "worker", fingerprint, onNotice);
  await (await simulator?.connect(signatureOf(checked), signal, onNotice))?.close();
  await link.open();
  const slots = new Slots(checked, () => {});
  const inHand = new Set<Promise<unknown>>();
  let runs = 0;
  let hasRefused = false;
  let hasSucceeded = false;
  let setbacks = 0;

  async function serve(job: QueuedJob<Job>, token?: string): Promise<void> {
    const { data } = job;
    if (data?.study !== fingerprint || !isSound(data, checked)) {
      throw new Error("refused a job that its copy of the study does not allow");
    }
    const seed = data.seed.map((code) => String.fromCodePoint(code)).join("");
    const key = resultsKey(fingerprint, seed);
    const batches = await slots.use(seed, (evaluator) => evaluator.evaluate(data.requests, signal)).catch((error) =>
      fatal.abort(error)
    );
    if (!batches || batches.some(({ count }, i) => count < data.requests[i].count)) {
      await job.moveToDelayed(Date.now(), token);
      throw new DelayedError();
    }
    for (const { count } of batches) runs += count;
    await Promise.all([link.redis.rpush(key, encodeResult(job.id!, batches)), link.redis.expire(key, KEPT_SECONDS)]);
    if ((hasSucceeded ||= batches.some(({ count, failures }) => failures.length < count))) return;
    // A machine that is not set up fails fastest, and would take most of the jobs.
    const seconds = Math.min(60, 2 ** setbacks++ / 4);
    onNotice(
      `No run has succeeded here yet, so the next waits ${seconds} s. The last error: ${
        batches[0]?.failures[0]?.message
      }`,
    );
    await sleep(1000 * seconds, undefined, { signal }).catch(() => {});
  }

  async function beat(): Promise<void> {
    const { own, foreign } = await link.beat(workers);
    const isRefusing = own === 0 && foreign > 0;
    if (isRefusing && !hasRefused) {
      onNotice(
        "Refusing the jobs of a study that differs from this copy, in its file, its scripts or its version of Leeway.",
      );
    }
    hasRefused = isRefusing;
  }

  const worker = new Worker<Job>(queueName(fingerprint), (job, token) => {
    const work = serve(job, token).finally(() => inHand.delete(work));
    inHand.add(work);
    return work;
  }, {
    connection: link.redis,
    prefix: PREFIX,
    concurrency: workers,
    lockDuration: lease,
    stalledInterval: lease / 4,
    maxStalledCount: MAX_DEATHS - 1,
    drainDelay: 1,
  });
  worker.on("error", () => {});
  const timer = setInterval(() => link.isUp && beat().catch(() => {}), BEAT_MILLISECONDS);
  await briefly(beat());
  onNotice(`Serving this study at ${link.address}, ${workers} ${workers > 1 ? "runs" : "run"} at a time.`);
  if (!signal.aborted) await new Promise((resolve) => signal.addEventListener("abort", resolve));
  clearInterval(timer);
  const paused = worker.pause(true);
  // Programs get two seconds to end.
  for (let waits = 0; waits < 4 && inHand.size > 0; waits++) await briefly(Promise.allSettled(inHand));
  await briefly(paused.then(() => worker.close(true)));
  await slots.close();
  link.redis.disconnect();
  if (fatal.signal.aborted) throw fatal.signal.reason;
  return { runs };
}
