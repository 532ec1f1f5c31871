// Finds the descendants of a program that have left its process group, as those under `timeout` do.

/** The live processes of the session that this one leads. None where /proc cannot be read. The reaper runs its text. */
export function sessionMembers(leader: number): number[] {
  const read = (path: string): string => {
    try {
      return Deno.readTextFileSync(path);
    } catch {
      return "";
    }
  };
  if (
    Deno.build.os !== "linux" || Deno.permissions.querySync({ name: "read" }).state !== "granted" ||
    !read("/proc/self/stat")
  ) return [];
  return [...Deno.readDirSync("/proc")].map(({ name }) => Number(name)).filter((pid) => {
    const [state, , , session] = pid ? read(`/proc/${pid}/stat`).replace(/^.*\) /s, "").split(" ") : [];
    return Number(session) === leader && state !== "Z";
  });
}
