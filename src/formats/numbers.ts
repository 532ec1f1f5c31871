// Numbers as simulators write them.

/**
 * A decimal number, with Fortran's D for E or its three-digit exponent with no letter; or nan or inf, in any case.
 * Undefined for anything else, such as a number that is cut off or a field of asterisks.
 */
export function parseReal(token: string): number | undefined {
  const [, sign, word] = token.match(/^([+-]?)(nan|inf|infinity)$/i) ?? [];
  if (word) return /nan/i.test(word) ? NaN : Number(`${sign}Infinity`);
  const [, digits, exponent, bare] = token.match(/^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ed]([+-]?\d+)|([+-]\d{3}))?$/i) ??
    [];
  return digits === undefined ? undefined : Number(`${digits}e${exponent ?? bare ?? 0}`);
}

/** As C's %e writes it, with this many decimals. */
export function scientific(value: number, decimals: number): string {
  return value.toExponential(decimals).replace(/e([+-])(\d)$/, "e$10$2");
}

/** JSON in which a number may also be nan or inf, as Python writes them. Throws a SyntaxError for anything else. */
export function parseLooseJson(text: string): unknown {
  const mark = "\u0000";
  const quoted = text.replace(
    /"(?:[^"\\]|\\.)*"?|[+-]?\b(?:nan|inf|infinity)\b/gi,
    (token) => token[0] === '"' ? token : JSON.stringify(mark + token),
  );
  return JSON.parse(
    quoted,
    (_, value) => typeof value === "string" && value[0] === mark ? parseReal(value.slice(1)) : value,
  );
}
