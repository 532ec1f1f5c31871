// `optimize runs.csv`: the best design from runs already made.

import { LeewayError } from "../problem/errors.ts";
import { atLeast, atMost } from "../problem/measures.ts";
import type { Table } from "../formats/table.ts";
import type { DataOptions } from "../api/data/data_problem.ts";
import { type DataResult, optimizeFromData } from "../api/data/optimize_from_data.ts";
import { loadTable, parseMeasure, type TableFlags } from "./table_flags.ts";

/** The flags that put a question to a table. */
export interface QuestionFlags extends TableFlags {
  design?: string[];
  minimize?: string;
  maximize?: string;
  atMost?: Record<string, number>;
  atLeast?: Record<string, number>;
}

/** "width" or "width=1..4"; either bound may be left out. */
function parseVariable(text: string): [string, { min?: number; max?: number }] {
  const [, name, min, max] = text.match(/^(.+?)\s*=(.*?)\.\.(.*)$/) ?? [];
  const bound = (part: string): number | undefined => part.trim() ? Number(part) : undefined;
  return name === undefined ? [text, {}] : [name, { min: bound(min), max: bound(max) }];
}

export async function optimizeTable(
  path: string,
  flags: QuestionFlags,
  options: Partial<DataOptions>,
): Promise<{ result: DataResult; table: Table }> {
  if (!flags.design || (flags.minimize === undefined) === (flags.maximize === undefined)) {
    throw new LeewayError(
      path,
      "a table needs --design and one of --minimize and --maximize, as in --design a,b --minimize cost",
    );
  }
  const design = Object.fromEntries(flags.design.map(parseVariable));
  const goal = flags.minimize === undefined ? "maximize" : "minimize";
  const objective = parseMeasure(`--${goal}`, flags[goal]!);
  const subjectTo = [
    ...Object.entries(flags.atMost ?? {}).map(([measure, bound]) => atMost(parseMeasure("--at-most", measure), bound)),
    ...Object.entries(flags.atLeast ?? {}).map(([measure, bound]) =>
      atLeast(parseMeasure("--at-least", measure), bound)
    ),
  ];
  const table = await loadTable(path, flags, [
    ...Object.keys(design),
    ...[objective, ...subjectTo].map(({ of }) => of),
  ]);
  return { result: await optimizeFromData(table, { ...options, design, [goal]: objective, subjectTo }), table };
}
