// Reads the problem that a command is given.

import { extname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { readInput } from "../formats/table_reader.ts";
import { decodeText } from "../formats/text.ts";
import { checkRecord, refuse } from "../problem/checks.ts";
import { LeewayError, messageOf } from "../problem/errors.ts";
import type { Problem } from "../problem/problem.ts";

const MODULE_EXTENSIONS = [".ts", ".js", ".mts", ".mjs"];

export function isModule(path: string): boolean {
  return MODULE_EXTENSIONS.includes(extname(path).toLowerCase());
}

/**
 * The problem that a module exports: by default, as `problem`, or as its only export with a `design` and an objective.
 */
export async function loadProblem(path: string): Promise<Problem> {
  const absolute = resolve(path), info = await Deno.stat(absolute).catch(() => undefined);
  if (!info) throw new LeewayError(path, `no such file (looked for ${absolute})`);
  if (!info.isFile || !isModule(path)) {
    throw new LeewayError(path, `expected a problem module, a file that ends in ${MODULE_EXTENSIONS.join(", ")}`);
  }
  let exports: Record<string, Problem | undefined>;
  try {
    exports = await import(pathToFileURL(absolute).href);
  } catch (error) {
    throw new LeewayError(path, messageOf(error));
  }
  const found = Object.values(exports).filter((value) => value?.design && (value.minimize ?? value.maximize));
  const problem = exports.default ?? exports.problem ?? (found.length === 1 ? found[0] : undefined);
  if (!problem) {
    throw new LeewayError(path, "exports no single problem. End it with `export default defineProblem({ ... })`.");
  }
  // Workers import the file again, so the problem need not name its module itself.
  return typeof problem === "object" && "model" in problem
    ? { module: pathToFileURL(absolute).href, ...problem }
    : problem;
}

/** A problem in JSON, without its model. */
export async function loadStudyFile(path: string): Promise<Omit<Problem, "model">> {
  const { text } = decodeText(path, await readInput(path));
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw new LeewayError(path, `is not valid JSON: ${messageOf(error)}`);
  }
  const { version = 1, model: _, ...problem } = checkRecord(path, parsed, "an object with a `design` and an objective");
  if (version !== 1) refuse("version", version, "1. A higher version needs a newer Leeway");
  return problem as Omit<Problem, "model">;
}
