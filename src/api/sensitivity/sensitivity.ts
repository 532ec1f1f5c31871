// `sensitivity`: how much of each output's variance each uncertain input accounts for.

import { type SobolIndex, sobolIndices, type SobolRuns } from "../../estimators/sobol_indices.ts";
import { Aborted } from "../../evaluators/meter.ts";
import { checkTable, type TableLike } from "../../formats/table.ts";
import { row, transpose } from "../../numerics/matrix.ts";
import { drawSeed, type Seed, Streams } from "../../numerics/random.ts";
import { tabulate } from "../../numerics/vector.ts";
import { checkFields, checkOptionalNumber, COUNT, refuse } from "../../problem/checks.ts";
import { LeewayError } from "../../problem/errors.ts";
import { checkDesign, type CheckedProblem, checkProblem, type Problem } from "../../problem/problem.ts";
import { unlessImportedByWorker } from "../../problem/registry.ts";
import { checkSeedAndWorkers, checkStudyOptions, type StudyOptions } from "../../study/options.ts";
import { assess, type Spending, type Status } from "../../study/results.ts";
import { withJournal } from "../../study/resume.ts";
import { Study } from "../../study/study.ts";
import { failureWarnings, firstFailure } from "../../study/warnings.ts";

/** The Sobol indices of one output. */
export interface OutputSensitivity {
  /** The output's name. */
  output: string;
  /** Its variance. */
  variance: number;
  /** For each input, the share of the variance that it causes alone, and that which it has any part in. */
  inputs: { name: string; first: SobolIndex; total: SobolIndex }[];
}

/** The result of {@linkcode sensitivityFromTable}. */
export interface Sensitivities {
  /** One for each output. Empty if too few runs succeeded. */
  outputs: OutputSensitivity[];
  /** The rows of each of the two samples that the indices rest on. */
  samples: number;
  /** Give this seed again for the same result. */
  seed: number | string;
  /** What a careful user should know before trusting the result. */
  warnings: string[];
}

/** The result of {@linkcode sensitivity}. */
export interface SensitivityResult extends Sensitivities, Spending {
  /** "budget", "failed" or "aborted". */
  status: Status;
  /** Why it stopped, in a sentence. */
  message: string;
  /** The design at which the inputs were varied. */
  design: Record<string, number>;
}

/** The options of {@linkcode sensitivity}. */
export interface SensitivityOptions extends Omit<StudyOptions, "targetVariance" | "multilevel"> {
  /** The design. Variables that it leaves out are at their start, or halfway between their bounds. */
  at?: Record<string, number>;
}

/** Fewer rows than this give no interval worth the name. */
const LEAST_SAMPLES = 10;
/** The outputs of all runs are kept, so their number has a limit. */
const MAX_VALUES = 5e7;
/** The series of the two samples, which no estimate uses. */
const [A, B] = [1001, 1002];

function describe(output: string, names: readonly string[], sets: SobolRuns[], seed: Seed): OutputSensitivity {
  const { variance, first, total } = sobolIndices(sets, new Streams(seed, "bootstrap").at(0));
  return { output, variance, inputs: names.map((name, k) => ({ name, first: first[k], total: total[k] })) };
}

/**
 * The Sobol indices of every output that the problem's measures name, at one design and on the finest level. Each row
 * of the sample takes two runs and one more for each uncertain input; the default budget pays for 2000 rows.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { defineProblem, mean, normal, sensitivity } from "@leeway/leeway";
 *
 * const problem = defineProblem({
 *   design: { k: { start: 3 } },
 *   uncertain: { a: normal(0, 1), b: normal(0, 1) },
 *   model: ({ k }, { a, b }) => ({ y: k * a + b }),
 *   minimize: mean("y"),
 * });
 * const { outputs: [y] } = await sensitivity(problem, { seed: 1 });
 * assert.ok(Math.abs(y.inputs[0].total.value - 0.9) < 0.1);
 * ```
 */
export async function sensitivity<Design extends string, Uncertain extends string, Output extends string>(
  problem: Problem<Design, Uncertain, Output>,
  options: SensitivityOptions = {},
): Promise<SensitivityResult> {
  await unlessImportedByWorker();
  const checked = checkProblem(problem);
  const { uncertain, outputs } = checked;
  const each = uncertain.length + 2;
  checkStudyOptions(options, ["at"]);
  if (uncertain.length === 0) {
    throw new LeewayError("uncertain", "the problem has no uncertain inputs, so there is no variance to share out");
  }
  const design = checkDesign(checked, "at", options.at ?? {}, true);
  const { budget = 2000 * each } = options;
  const rows = Math.floor(budget / each);
  if (rows < LEAST_SAMPLES || budget * outputs.length > MAX_VALUES) {
    refuse(
      "budget",
      budget,
      `from ${LEAST_SAMPLES * each} to ${
        Math.floor(MAX_VALUES / outputs.length)
      }, as each row of the sample takes ${each} runs`,
    );
  }
  return await withJournal(checked, options, false, (settings) => sampleIndices(checked, design, budget, settings));
}

async function sampleIndices(
  checked: CheckedProblem,
  design: number[],
  budget: number,
  options: StudyOptions,
): Promise<SensitivityResult> {
  const { uncertain, outputs, levels } = checked;
  const each = uncertain.length + 2;
  const rows = Math.floor(budget / each);
  await using study = new Study(checked, options);
  const { meter, seed } = study;
  const where = assess(checked, design);
  const values = outputs.map(() => tabulate(each, () => new Float64Array(rows)));
  let samples = 0;
  let ending: Pick<SensitivityResult, "status" | "message"> = { status: "budget", message: "The budget is spent." };
  try {
    for (let first = 0, count = 0; first < rows && (samples > 0 || first < 3 * LEAST_SAMPLES); first += count) {
      count = Math.min(rows - first, Math.max(LEAST_SAMPLES, Math.min(first, Math.ceil(rows / 20), 1e5)));
      const base = { design, level: levels.length - 1, series: A, first, count };
      const batches = await meter.run([
        base,
        { ...base, series: B },
        ...uncertain.map((_, input) => ({ ...base, borrowed: { input, series: B } })),
      ]);
      for (let i = 0; i < count; i++) {
        if (batches.some((batch) => Number.isNaN(batch.outputs[0][i]))) continue;
        values.forEach((columns, k) => columns.forEach((column, c) => column[samples] = batches[c].outputs[k][i]));
        samples++;
      }
      study.announce(where, budget);
    }
    if (samples < 2) ending = { status: "failed", message: `The model failed. ${firstFailure(checked, meter)}` };
  } catch (error) {
    if (!(error instanceof Aborted)) throw error;
    ending = { status: "aborted", message: "The study was aborted. These are the indices so far." };
  }
  const described = samples < 2 ? [] : values.map((columns, k) => {
    const [a, b, ...mixed] = columns.map((column) => column.subarray(0, samples));
    return describe(outputs[k], uncertain.map(({ name }) => name), [{ a, b, mixed }], seed);
  });
  const warnings = [...study.workerWarnings, ...ending.status === "failed" ? [] : failureWarnings(checked, meter)];
  if (meter.drewRandom) {
    warnings.push(
      "The model's own random numbers add variance that belongs to no input, so the indices may add up to less than 1.",
    );
  }
  return { ...ending, design: where.design, outputs: described, samples, ...study.spending, seed, warnings };
}

/**
 * The Sobol indices from runs already made. For d inputs the columns are, in this order: the d of sample A, the d of
 * sample B, the output at A, the output at B, and the output at A with each input in turn taken from B. Another d may
 * follow, for B with each input taken from A. `inputs` gives d where the number of columns leaves it open.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { sensitivityFromTable } from "@leeway/leeway";
 *
 * const draws = Array.from({ length: 500 }, (_, i) => [Math.sin(i), Math.sin(i * i)]);
 * const rows = draws.map(([a, b]) => [a, b, 2 * a, 2 * b, 2 * b]);
 * const { outputs: [y] } = sensitivityFromTable({ columns: ["x", "xB", "y", "yB", "yAB"], rows });
 * assert.ok(Math.abs(y.inputs[0].first.value - 1) < 0.15);
 * ```
 */
export function sensitivityFromTable(
  table: TableLike,
  options: Pick<StudyOptions, "seed"> & { inputs?: number } = {},
): Sensitivities {
  checkSeedAndWorkers(checkFields("", options, ["inputs", "seed"]));
  const { columns, data } = checkTable(table);
  const given = checkOptionalNumber("inputs", options.inputs, COUNT);
  const { seed = drawSeed() } = options;
  const fitting = [3, 4].map((per) => (columns.length - 2) / per).filter((d) => COUNT.test(d) && d === (given ?? d));
  if (fitting.length === 0) {
    throw new LeewayError(
      "table",
      `found ${columns.length} columns, expected 3 d + 2 or 4 d + 2 for d ${given ? `= ${given} ` : ""}inputs`,
    );
  }
  if (fitting.length > 1) refuse("inputs", given, `${fitting.join(" or ")}, since ${columns.length} columns fit both`);
  if (data.rows < LEAST_SAMPLES) {
    throw new LeewayError("table", `found ${data.rows} rows, expected at least ${LEAST_SAMPLES}`);
  }
  const [d] = fitting;
  const byColumn = transpose(data);
  const [a, b, ...rest] = tabulate(columns.length - 2 * d, (k) => row(byColumn, 2 * d + k));
  const sets = [{ a, b, mixed: rest.slice(0, d) }, ...rest.length > d ? [{ a: b, b: a, mixed: rest.slice(d) }] : []];
  return {
    outputs: [describe(columns[2 * d], columns.slice(0, d), sets, seed)],
    samples: data.rows,
    seed,
    warnings: [],
  };
}
