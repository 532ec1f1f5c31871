// The files that commands write. A path is checked before the work starts, and a file is replaced only when complete.

import { dirname, resolve } from "node:path";
import { OPENING } from "../formats/journal_file.ts";
import { LeewayError, messageOf } from "../problem/errors.ts";
import { writeText } from "./output.ts";

function draftOf(path: string): string {
  return `${path}.${Deno.pid}.part`;
}

/** Makes the folder if need be, and refuses a path that cannot be written or is one of the `inputs`. */
export async function checkWritable(flag: string, path: string, inputs: readonly string[] = []): Promise<void> {
  const real = (name: string): Promise<string> => Deno.realPath(name).catch(() => resolve(name));
  if ((await Promise.all(inputs.map(real))).includes(await real(path))) {
    throw new LeewayError(flag, `${path} is also used for something else, and would be overwritten`);
  }
  if ((await Deno.stat(resolve(path)).catch(() => undefined))?.isDirectory) {
    throw new LeewayError(flag, `"${path}" is a folder, expected a file`);
  }
  if (await isDevice(path)) return;
  if (await isJournal(path)) throw new LeewayError(flag, `${path} is a journal, whose runs would be lost`);
  try {
    await Deno.mkdir(dirname(resolve(path)), { recursive: true });
    await Deno.writeTextFile(draftOf(path), "");
    await Deno.remove(draftOf(path));
  } catch (error) {
    throw new LeewayError(flag, `cannot write ${path}: ${messageOf(error)}`);
  }
}

async function isJournal(path: string): Promise<boolean> {
  using file = await Deno.open(path).catch(() => undefined);
  const start = new Uint8Array(OPENING.length);
  await file?.read(start);
  return new TextDecoder().decode(start) === OPENING;
}

/** Such as /dev/stdout or a pipe, which must be written to and not replaced. */
async function isDevice(path: string): Promise<boolean> {
  return path.startsWith("/dev/") || (await Deno.stat(path).catch(() => undefined))?.isFile === false;
}

/** Writes a text, or whatever `produce` passes to the function that it is given. */
export async function writeFile(
  flag: string,
  path: string,
  produce: string | ((write: (text: string) => void) => Promise<void> | void),
): Promise<void> {
  const target = await isDevice(path) ? path : draftOf(path);
  const attempt = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw new LeewayError(flag, `cannot write ${path}: ${messageOf(error)}`);
    }
  };
  try {
    {
      using file = attempt(() => Deno.openSync(target, { write: true, create: true, truncate: true }));
      const write = (text: string): void => {
        attempt(() => writeText(file, text));
      };
      await (typeof produce === "string" ? write(produce) : produce(write));
    }
    if (target !== path) attempt(() => Deno.renameSync(target, path));
  } catch (error) {
    if (target !== path) await Deno.remove(target).catch(() => {});
    throw error;
  }
}

/** Writes the rows that `produce` makes to the file of --out, or with none to standard output. */
export async function writeRows(
  out: string | undefined,
  produce: (write: (text: string) => void) => Promise<void> | void,
): Promise<void> {
  await (out === undefined
    ? produce((text) => writeText(Deno.stdout, text) || Deno.exit())
    : writeFile("--out", out, produce));
}

export function refuseJsonBesideRows(json: boolean | undefined, out: string | undefined): void {
  if (json && out === undefined) {
    throw new LeewayError("--json", "needs --out, since the rows would go to standard output too");
  }
}
