// Finds the descendants of a program that have left its process group, as those under `timeout` do.

import { readdirSync, readFileSync } from "node:fs";

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    // The process has just ended, or Deno may not look.
  }
}

/** The live processes of the session that this one leads. None where /proc cannot be read. */
export function sessionMembers(leader: number): number[] {
  if (Deno.build.os !== "linux" || Deno.permissions.querySync({ name: "read" }).state !== "granted") return [];
  return (attempt(() => readdirSync("/proc")) ?? []).map(Number).filter((pid) => {
    const line = pid ? attempt(() => readFileSync(`/proc/${pid}/stat`, "latin1")) : undefined;
    const [state, , , session] = line?.replace(/^.*\) /s, "").split(" ") ?? [];
    return Number(session) === leader && state !== "Z";
  });
}
