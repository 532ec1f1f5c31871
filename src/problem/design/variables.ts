// The design variables: their kinds, their validation, and the values that each allows.

import {
  checkArray,
  checkChoice,
  checkFields,
  checkNumber,
  checkNumbers,
  checkOptionalNumber,
  checkOptionalType,
  NOT_NAN,
  POSITIVE,
  refuse,
} from "../checks.ts";
import { checkDistribution, type Distribution } from "../distributions.ts";
import { LeewayError } from "../errors.ts";

/** One number that the designer chooses. A local method needs `start` or both bounds. Equal bounds fix it. */
export interface DesignVariable {
  /** No design has less than this. */
  min?: number;
  /** No design has more than this. */
  max?: number;
  /** Where a local method starts; by default halfway between the bounds. */
  start?: number;
  /** Whether only whole numbers are allowed. */
  integer?: boolean;
  /** Search by ratios, for a variable that spans orders of magnitude. `min` must be above 0. */
  log?: boolean;
  /** Only `min` and whole multiples of this above it are allowed. */
  step?: number;
  /** Only these numbers are allowed, such as the sizes in a catalogue. */
  values?: readonly number[];
  /** The error with which the design is built. The model gets the value plus a draw of this. */
  scatter?: Distribution;
  /** As `scatter`, but the model gets the value times 1 plus the draw. */
  relativeScatter?: Distribution;
}

/**
 * A checked variable, with infinite bounds for the missing ones. Within Leeway a design is a list of numbers, in which
 * a choice is its place among `choices`.
 */
export interface Variable {
  name: string;
  min: number;
  max: number;
  start: number | undefined;
  integer: boolean;
  log?: true;
  step?: number;
  /** Rising. */
  values?: number[];
  choices?: string[];
  scatter?: Distribution;
  relativeScatter?: Distribution;
}

const FIELDS = ["min", "max", "start", "integer", "log", "step", "values", "choices", "scatter", "relativeScatter"];
/** For each field, those that make no sense beside it. */
const CONFLICTS = {
  choices: FIELDS.filter((name) => name !== "choices" && name !== "start"),
  values: ["min", "max", "integer", "step"],
  step: ["integer"],
  scatter: ["relativeScatter"],
};
/** Each choice is a coordinate of a Gaussian process. */
const MAX_CHOICES = 100;
/** A value within this share of a step of a multiple is that multiple. */
const STEP_ROUND_OFF = 1e-6;
/** Sums of decimal steps are right to this many digits, and the rest is binary round-off. */
const STEP_DIGITS = 13;

/** The value so many steps above `min`, as a person would write it. */
export function valueAtStep({ min, step }: Pick<Variable, "min" | "step">, steps: number): number {
  const value = min + steps * step!;
  const decimals = STEP_DIGITS - Math.ceil(Math.log10(Math.max(Math.abs(min), Math.abs(value), step!)));
  if (steps === 0) return min;
  return Number(decimals >= 0 && decimals <= 100 ? value.toFixed(decimals) : value.toPrecision(STEP_DIGITS));
}

export function isDiscrete({ integer, step, values }: Variable): boolean {
  return integer || step !== undefined || values !== undefined;
}

/** The allowed value that is nearest to any number. */
export function nearestValue(variable: Variable, wanted: number): number {
  const { min, max, integer, step, values } = variable;
  const value = Math.min(Math.max(wanted, min), max);
  if (values) return values.reduce((best, other) => Math.abs(other - value) < Math.abs(best - value) ? other : best);
  if (step !== undefined) return valueAtStep(variable, Math.round((value - min) / step));
  return integer ? Math.min(Math.max(Math.round(value), Math.ceil(min)), Math.floor(max)) : value;
}

/** Whether a number is one that the variable may have in a design. */
export function allowsValue(variable: Variable, value: number): boolean {
  const { min, max, step = 0 } = variable;
  const isInBounds = Number.isFinite(value) && value >= min && value <= max;
  return isInBounds && Math.abs(nearestValue(variable, value) - value) <= STEP_ROUND_OFF * step;
}

/** A value as users and models see it: the word for a choice, and otherwise the number. */
export function shownValue({ choices }: Variable, value: number): number | string {
  // Adding 0 turns -0, which JSON does not keep, into 0.
  return choices ? choices[value] : value + 0;
}

/** A value that a user gave, in Leeway's own form. Throws if the variable cannot take it. */
export function checkValue(field: string, value: unknown, variable: Variable): number {
  const { min, max, integer, step, values, choices } = variable;
  if (choices) return choices.indexOf(checkChoice(field, value, choices));

  const number = checkNumber(field, value);
  if (values && !values.includes(number)) refuse(field, value, `one of ${values.join(", ")}`);
  if (number < min || number > max) refuse(field, value, `a number from min (${min}) to max (${max})`);
  if (integer && !Number.isInteger(number)) refuse(field, value, "a whole number, as the variable is an integer");
  if (step === undefined) return number;

  const nearest = nearestValue(variable, number);
  const isOnStep = Math.abs(nearest - number) <= STEP_ROUND_OFF * step;
  return isOnStep ? nearest : refuse(field, value, `min (${min}) and a multiple of step (${step}), such as ${nearest}`);
}

/** The start, or else the middle of the bounds; undefined if there is neither. */
export function startOf(variable: Variable): number | undefined {
  const { start, min, max, log, values } = variable;
  if (start !== undefined) return start;
  if (values) return values[values.length >> 1];
  const middle = log ? Math.sqrt(min) * Math.sqrt(max) : min + (max - min) / 2;
  return Number.isFinite(middle) ? nearestValue(variable, middle) : undefined;
}

type Range = Omit<Variable, "name" | "start">;

function refuseRepeats(field: string, list: readonly unknown[]): void {
  if (list.length === 0) refuse(field, list, "at least one entry");
  const seen = new Set();
  list.forEach((entry, i) => {
    if (seen.has(entry)) refuse(`${field}[${i}]`, entry, "an entry that is not already in the list");
    seen.add(entry);
  });
}

function checkChoices(field: string, value: unknown): Range {
  const choices = checkArray(field, value, 'a list of words, such as ["steel", "titanium"]').map((word, i) => {
    if (typeof word === "string" && /^[^\s"\0]([^"\n\r\0]*[^\s"\0])?$/.test(word)) return word;
    return refuse(`${field}[${i}]`, word, "a word on one line with no quotes. Numbers belong in `values`");
  });
  refuseRepeats(field, choices);
  if (choices.length > MAX_CHOICES) refuse(field, `${choices.length} choices`, `at most ${MAX_CHOICES}`);
  return { min: 0, max: choices.length - 1, integer: true, choices };
}

function checkList(field: string, value: unknown): Range {
  const values = checkNumbers(field, value);
  refuseRepeats(field, values);
  values.sort((a, b) => a - b);
  return { min: values[0], max: values.at(-1)!, integer: false, values };
}

function checkBounds(field: string, record: Record<string, unknown>): Range {
  const min = checkOptionalNumber(`${field}.min`, record.min, NOT_NAN) ?? -Infinity;
  const max = checkOptionalNumber(`${field}.max`, record.max, NOT_NAN) ?? Infinity;
  if (min > max || min === Infinity || max === -Infinity) refuse(`${field}.min`, min, `a number at most max (${max})`);
  checkOptionalType(`${field}.integer`, record.integer, "boolean");
  const integer = record.integer === true;
  if (integer && Math.ceil(min) > max) refuse(field, record, "bounds with a whole number between them");

  const step = checkOptionalNumber(`${field}.step`, record.step, POSITIVE);
  if (step === undefined) return { min, max, integer };
  if (min === -Infinity) refuse(`${field}.min`, record.min, "a finite bound, from which the steps are counted");
  if (max === Infinity) return { min, max, integer, step };
  const steps = Math.floor((max - min) / step + STEP_ROUND_OFF);
  if (steps === 0 && min < max) refuse(`${field}.step`, step, `at most the range, ${max - min}`);
  return { min, max: Math.min(max, valueAtStep({ min, step }, steps)), integer, step };
}

function checkRange(field: string, record: Record<string, unknown>): Range {
  if (record.choices !== undefined) return checkChoices(`${field}.choices`, record.choices);
  return record.values === undefined ? checkBounds(field, record) : checkList(`${field}.values`, record.values);
}

export function checkVariable(name: string, value: unknown): Variable {
  const field = `design.${name}`;
  const record = checkFields(field, value, FIELDS);
  const isGiven = (key: string): boolean => record[key] !== undefined && record[key] !== false;
  for (const [key, others] of Object.entries(CONFLICTS)) {
    const other = isGiven(key) && others.find(isGiven);
    if (other) throw new LeewayError(`${field}.${other}`, `cannot be given together with \`${key}\`.`);
  }

  const variable: Variable = { name, ...checkRange(field, record), start: undefined };
  checkOptionalType(`${field}.log`, record.log, "boolean");
  if (record.log) {
    if (!(variable.min > 0)) refuse(`${field}.min`, record.min, "a bound above 0, which a `log` axis never reaches");
    variable.log = true;
  }
  for (const key of ["scatter", "relativeScatter"] as const) {
    if (record[key] !== undefined) variable[key] = checkDistribution(`${field}.${key}`, record[key]);
  }
  if (record.start !== undefined) variable.start = checkValue(`${field}.start`, record.start, variable);
  return variable;
}
