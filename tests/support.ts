// Helpers that several test files share.

import assert from "node:assert/strict";
import { Streams } from "../src/numerics/random.ts";
import { LeewayError } from "../src/problem/errors.ts";

export const stream = (label) => new Streams("tests", label).at(0);

export function assertNear(actual, expected, tolerance, label = "") {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${label} ${actual} is not within ${tolerance} of ${expected}`);
}

/** Compares lists, to a tolerance relative to the largest expected entry. */
export function assertAllNear(actual, expected, tolerance, label = "") {
  assert.equal(actual.length, expected.length, label);
  const size = Array.from(expected).reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  for (let i = 0; i < expected.length; i++) assertNear(actual[i], expected[i], tolerance * size, `${label}[${i}]`);
}

export function randomMatrix(rows, columns, random) {
  return { rows, columns, data: Float64Array.from({ length: rows * columns }, () => random.normal()) };
}

/** A check, for assert.throws and assert.rejects, that a LeewayError names this field and says this. */
export const refusal = (field, pattern = /./) => (error) => {
  assert.ok(error instanceof LeewayError, String(error));
  assert.equal(error.field, field);
  assert.match(error.message, pattern);
  return true;
};
