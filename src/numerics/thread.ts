// One worker thread that does one thing at a time. While it is idle it does not keep the process alive.
//
// It comes from node:worker_threads, because a web Worker can neither be unreferenced nor say that it has exited.

import { Worker } from "node:worker_threads";

/** What a thread gives in place of a reply once it has ended. */
export interface Death {
  kind: "died";
  reason: string;
}

export class Thread<Message, Reply> {
  readonly #worker: Worker;
  #death: Death | undefined;
  #answer: (answer: Reply | Death) => void = () => {};

  /**
   * Starts a thread that calls the `serve` export of a module, with `workerData` as node:worker_threads provides it.
   */
  constructor(module: string, workerData?: unknown) {
    // The module is imported and not started, as only a file could be and the library may come from any URL.
    const entry = `import { serve } from ${JSON.stringify(module)}; globalThis.self ??= globalThis; serve();`;
    this.#worker = new Worker(new URL(`data:text/javascript,${encodeURIComponent(entry)}`), { workerData });
    this.#worker.on("message", (reply: Reply) => this.#answer(reply));
    this.#worker.on("error", (error: Error) => this.#die(error?.message ?? String(error)));
    this.#worker.on("exit", (code) => this.#die(`it exited with code ${code}`));
  }

  get isAlive(): boolean {
    return this.#death === undefined;
  }

  #die(reason: string): void {
    this.#answer(this.#death ??= { kind: "died", reason });
  }

  /** The next message from the thread. */
  reply(): Promise<Reply | Death> {
    if (this.#death) return Promise.resolve(this.#death);
    this.#worker.ref();
    return new Promise<Reply | Death>((resolve) => this.#answer = resolve).finally(() => this.#worker.unref());
  }

  ask(message: Message): Promise<Reply | Death> {
    if (this.isAlive) this.#worker.postMessage(message);
    return this.reply();
  }

  stop(): void {
    if (!this.isAlive) return;
    this.#die("it was stopped");
    this.#worker.terminate();
  }
}
