// Workers that outlast the study that started them. An idle one does not keep the process alive.
//
// They come from node:worker_threads, because a web Worker can neither be unreferenced nor say that it has exited.

import { Worker } from "node:worker_threads";
import { messageOf } from "../../problem/errors.ts";
import { BUFFER_DOUBLES, type Locator, type Reply, type Slice, type WorkerSetup } from "./protocol.ts";
import { WORKER_URL } from "./worker.ts";

/** What became of a message: the worker's reply, or its death. */
export type Answer = Reply | { kind: "died"; reason: string };

/** One worker, which does one thing at a time. */
export class PoolWorker implements WorkerSetup {
  readonly outputs = new Float64Array(new SharedArrayBuffer(8 * BUFFER_DOUBLES));
  readonly control = new Int32Array(new SharedArrayBuffer(8));
  /** Whether it found the model. */
  readonly started: Promise<Answer>;
  /** The study that it was last told of. */
  study: object | undefined;
  readonly #thread: Worker;
  #death: Answer | undefined;
  #answer: (answer: Answer) => void = () => {};

  constructor(readonly locator: Locator) {
    const entry = `import { serve } from ${JSON.stringify(WORKER_URL)}; serve();`;
    const workerData: WorkerSetup = { locator, outputs: this.outputs, control: this.control };
    this.#thread = new Worker(new URL(`data:text/javascript,${encodeURIComponent(entry)}`), { workerData });
    this.#thread.on("message", (reply: Reply) => this.#answer(reply));
    this.#thread.on("error", (error) => this.#die(messageOf(error)));
    this.#thread.on("exit", (code) => this.#die(`it exited with code ${code}`));
    this.started = this.#nextAnswer();
  }

  get isAlive(): boolean {
    return this.#death === undefined;
  }

  #die(reason: string): void {
    this.#answer(this.#death ??= { kind: "died", reason });
  }

  #nextAnswer(): Promise<Answer> {
    this.#thread.ref();
    return new Promise<Answer>((resolve) => this.#answer = resolve).finally(() => this.#thread.unref());
  }

  run(slice: Slice): Promise<Answer> {
    this.control.fill(0);
    if (this.#death) return Promise.resolve(this.#death);
    this.#thread.postMessage(slice);
    return this.#nextAnswer();
  }

  stop(): void {
    if (!this.isAlive) return;
    this.#die("it was stopped");
    this.#thread.terminate();
  }
}

/** Idle workers, the most recently used last. */
const idle: PoolWorker[] = [];
const MAX_IDLE = Math.max(8, navigator.hardwareConcurrency);

/** An idle worker for this model if there is one, or else a new one. */
export function borrowWorker(locator: Locator): PoolWorker {
  const at = idle.findLastIndex((worker) =>
    worker.isAlive && JSON.stringify(worker.locator) === JSON.stringify(locator)
  );
  return at < 0 ? new PoolWorker(locator) : idle.splice(at, 1)[0];
}

/** Keeps a worker for later studies, at the expense of the one that has been idle longest. */
export function returnWorker(worker: PoolWorker): void {
  if (worker.isAlive) idle.push(worker);
  if (idle.length > MAX_IDLE) idle.shift()!.stop();
}
