// A small process that outlives this one. If this one is killed, it ends the programs that were running and removes
// their directories, which no code of ours could then do. It learns of that when its standard input closes.

import { Buffer } from "node:buffer";
import { LeewayError } from "../../problem/errors.ts";
import { sessionMembers } from "./session.ts";

/** Each line of its input is "+" or "-", and then a process group's number or a folder's path as JSON. */
const SCRIPT = `
const watched = new Set(), attempt = (action) => { try { action(); } catch {} };
let rest = "";
for await (const text of Deno.stdin.readable.pipeThrough(new TextDecoderStream())) {
  const lines = (rest + text).split("\\n");
  rest = lines.pop();
  for (const line of lines) watched[line[0] === "+" ? "add" : "delete"](JSON.parse(line.slice(1)));
  await new Promise((resolve) => setTimeout(resolve, 20));
}
const groups = [...watched].filter((item) => typeof item === "number").flatMap((pid) => [-pid, ...(${sessionMembers})(pid)]);
for (const group of groups) attempt(() => Deno.kill(group, "SIGTERM"));
if (groups.length > 0) await new Promise((resolve) => setTimeout(resolve, 500));
for (const group of groups) attempt(() => Deno.kill(group, "SIGKILL"));
for (const folder of watched) {
  if (typeof folder !== "string") continue;
  attempt(() => Deno.removeSync(folder, { recursive: true }));
  attempt(() => Deno.removeSync(folder.replace(/[\\\\/][^\\\\/]*$/, "")));
}`;

export class Reaper {
  static #shared: Reaper | undefined;
  readonly #child = new Deno.Command(Deno.execPath(), {
    args: ["eval", "--no-config", "--no-lock", SCRIPT],
    stdin: "piped",
    stdout: "null",
    stderr: "null",
    detached: true,
  }).spawn();
  readonly #writer = this.#child.stdin.getWriter();
  #users = 0;

  /** The one reaper of this process. Each call must be followed by one of `close`. */
  static open(): Reaper {
    // Deno lets only a process that may run anything send signals. Asking now spares a run that could not be ended.
    if (Deno.permissions.requestSync({ name: "run" }).state !== "granted") {
      throw new LeewayError("model.command", "running a program needs the flag --allow-run, with no list of names.");
    }
    const reaper = Reaper.#shared ??= new Reaper();
    reaper.#users++;
    return reaper;
  }

  #tell(sign: string, item: number | string): void {
    // A study goes on without its reaper if that has been killed.
    this.#writer.write(Buffer.from(`${sign}${JSON.stringify(item)}\n`)).catch(() => {});
  }

  /** A process group to end, or a folder to remove along with its parent if that is then empty. */
  watch(item: number | string): void {
    this.#tell("+", item);
  }

  release(item: number | string): void {
    this.#tell("-", item);
  }

  async close(): Promise<void> {
    if (--this.#users > 0) return;
    Reaper.#shared = undefined;
    await this.#writer.close().catch(() => {});
    await this.#child.status;
  }
}
