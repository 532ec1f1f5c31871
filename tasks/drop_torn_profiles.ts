// Some tests kill a process, which can leave its coverage profile half written. `deno coverage` stops at such a file.

for (const { name } of Deno.readDirSync("coverage")) {
  try {
    JSON.parse(Deno.readTextFileSync(`coverage/${name}`));
  } catch {
    Deno.removeSync(`coverage/${name}`);
  }
}
