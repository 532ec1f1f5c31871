// Checks of what users pass in. Each returns the value with its type, or throws a LeewayError.

import { LeewayError, show } from "./errors.ts";

/** A kind of number: a test, and the words for it. */
export interface NumberRule {
  allowed: string;
  test(value: number): boolean;
}

export const FINITE: NumberRule = { allowed: "a finite number", test: Number.isFinite };
export const POSITIVE: NumberRule = { allowed: "a finite number above 0", test: (x) => x > 0 && x < Infinity };
export const NOT_NEGATIVE: NumberRule = { allowed: "a finite number, 0 or more", test: (x) => x >= 0 && x < Infinity };
export const PROBABILITY: NumberRule = { allowed: "a number above 0 and below 1", test: (x) => x > 0 && x < 1 };
export const NOT_NAN: NumberRule = { allowed: "a number", test: (x) => !Number.isNaN(x) };
export const COUNT: NumberRule = {
  allowed: "a whole number, 1 or more",
  test: (x) => Number.isSafeInteger(x) && x > 0,
};

export function wholeNumber(low: number, high: number): NumberRule {
  return {
    allowed: `a whole number from ${low} to ${high}`,
    test: (x) => Number.isInteger(x) && x >= low && x <= high,
  };
}

/** Throws the error for a value that is not what the field allows. */
export function refuse(field: string, found: unknown, allowed: string): never {
  throw new LeewayError(field, `found ${show(found)}, expected ${allowed}`);
}

export function checkNumber(field: string, value: unknown, rule: NumberRule = FINITE): number {
  return typeof value === "number" && rule.test(value) ? value : refuse(field, value, rule.allowed);
}

/** As {@linkcode checkNumber}, for a field that may be left out. */
export function checkOptionalNumber(field: string, value: unknown, rule: NumberRule = FINITE): number | undefined {
  return value === undefined ? undefined : checkNumber(field, value, rule);
}

/** For a field that may be left out. */
export function checkOptionalType(field: string, value: unknown, type: "boolean" | "function" | "string"): void {
  if (value !== undefined && typeof value !== type) {
    refuse(field, value, type === "boolean" ? "true or false" : `a ${type}`);
  }
}

export function checkRecord(field: string, value: unknown, allowed: string = "an object"): Record<string, unknown> {
  const isRecord = typeof value === "object" && value !== null && !Array.isArray(value);
  return isRecord ? value as Record<string, unknown> : refuse(field, value, allowed);
}

export function checkArray(field: string, value: unknown, allowed: string): unknown[] {
  return Array.isArray(value) ? value : refuse(field, value, allowed);
}

/** A list, or a typed array, of numbers: exactly `length` of them, if that is given. */
export function checkNumbers(field: string, value: unknown, length?: number, rule: NumberRule = FINITE): number[] {
  const list = value instanceof Float64Array
    ? Array.from(value)
    : checkArray(field, value, `a list of ${length ?? "any number of"} numbers`);
  if (list.length !== (length ?? list.length)) refuse(field, value, `${length} numbers`);
  return list.map((entry, i) =>
    typeof entry === "number" && rule.test(entry) ? entry : checkNumber(`${field}[${i}]`, entry, rule)
  );
}

/** An object with no fields but `names`. With an empty `field`, they are named by themselves. */
export function checkFields(field: string, value: unknown, names: readonly string[]): Record<string, unknown> {
  const record = checkRecord(field || "options", value, `an object with fields among ${names.join(", ")}`);
  for (const name of Object.keys(record)) {
    if (!names.includes(name)) {
      throw new LeewayError(field ? `${field}.${name}` : name, `unknown name. ${hint(name, names)}`);
    }
  }
  return record;
}

export function checkChoice<Choice extends string>(field: string, value: unknown, choices: readonly Choice[]): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw new LeewayError(field, `found ${show(value)}. ${hint(String(value), choices)}`);
}

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const line = [i];
    for (let j = 1; j <= b.length; j++) {
      line.push(Math.min(above[j] + 1, line[j - 1] + 1, above[j - 1] + Number(a[i - 1] !== b[j - 1])));
    }
    above = line;
  }
  return above[b.length];
}

/** The one of `names` that `name` may be a misspelling of. */
export function closestName(name: string, names: readonly string[]): string | undefined {
  const typed = name.slice(0, 64).toLowerCase();
  const distances = names.map((other) => editDistance(typed, other.toLowerCase()));
  const least = Math.min(...distances);
  const isClose = least < typed.length && least <= Math.max(2, typed.length / 3);
  return isClose ? names[distances.indexOf(least)] : undefined;
}

/** Sentences that list the valid names and, if one is close to `name`, suggest it. */
export function hint(name: string, names: readonly string[]): string {
  const closest = closestName(name, names);
  const guess = closest === undefined ? "" : `Did you mean ${show(closest)}? `;
  return `${guess}Valid names: ${names.join(", ") || "none"}.`;
}
