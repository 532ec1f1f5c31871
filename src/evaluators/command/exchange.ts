// How values go to a program and come back, in each format.

import { Buffer } from "node:buffer";
import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { readResults, writeParameters } from "../../formats/dakota.ts";
import { parseLooseJson } from "../../formats/numbers.ts";
import { compileTemplate } from "../../formats/template.ts";
import { decodeText } from "../../formats/text.ts";
import { LeewayError, messageOf, show } from "../../problem/errors.ts";
import type { Signature } from "../signature.ts";
import { checkDakotaNames, dakotaLayout } from "./dakota_layout.ts";
import { type CommandOptions, DAKOTA_FILES, type OutputPattern } from "./options.ts";
import { matchOutput } from "./patterns.ts";

/** A run's values are those of its design, its inputs, the constants and its state, in that order. */
export interface Exchange {
  /** Added to the command. */
  args: string[];
  /** The variables that the program is told of. */
  used: string[];
  /** Writes the input files, and returns the program's standard input. */
  write(directory: string, values: (number | string)[], id: number): string | undefined;
  /** Throws the reason if the outputs are not all there. */
  read(directory: string, stdout: string): Record<string, unknown>;
}

const { parameters: PARAMETERS, results: RESULTS } = DAKOTA_FILES;
const MAX_OUTPUT_BYTES = 200e6;
/** Every pair of an opening and a closing brace is tried, so only the last few of each are. */
const MAX_BRACES = 20;

function readOutput(directory: string, file: string): string {
  const path = join(directory, file);
  const info = statSync(path, { throwIfNoEntry: false });
  if (!info?.isFile()) throw new Error(`it left no file ${file}`);
  if (info.size > MAX_OUTPUT_BYTES) throw new Error(`${file} has more than ${MAX_OUTPUT_BYTES / 1e6} MB`);
  return decodeText(file, readFileSync(path)).text;
}

/** A program may log around its answer, which is the last object that begins and ends a line. */
function findAnswer(stdout: string): Record<string, unknown> {
  const lastOffsets = (pattern: RegExp): number[] =>
    [...stdout.matchAll(pattern)].map(({ index }) => index).slice(-MAX_BRACES);
  const starts = lastOffsets(/^[ \t]*\{/gm);
  const ends = lastOffsets(/\}[ \t\r]*$/gm);

  for (const end of ends.reverse()) {
    for (const start of starts.filter((start) => start < end)) {
      try {
        return parseLooseJson(stdout.slice(start, end + 1)) as Record<string, unknown>;
      } catch {
        // Not the answer.
      }
    }
  }

  const text = stdout.trim();
  if (!text) throw new Error("its standard output is empty");
  throw new Error(`its standard output ends in ${show(text.slice(-60))}, with no whole JSON object`);
}

function json(names: string[], { design, uncertain, constants }: Signature): Exchange {
  const inputsAt = design.length;
  const constantsAt = inputsAt + uncertain.length;
  const stateAt = constantsAt + Object.keys(constants).length;
  return {
    args: [],
    used: names,
    write(_, values) {
      const part = (from: number, to?: number): object =>
        Object.fromEntries(names.map((name, i) => [name, values[i]]).slice(from, to));
      const message = {
        design: part(0, inputsAt),
        uncertain: part(inputsAt, constantsAt),
        constants: stateAt > constantsAt ? constants : undefined,
        ...part(stateAt),
      };
      return `${JSON.stringify(message)}\n`;
    },
    read: (_, stdout) => findAnswer(stdout),
  };
}

function dakota(names: string[], signature: Signature, { format, outputs, labeled }: CommandOptions): Exchange {
  const responses = outputs as string[];
  const isAprepro = format === "aprepro";
  checkDakotaNames([...names, ...responses], isAprepro ? [] : signature.words);
  const layout = dakotaLayout(names, signature);

  return {
    args: [PARAMETERS, RESULTS],
    used: names,
    write(directory, values, id) {
      const variables = layout.map(({ place, ...form }) => ({ ...form, value: values[place] }));
      writeFileSync(join(directory, PARAMETERS), writeParameters(variables, responses, id, isAprepro));
      return undefined;
    },
    read(directory) {
      const results = readResults(readOutput(directory, RESULTS), { responses, labeled });
      if (results.kind !== "values") throw new Error(`${RESULTS} ${results.reason}`);
      return Object.fromEntries(responses.map((name, k) => [name, results.values[k]]));
    },
  };
}

/** A template's bytes as characters, so that its encoding and line ends reach the program unchanged. */
export function readTemplate(target: string, path: string): string {
  try {
    const bytes = readFileSync(path);
    // Zero bytes mean UTF-16, which is turned into UTF-8.
    const narrow = bytes.includes(0) ? Buffer.from(decodeText(path, bytes).text) : bytes;
    return narrow.toString("latin1").replace(/^\xef\xbb\xbf/, "");
  } catch (error) {
    throw new LeewayError(`model.templates.${target}`, `cannot read ${path}: ${messageOf(error)}`);
  }
}

function deck(names: string[], { templates = {}, outputs, directory }: CommandOptions): Exchange {
  const files = Object.entries(templates).map(([target, source]) => {
    const decode = (raw: string): string => decodeText(source, Buffer.from(raw, "latin1")).text;
    return { target, ...compileTemplate(source, readTemplate(target, resolve(directory!, source)), names, decode) };
  });
  return {
    args: [],
    used: files.flatMap(({ used }) => used),
    write(directory, values) {
      const bytes = values.map((value) => typeof value === "string" ? Buffer.from(value).toString("latin1") : value);
      for (const { target, fill } of files) {
        mkdirSync(dirname(join(directory, target)), { recursive: true });
        writeFileSync(join(directory, target), fill(bytes), "latin1");
      }
      return undefined;
    },
    read(directory, stdout) {
      const texts = new Map<string | undefined, string>([[undefined, stdout]]);
      return Object.fromEntries(
        Object.entries(outputs as Record<string, OutputPattern>).map(([name, output]) => {
          const { file } = output;
          if (!texts.has(file)) texts.set(file, readOutput(directory, file!));
          return [name, matchOutput(name, output, texts.get(file)!)];
        }),
      );
    },
  };
}

export function exchangeFor(options: CommandOptions, signature: Signature, names: string[]): Exchange {
  if (options.format === "template") return deck(names, options);
  return (options.format ?? "json") === "json" ? json(names, signature) : dakota(names, signature, options);
}
