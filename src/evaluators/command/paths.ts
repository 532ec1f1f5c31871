// A program runs in a directory of its own, so the paths in its command are first made to hold from anywhere.

import { readFileSync, statSync } from "node:fs";
import { basename, delimiter, normalize, resolve } from "node:path";
import { LeewayError, show } from "../../problem/errors.ts";
import type { CommandOptions, OutputPattern } from "./options.ts";

/** A script is no longer than this. */
const MAX_SCRIPT_BYTES = 1e6;

function infoOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
  }
}

function canRun(path: string): boolean {
  return Deno.build.os === "windows" || (Number(infoOf(path)?.mode ?? 0) & 0o111) > 0;
}

/** Whether an argument names a file beside the study, and not one that the run has or makes in its own directory. */
function isStudyFile(
  argument: string,
  { directory, templates = {}, copy = [], link = [], outputs = [] }: CommandOptions,
): boolean {
  const own = [
    ...Object.keys(templates),
    ...[...copy, ...link].map((path) => basename(path)),
    ...Object.values(outputs).flatMap((output) => (output as OutputPattern).file ?? []),
  ];
  if (argument.includes("{{") || own.map(normalize).includes(normalize(argument))) return false;
  const info = infoOf(resolve(directory!, argument));
  // A bare word may be the name of a folder by chance.
  return !!info && (info.isFile() || /^\.\.?\/./.test(argument));
}

/** The path of a program: beside the study if it is there, or else on the PATH. */
function findProgram(field: string, name: string, directory: string): string {
  const own = resolve(directory, name),
    folders = /[\\/]/.test(name) ? [] : (Deno.env.get("PATH") ?? "").split(delimiter);
  const endings = Deno.build.os === "windows" ? ["", ".exe"] : [""];
  const files = [own, ...folders.map((folder) => resolve(folder, name))].flatMap((path) =>
    endings.map((ending) => path + ending)
  )
    .filter((path) => infoOf(path)?.isFile());
  const found = files.find(canRun);
  if (found) return found;
  if (files.length > 0) {
    throw new LeewayError(
      field,
      `${files[0]} may not be run. Give it that right with chmod +x, or put its interpreter first.`,
    );
  }
  const advice = /\s/.test(name) ? " No shell splits the command, so give each argument as an entry of its own." : "";
  throw new LeewayError(
    field,
    `found no program ${show(name)} ${folders.length > 0 ? `in ${directory} or on the PATH` : `at ${own}`}.${advice}`,
  );
}

export function findSetsid(): string | undefined {
  const isReadable = (path: string): boolean => Deno.permissions.querySync({ name: "read", path }).state === "granted";
  return Deno.build.os === "linux" ? ["/usr/bin/setsid", "/bin/setsid"].filter(isReadable).find(canRun) : undefined;
}

/** The launcher and the command, with their paths resolved. Throws if the first program is not there. */
export function resolveCommand(options: CommandOptions): string[] {
  const { launcher = [], command, directory } = options, [program, ...rest] = [...launcher, ...command];
  return [
    findProgram(launcher.length > 0 ? "model.launcher[0]" : "model.command[0]", program, directory!),
    ...rest.map((argument) => isStudyFile(argument, options) ? resolve(directory!, argument) : argument),
  ];
}

/** The text files that the command names or is given copies of. */
export function scriptsOf(options: CommandOptions): Record<string, string> {
  const { command, copy = [], link = [], directory } = options;
  return Object.fromEntries(
    [...command.filter((argument) => isStudyFile(argument, options)), ...copy, ...link].flatMap((name) => {
      const path = resolve(directory!, name), info = infoOf(path);
      const text = info?.isFile() && info.size <= MAX_SCRIPT_BYTES ? readFileSync(path, "latin1") : "\0";
      return text.includes("\0") ? [] : [[name, text]];
    }),
  );
}

/** The files and folders of `copy` or `link`. Throws if one is not there. */
export function resolveFiles(options: CommandOptions, field: "copy" | "link"): string[] {
  return (options[field] ?? []).map((name, i) => {
    const path = resolve(options.directory!, name);
    if (!infoOf(path)) throw new LeewayError(`model.${field}[${i}]`, `no such file or folder (looked for ${path})`);
    return path;
  });
}
