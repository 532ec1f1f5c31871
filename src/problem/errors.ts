// The error that a user's mistake raises.

/**
 * A bad argument. The message names the field, the value found and what is allowed.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { LeewayError, normal } from "@leeway/leeway";
 *
 * assert.throws(() => normal(0, -1), (error) => error instanceof LeewayError && error.field === "normal.sd");
 * ```
 */
export class LeewayError extends Error {
  /** Always "LeewayError". */
  override readonly name = "LeewayError";
  /** The path of the field at fault, such as `design.width.min`. */
  readonly field: string;

  /** Makes the message "`field`: `problem`". */
  constructor(field: string, problem: string) {
    super(`${field}: ${problem}`);
    this.field = field;
  }
}

/** A value as an error message shows it. */
export function show(value: unknown): string {
  if (value === undefined) return "nothing";
  if (typeof value === "function") return "a function";
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "object" || value === null) return String(value);
  try {
    const text = JSON.stringify(value);
    return text.length > 80 ? `${text.slice(0, 77)}...` : text;
  } catch {
    return "an object";
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || error.name : typeof error === "string" ? error : show(error);
}
