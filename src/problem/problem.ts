// The problem description that every method reads.

import {
  checkArray,
  checkFields,
  checkNumber,
  checkOptionalNumber,
  checkOptionalType,
  checkRecord,
  NOT_NAN,
  POSITIVE,
  refuse,
} from "./checks.ts";
import { checkDistribution, type Distribution } from "./distributions.ts";
import { LeewayError } from "./errors.ts";
import { checkLimit, checkMeasure, type Limit, type Measure } from "./measures.ts";
import { register } from "./registry.ts";

/** One variable that the designer chooses. A local method needs `start` or both bounds. Equal bounds fix it. */
export interface DesignVariable {
  /** No run is made below this. */
  min?: number;
  /** No run is made above this. */
  max?: number;
  /** Where a local method starts; by default halfway between the bounds. */
  start?: number;
  /** Whether only whole numbers are allowed. */
  integer?: boolean;
}

/** One resolution at which the model can run. */
export interface Level {
  /** The cost of one run, in any unit that all levels share. If no level gives one, they are measured. */
  cost?: number;
}

/** What the model knows about the run it is making. */
export interface RunContext {
  /** The level to run at, from 0 for the coarsest. */
  level: number;
  /** The run's own seeded stream of uniform numbers in (0, 1). */
  random: () => number;
}

/** What to optimize. Make one with {@linkcode defineProblem}. */
export interface Problem<
  Design extends string = string,
  Uncertain extends string = string,
  Output extends string = string,
> {
  /** The URL of the module that defines this problem, `import.meta.url`. It lets workers run the model. */
  module?: string;
  /** The variables to choose. */
  design: Record<Design, DesignVariable>;
  /** The inputs that cannot be chosen, each independent of the others. */
  uncertain?: Record<Uncertain, Distribution>;
  /** The resolutions of the model, from coarse to fine. */
  levels?: readonly Level[];
  /** One run of the simulator. To fail the run, throw or return a value that is not finite. */
  model(
    design: Record<Design, number>,
    uncertain: Record<Uncertain, number>,
    context: RunContext,
  ): Record<Output, number> | Promise<Record<Output, number>>;
  /** What to make small. */
  minimize?: Measure<NoInfer<Output>> | readonly Measure<NoInfer<Output>>[];
  /** What to make large. */
  maximize?: Measure<NoInfer<Output>> | readonly Measure<NoInfer<Output>>[];
  /** The limits that the design must meet. */
  subjectTo?: readonly Limit<NoInfer<Output>>[];
}

/** A design variable with infinite bounds for the missing ones. */
export interface Variable {
  name: string;
  min: number;
  max: number;
  start: number | undefined;
  integer: boolean;
}

/** A valid problem, in the form that the layers above work with. */
export interface CheckedProblem {
  module: string | undefined;
  variables: Variable[];
  uncertain: { name: string; law: Distribution }[];
  /** At least one. */
  levels: Level[];
  model: Problem["model"];
  /** `sign` times the measure is to be minimized. */
  objectives: { measure: Measure; sign: 1 | -1 }[];
  limits: Limit[];
  /** The objectives' measures, then the limits'. */
  measures: Measure[];
  /** The outputs that those measures need. */
  outputs: string[];
}

/** Of variables, of uncertain inputs and of measures. Each method has lower limits of its own. */
const MAX_ENTRIES = 10_000;

/** Checks that a variable can take this value. */
function checkValue(
  field: string,
  value: unknown,
  { min, max, integer }: Omit<Variable, "name" | "start">,
): number {
  const number = checkNumber(field, value);
  if (number < min || number > max) refuse(field, value, `a number from min (${min}) to max (${max})`);
  if (integer && !Number.isInteger(number)) refuse(field, value, "a whole number, as the variable is an integer");
  return number;
}

/** The start, or else the middle of the bounds; undefined if there is neither. */
export function startOf({ start, min, max, integer }: Variable): number | undefined {
  const middle = min + (max - min) / 2;
  return start ?? (Number.isFinite(middle) ? (integer ? Math.round(middle) : middle) : undefined);
}

/** A design as a list in the problem's order. A fixed variable may be left out, and any with a start if `orStart`. */
export function checkDesign(
  { variables }: CheckedProblem,
  field: string,
  design: unknown,
  orStart: boolean = false,
): number[] {
  checkRecord(field, design, "a value for each design variable");
  const record = checkFields(field, design, variables.map(({ name }) => name));
  return variables.map((variable) => {
    const { name, min, max } = variable;
    return checkValue(
      `${field}.${name}`,
      record[name] ?? (orStart || min === max ? startOf(variable) : undefined),
      variable,
    );
  });
}

function checkVariable(name: string, value: unknown): Variable {
  const field = `design.${name}`;
  const record = checkFields(field, value, ["min", "max", "start", "integer"]);
  const min = checkOptionalNumber(`${field}.min`, record.min, NOT_NAN) ?? -Infinity;
  const max = checkOptionalNumber(`${field}.max`, record.max, NOT_NAN) ?? Infinity;
  if (min > max || min === Infinity || max === -Infinity) refuse(`${field}.min`, min, `a number at most max (${max})`);
  checkOptionalType(`${field}.integer`, record.integer, "boolean");
  const range = { min, max, integer: record.integer === true };
  if (range.integer && Math.ceil(min) > max) refuse(field, value, "bounds with a whole number between them");
  return {
    name,
    ...range,
    start: record.start === undefined ? undefined : checkValue(`${field}.start`, record.start, range),
  };
}

function checkLevels(value: unknown): Level[] {
  if (value === undefined) return [{ cost: 1 }];
  const allowed = "a list of levels from coarse to fine, such as [{ cost: 0.01 }, { cost: 1 }]";
  const levels = checkArray("levels", value, allowed).map((level, i) => ({
    cost: checkOptionalNumber(`levels[${i}].cost`, checkFields(`levels[${i}]`, level, ["cost"]).cost, POSITIVE),
  }));
  if (levels.length === 0) refuse("levels", value, allowed);
  levels.forEach(({ cost }, i) => {
    const below = levels[Math.max(0, i - 1)].cost;
    if ((cost === undefined) !== (below === undefined)) {
      refuse(`levels[${i}].cost`, cost, "a cost on every level or on none");
    }
    if (cost! < below!) refuse(`levels[${i}].cost`, cost, `at least ${below}, as levels go from coarse to fine`);
  });
  return levels;
}

function checkObjectives(field: string, value: unknown, sign: 1 | -1): CheckedProblem["objectives"] {
  if (value === undefined) return [];
  if (!Array.isArray(value)) return [{ measure: checkMeasure(field, value), sign }];
  return value.map((entry, i) => ({ measure: checkMeasure(`${field}[${i}]`, entry), sign }));
}

/** Validates a problem and puts it in working form. */
export function checkProblem(value: unknown): CheckedProblem {
  checkRecord("problem", value, "a problem made by defineProblem");
  const record = checkFields("", value, [
    "module",
    "design",
    "uncertain",
    "levels",
    "model",
    "minimize",
    "maximize",
    "subjectTo",
  ]);
  const allowed = "at least one variable, such as { width: { min: 1, max: 4 } }";
  const variables = Object.entries(checkRecord("design", record.design, allowed)).map((entry) =>
    checkVariable(...entry)
  );
  if (variables.length === 0) refuse("design", record.design, allowed);
  const uncertain = Object.entries(checkRecord("uncertain", record.uncertain ?? {}))
    .map(([name, law]) => ({ name, law: checkDistribution(`uncertain.${name}`, law) }));
  if (typeof record.model !== "function") refuse("model", record.model, "a function that returns the outputs by name");
  const objectives = [
    ...checkObjectives("minimize", record.minimize, 1),
    ...checkObjectives("maximize", record.maximize, -1),
  ];
  if (objectives.length === 0) {
    throw new LeewayError("minimize", 'found no objective, expected minimize or maximize, such as mean("cost")');
  }
  const limits = checkArray("subjectTo", record.subjectTo ?? [], "a list of limits")
    .map((limit, i) => checkLimit(`subjectTo[${i}]`, limit));
  const measures = [...objectives.map(({ measure }) => measure), ...limits];
  for (const [field, { length }] of Object.entries({ design: variables, uncertain, subjectTo: measures })) {
    if (length > MAX_ENTRIES) refuse(field, `${length} entries`, `at most ${MAX_ENTRIES}`);
  }
  if (record.module !== undefined && !(typeof record.module === "string" && /^\w\w+:/.test(record.module))) {
    refuse("module", record.module, "the URL of the problem's module, import.meta.url");
  }
  return {
    module: record.module,
    variables,
    uncertain,
    levels: checkLevels(record.levels),
    model: record.model as Problem["model"],
    objectives,
    limits,
    measures,
    outputs: [...new Set(measures.map((measure) => measure.of))],
  };
}

/**
 * Checks a problem and returns it. The type checker infers the names of variables and outputs, so a misspelt one is a
 * compile error.
 *
 * @example
 * ```ts
 * import { atMost, defineProblem, mean, normal, quantile } from "@leeway/leeway";
 *
 * const problem = defineProblem({
 *   design: { width: { min: 1, max: 40, start: 30 } },
 *   uncertain: { load: normal(500, 100) },
 *   model: ({ width }, { load }) => ({ area: width, stress: load / width }),
 *   minimize: mean("area"),
 *   subjectTo: [atMost(quantile("stress", 0.95), 40)],
 * });
 * ```
 */
export function defineProblem<Design extends string, Output extends string, Uncertain extends string = never>(
  problem: Problem<Design, Uncertain, Output>,
): Problem<Design, Uncertain, Output> {
  const { module, model } = checkProblem(problem);
  if (module !== undefined) register(module, model);
  return problem;
}
