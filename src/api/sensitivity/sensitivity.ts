// `sensitivity`: how much of each output's variance each uncertain input accounts for.

import { type SobolIndex, sobolIndices, type SobolRuns } from "../../estimators/sobol_indices.ts";
import { unlessAborted } from "../../evaluators/meter.ts";
import { checkTable, type TableLike } from "../../formats/table.ts";
import { row, transpose } from "../../numerics/matrix.ts";
import { drawSeed, type Seed, Streams } from "../../numerics/random.ts";
import { tabulate } from "../../numerics/vector.ts";
import { checkFields, checkOptionalNumber, COUNT, refuse } from "../../problem/checks.ts";
import type { DesignValue } from "../../problem/design/types.ts";
import { LeewayError } from "../../problem/errors.ts";
import { checkDesign, type CheckedProblem, checkProblem, type ProblemDescription } from "../../problem/problem.ts";
import { unlessImportedByWorker } from "../../problem/registry.ts";
import { namedDesign, unassessed } from "../../study/assess.ts";
import { checkSeedAndWorkers, checkStudyOptions, type StudyOptions } from "../../study/options.ts";
import type { Spending, Status } from "../../study/results.ts";
import { withJournal } from "../../study/resume.ts";
import { Study } from "../../study/study.ts";
import { BUDGET_SPENT, type Ending, modelFailed } from "../../study/verdict.ts";
import { runWarnings, workerWarnings } from "../../study/warnings.ts";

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
export interface SensitivityResult<Words = unknown> extends Sensitivities, Spending {
  /** "budget", "failed" or "aborted". */
  status: Status;
  /** Why it stopped, in a sentence. */
  message: string;
  /** The design at which the inputs were varied. */
  design: Record<string, DesignValue<Words>>;
}

/** The options of {@linkcode sensitivity}. */
export interface SensitivityOptions<Words = unknown> extends Omit<StudyOptions, "targetVariance" | "multilevel"> {
  /** The design. Variables that it leaves out are at their start, or halfway between their bounds. */
  at?: Record<string, DesignValue<Words>>;
}

/** Fewer rows than this give no interval worth the name. */
const LEAST_SAMPLES = 10;
/** The outputs of all runs are kept, so their number has a limit. */
const MAX_VALUES = 5e7;
/** The series of the two samples, which no estimate uses. */
const [A, B] = [1001, 1002];
/** A study whose first so many rows all fail goes no further. */
const HOPELESS_ROWS = 30;
/** The rows are run in about this many groups or more, none too large for memory. */
const GROUPS = { least: 20, mostRows: 1e5 };
const ABORTED: Ending = { status: "aborted", message: "The study was aborted. These are the indices so far." };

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
export async function sensitivity<
  Design extends string,
  Uncertain extends string,
  Output extends string,
  const Words = unknown,
  Derived extends string = never,
>(
  problem: ProblemDescription<Design, Uncertain, Output, Words, Derived>,
  options: SensitivityOptions<NoInfer<Words>> = {},
): Promise<SensitivityResult<Words>> {
  await unlessImportedByWorker();
  const checked = checkProblem(problem);
  const { uncertain, outputs } = checked;
  const each = uncertain.length + 2;
  checkStudyOptions(options, ["at"]);
  if (uncertain.length === 0) {
    throw new LeewayError("uncertain", "the problem has no uncertain inputs, so there is no variance to share out");
  }
  if (checked.copula) {
    throw new LeewayError(
      "correlations",
      "Sobol indices share out the variance among independent inputs, and have no single meaning for correlated ones. " +
        "Remove the correlations to see what the inputs would do independently.",
    );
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
  const study = (resumed: StudyOptions): Promise<SensitivityResult> => sampleIndices(checked, design, budget, resumed);
  return await withJournal(checked, options, false, study) as SensitivityResult<Words>;
}

/** The rows of the two samples in which no run failed. */
class SampleRows {
  count = 0;
  /** For each output: its values on A, on B, and on A with each input in turn from B. */
  readonly #values: Float64Array[][];

  constructor(readonly study: Study, readonly design: number[], readonly wanted: number) {
    const { outputs, uncertain } = study.problem;
    this.#values = outputs.map(() => tabulate(uncertain.length + 2, () => new Float64Array(wanted)));
  }

  async #add(first: number, count: number): Promise<void> {
    const { problem, meter } = this.study;
    const base = { design: this.design, level: problem.levels.length - 1, series: A, first, count };
    const mixed = problem.uncertain.map((_, input) => ({ ...base, borrowed: { input, series: B } }));
    const batches = await meter.run([base, { ...base, series: B }, ...mixed]);
    for (let i = 0; i < count; i++) {
      if (batches.some((batch) => Number.isNaN(batch.outputs[0][i]))) continue;
      this.#values.forEach((columns, k) =>
        columns.forEach((column, c) => column[this.count] = batches[c].outputs[k][i])
      );
      this.count++;
    }
  }

  /** Groups double in size, up to a share of the whole that keeps the progress moving. */
  async fill(budget: number): Promise<Ending> {
    const largest = Math.min(Math.ceil(this.wanted / GROUPS.least), GROUPS.mostRows);
    let first = 0;
    while (first < this.wanted && (this.count > 0 || first < HOPELESS_ROWS)) {
      const count = Math.min(this.wanted - first, Math.max(LEAST_SAMPLES, Math.min(first, largest)));
      await this.#add(first, count);
      this.study.announce(unassessed(this.study.problem, this.design), budget);
      first += count;
    }
    return this.count < 2 ? modelFailed(this.study) : BUDGET_SPENT;
  }

  indices(): OutputSensitivity[] {
    if (this.count < 2) return [];
    const { problem: { outputs, uncertain }, seed } = this.study;
    return this.#values.map((columns, k) => {
      const [a, b, ...mixed] = columns.map((column) => column.subarray(0, this.count));
      return describe(outputs[k], uncertain.map(({ name }) => name), [{ a, b, mixed }], seed);
    });
  }
}

async function sampleIndices(
  problem: CheckedProblem,
  design: number[],
  budget: number,
  options: StudyOptions,
): Promise<SensitivityResult> {
  await using study = new Study(problem, options);
  const rows = new SampleRows(study, design, Math.floor(budget / (problem.uncertain.length + 2)));
  const ending = await unlessAborted(rows.fill(budget)) ?? ABORTED;

  const warnings = ending.status === "failed" ? workerWarnings(study) : runWarnings(study);
  if (study.meter.drewRandom) {
    warnings.push(
      "The model's own random numbers add variance that belongs to no input, so the indices may add up to less than 1.",
    );
  }
  return {
    ...ending,
    design: namedDesign(problem, design),
    outputs: rows.indices(),
    samples: rows.count,
    ...study.spending,
    seed: study.seed,
    warnings,
  };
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
