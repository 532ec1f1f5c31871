// The directories of a program's runs. Each is made while the run before it goes on, and removed during the next.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { LeewayError, messageOf } from "../../problem/errors.ts";
import type { Reaper } from "./reaper.ts";

function remove(path: string, recursive: boolean = true): Promise<void> {
  // It may be gone, or still hold something.
  return Deno.remove(path, { recursive }).catch(() => {});
}

export class Directories {
  /** The folder of the runs in progress. */
  readonly #scratch: string;
  readonly #pending = new Set<Promise<unknown>>();
  readonly #isWatched: Promise<void>;
  #made = 0;
  #next: Promise<string> | undefined;

  /** `folder` is where runs are kept. It is removed at the end if it is empty. */
  constructor(readonly folder: string, readonly reaper: Reaper) {
    this.#scratch = join(folder, `running-${crypto.randomUUID().slice(0, 8)}`);
    this.#isWatched = reaper.watch(this.#scratch);
  }

  #track<T>(work: Promise<T>): Promise<T> {
    const settled: Promise<unknown> = work.catch(() => {}).then(() => this.#pending.delete(settled));
    this.#pending.add(settled);
    return work;
  }

  #make(): Promise<string> {
    this.#made++;
    const path = join(this.#scratch, String(this.#made));
    return this.#track(this.#isWatched.then(() => Deno.mkdir(path, { recursive: true })).then(() => path));
  }

  /** A new, empty directory. */
  take(): Promise<string> {
    const ready = this.#next ?? this.#make();
    this.#next = this.#make();
    return ready.catch((error) => Promise.reject(this.refusal(error)));
  }

  refusal(error: unknown): LeewayError {
    return new LeewayError("model.runs", `cannot prepare or keep a run in ${this.folder}: ${messageOf(error)}`);
  }

  discard(directory: string): void {
    this.#track(remove(directory));
  }

  /** Moves a directory to where it stays, and adds a text file for each of the program's streams. */
  async keep(directory: string, name: string, streams: Record<string, string | Uint8Array | undefined>): Promise<void> {
    await remove(join(this.folder, name));
    try {
      // The program may have removed it.
      Deno.mkdirSync(directory, { recursive: true });
      for (const [stream, content] of Object.entries(streams)) {
        if (content !== undefined) writeFileSync(join(directory, `${stream}.txt`), content);
      }
      Deno.renameSync(directory, join(this.folder, name));
    } catch (error) {
      // Unless an equal run has just been kept under this name.
      if ((error as { code?: string }).code !== "ENOTEMPTY") throw this.refusal(error);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#pending);
    await remove(this.#scratch);
    await remove(this.folder, false);
    this.reaper.release(this.#scratch);
  }
}
