// Writes CSV that a spreadsheet opens as it was meant.

/** One cell. Text that a spreadsheet would run as a formula gets a leading apostrophe, which keeps it text. */
export function csvCell(value: string | number | boolean | undefined): string {
  if (typeof value !== "string") return value === undefined ? "" : String(value);
  const text = /^'*\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]|^[\s#%]|^\/\/|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One line, with its end. */
export function csvLine(cells: readonly (string | number | boolean | undefined)[]): string {
  return `${cells.map(csvCell).join(",")}\n`;
}

/** A table whose columns are all the keys of the records, in the order they first appear. */
export function csvOf(records: readonly Record<string, string | number | boolean | undefined>[]): string {
  const columns = [...new Set(records.flatMap(Object.keys))];
  return [columns, ...records.map((record) => columns.map((column) => record[column]))].map(csvLine).join("");
}
