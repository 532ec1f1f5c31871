// The files that commands write. A path is checked before the work starts, and a file is replaced only when complete.

import { dirname, resolve } from "node:path";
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
  try {
    await Deno.mkdir(dirname(resolve(path)), { recursive: true });
    await Deno.writeTextFile(draftOf(path), "");
    await Deno.remove(draftOf(path));
  } catch (error) {
    throw new LeewayError(flag, `cannot write ${path}: ${messageOf(error)}`);
  }
}

/** Such as /dev/stdout or a pipe, which must be written to and not replaced. */
async function isDevice(path: string): Promise<boolean> {
  return path.startsWith("/dev/") || (await Deno.stat(path).catch(() => undefined))?.isFile === false;
}

/** Writes a text, or whatever `produce` passes to the function that it is given. */
export async function writeFile(
  flag: string,
  path: string,
  produce: string | ((write: (text: string) => void) => Promise<void>),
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
      const write = (text: string): void => void attempt(() => writeText(file, text));
      await (typeof produce === "string" ? write(produce) : produce(write));
    }
    if (target !== path) attempt(() => Deno.renameSync(target, path));
  } catch (error) {
    if (target !== path) await Deno.remove(target).catch(() => {});
    throw error;
  }
}
