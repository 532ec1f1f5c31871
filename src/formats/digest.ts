// A short name for any JSON value.

import { createHash } from "node:crypto";

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** 12 hexadecimal digits, which fit a double. The order of an object's fields does not matter. */
export function digest(value: unknown): string {
  const text = JSON.stringify(
    value,
    (_, part) => isObject(part) ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => a < b ? -1 : 1)) : part,
  );
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}
