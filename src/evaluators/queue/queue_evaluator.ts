// Sends runs to workers on other machines. Nothing in Redis has to last: the study knows which jobs it still waits
// for, and adds again whatever has gone missing.

import { setTimeout as sleep } from "node:timers/promises";
import { Queue } from "npm:bullmq@6.7.6";
import type { Redis } from "npm:ioredis@6.2.0";
import { digest } from "../../formats/digest.ts";
import type { Seed } from "../../numerics/random.ts";
import { LeewayError, messageOf } from "../../problem/errors.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import { Backlog, type Piece } from "../backlog.ts";
import {
  emptyBatch,
  type Evaluator,
  type OnRuns,
  type RunBatch,
  type RunQueue,
  type RunRequest,
  untilAborted,
} from "../evaluator.ts";
import { Pace } from "../pace.ts";
import { Address, BEAT_MILLISECONDS, briefly, Link } from "./link.ts";
import { decodeResult, fingerprintOf, jobOf, MAX_JOB_RUNS, PREFIX, queueName, resultsKey } from "./protocol.ts";

/** Cheap runs travel in jobs far longer than the trip. They shorten as the work runs out, so that workers end together. */
const JOB_SECONDS = { least: 0.01, most: 1 };
/** The wait for a result, after which the study looks at its signal and the clock. */
const WAIT_SECONDS = 0.2;
/** How often the user is told that no worker is there. */
const REMINDER_MILLISECONDS = 60_000;
/** Results that nobody has asked for may never be, so only this many are held. */
const MAX_EARLY_RESULTS = 10_000;
/** The results that are fetched in one trip. */
const RESULTS_PER_TRIP = 100;
/** BullMQ's log of events is not read, and so is kept short. */
const KEPT_EVENTS = 100;

class QueueEvaluator implements Evaluator {
  readonly #link: Link;
  readonly #results: string;
  readonly #pace = new Pace(JOB_SECONDS.most);
  #opened: Promise<{ queue: Queue; listener: Redis }> | undefined;
  /** The jobs that are out, by their id. Equal pieces share a job. */
  readonly #out = new Map<string, Piece[][]>();
  /** Results that came in before their job was asked for, as after a restart of the study. */
  readonly #early = new Map<string, RunBatch[]>();
  /** The runs that the workers can make at once. */
  #slots = 0;
  #mostRuns = MAX_JOB_RUNS;
  #checkedAt = -Infinity;
  #remindedAt = -Infinity;

  constructor(
    address: Address,
    readonly problem: CheckedProblem,
    readonly seed: Seed,
    onNotice: (message: string) => void,
  ) {
    this.#link = new Link(address, "study", fingerprintOf(problem), onNotice);
    this.#results = resultsKey(this.#link.fingerprint, seed);
  }

  async #open(): Promise<{ queue: Queue; listener: Redis }> {
    const { redis, address, fingerprint } = this.#link;
    await this.#link.open();
    const queue = new Queue(queueName(fingerprint), {
      connection: redis,
      prefix: PREFIX,
      streams: { events: { maxLen: KEPT_EVENTS } },
    });
    return { queue: queue.on("error", () => {}), listener: address.client() };
  }

  #store(backlog: Backlog, id: string, batches: RunBatch[]): void {
    const waiting = this.#out.get(id);
    if (!waiting) {
      if (this.#early.size < MAX_EARLY_RESULTS) this.#early.set(id, batches);
      return;
    }

    const { length } = this.problem.modelOutputs;
    const fits = ({ count }: Piece, i: number): boolean =>
      batches[i]?.count === count && batches[i].outputs.length === length &&
      batches[i].outputs.every((column) => column.length === count);
    if (!waiting[0].every(fits)) return;

    this.#out.delete(id);
    for (const pieces of waiting) {
      for (const [i, piece] of pieces.entries()) {
        backlog.store(piece, batches[i]);
        this.#pace.add(piece.level, batches[i]);
      }
    }
  }

  /** Takes in the results that are there, after any that the caller has in hand. */
  async #collect(backlog: Backlog, inHand: string[] = []): Promise<void> {
    while (true) {
      const fetched = await this.#link.redis.lpop(this.#results, RESULTS_PER_TRIP) ?? [];
      for (const result of [...inHand, ...fetched].map(decodeResult)) {
        if (result) this.#store(backlog, result.id, result.batches);
      }
      if (fetched.length < RESULTS_PER_TRIP) return;
      inHand = [];
    }
  }

  /** Waits a little for a result. If one comes, takes in all that are there. */
  async #awaitResults(backlog: Backlog, listener: Redis): Promise<void> {
    const popped = await listener.blpop(this.#results, WAIT_SECONDS);
    if (popped) await this.#collect(backlog, [popped[1]]);
  }

  /** Keeps two jobs out for each slot, so that no worker waits for its next. */
  async #send(backlog: Backlog, queue: Queue): Promise<void> {
    const jobs = [];
    const sharers = Math.max(1, this.#slots);
    const { perRun } = this.#pace;
    while (!backlog.isEmpty && this.#out.size < 2 * sharers + 2) {
      const pieces = backlog.take(backlog.share(sharers, JOB_SECONDS, perRun), this.#mostRuns, perRun);
      const data = jobOf(this.#link.fingerprint, this.seed, pieces);
      const id = `runs-${digest(data)}`;
      this.#out.set(id, [...this.#out.get(id) ?? [], pieces]);

      const early = this.#early.get(id);
      if (early) {
        this.#early.delete(id);
        this.#store(backlog, id, early);
      } else {
        jobs.push({ name: "runs", data, opts: { jobId: id, removeOnComplete: true } });
      }
    }
    if (jobs.length > 0) await queue.addBulk(jobs);
  }

  #remind({ own, foreign }: { own: number; foreign: number }): void {
    const { address, onNotice } = this.#link;
    if (own > 0) {
      if (this.#slots === 0 && this.#remindedAt > -Infinity) onNotice("A worker has joined.");
      this.#remindedAt = -Infinity;
      return;
    }
    if (performance.now() - this.#remindedAt < REMINDER_MILLISECONDS) return;

    this.#remindedAt = performance.now();
    const others = foreign > 0
      ? " Those that are there refuse it, as their copy of the study, its scripts or Leeway is different."
      : "";
    onNotice(
      `No worker serves this study at ${address}.${others} Waiting for \`leeway worker <study> --queue <url>\`.`,
    );
  }

  /** Counts the workers, and takes back the jobs that Redis has lost or given up on. */
  async #check(backlog: Backlog, queue: Queue): Promise<void> {
    const workers = await this.#link.beat(1);
    const ids = [...this.#out.keys()];
    this.#remind(workers);
    this.#slots = workers.own;
    this.#checkedAt = performance.now();

    const states = await Promise.all(ids.map((id) => queue.getJobState(id)));
    // A worker sends its result before its job disappears.
    await this.#collect(backlog);
    for (const [i, id] of ids.entries()) {
      const isLost = states[i] === "unknown" || states[i] === "failed";
      if (isLost && this.#out.has(id)) await this.#takeBack(backlog, queue, id);
    }
  }

  /** Returns the runs of a lost job to the backlog, unless it is the one run that ends every worker. */
  async #takeBack(backlog: Backlog, queue: Queue, id: string): Promise<void> {
    const reason = (await queue.getJob(id))?.failedReason ?? "";
    const waiting = this.#out.get(id)!;
    await queue.remove(id);
    if (reason.startsWith("refused")) throw new LeewayError("queue", `a worker ${reason}`);

    const isDeadly = reason.includes("stalled");
    const isSingle = waiting[0].length === 1 && waiting[0][0].count === 1;
    if (isDeadly && isSingle) return this.#store(backlog, id, [this.#failure()]);

    // The run that ends workers is found by giving the runs of its job one by one.
    if (isDeadly) this.#mostRuns = 1;
    this.#out.delete(id);
    backlog.putBack(waiting.flat());
  }

  #failure(): RunBatch {
    const batch = emptyBatch(1, this.problem.modelOutputs.length);
    for (const column of batch.outputs) column[0] = NaN;
    return { ...batch, count: 1, failures: [{ index: 0, message: "every worker that took it fell silent" }] };
  }

  async #work(backlog: Backlog, signal?: AbortSignal): Promise<void> {
    this.#opened ??= this.#open();
    const { queue, listener } = await this.#opened;
    while ((!backlog.isEmpty || this.#out.size > 0) && !signal?.aborted) {
      try {
        if (performance.now() - this.#checkedAt > BEAT_MILLISECONDS) await this.#check(backlog, queue);
        await this.#send(backlog, queue);
        if (this.#out.size > 0) await this.#awaitResults(backlog, listener);
      } catch (error) {
        if (error instanceof LeewayError || signal?.aborted) throw error;
        // A command that an outage cut off is made up for by the next check. Any other refusal will not pass.
        if (this.#link.isUp && !/LOADING|connection/i.test(messageOf(error))) {
          throw new LeewayError("queue", `Redis refused: ${messageOf(error)}`);
        }
        await sleep(1000 * WAIT_SECONDS);
      }
    }
  }

  async evaluate(requests: readonly RunRequest[], signal?: AbortSignal, onRuns?: OnRuns): Promise<RunBatch[]> {
    const backlog = new Backlog(requests, this.problem.modelOutputs.length, onRuns);
    this.#mostRuns = MAX_JOB_RUNS;
    if (!backlog.isEmpty) await untilAborted(() => this.#work(backlog, signal), signal);
    return backlog.finish();
  }

  /** Withdraws the jobs that no worker has begun. */
  async close(): Promise<void> {
    const opened = await this.#opened?.catch(() => undefined);
    if (!opened) return;
    await briefly(Promise.all([...this.#out.keys()].map((id) => opened.queue.remove(id))));
    await briefly(opened.queue.close());
    for (const client of [opened.listener, this.#link.redis]) client.disconnect();
  }
}

/**
 * A queue on a Redis server, for the `queue` option of a study. Its runs are then made by the workers that serve the
 * same problem there. The result is the one that a single machine would give.
 *
 * @example
 * ```ts
 * import { redisQueue } from "@leeway/leeway/queue";
 *
 * const options = { queue: redisQueue("redis://localhost:6379"), seed: 1 };
 * ```
 */
export function redisQueue(url: string): RunQueue {
  const address = new Address(url);
  return {
    evaluatorFor: (problem, seed, onNotice) => new QueueEvaluator(address, problem as CheckedProblem, seed, onNotice),
  };
}
