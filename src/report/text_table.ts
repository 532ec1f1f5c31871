// Plain-text tables.

/** The rows as lines, with their columns aligned. */
export function alignColumns(rows: readonly (readonly string[])[], indent: string = ""): string[] {
  const width = (column: number): number => Math.max(...rows.map((cells) => cells[column]?.length ?? 0));
  return rows.map((cells) => indent + cells.map((cell, column) => cell.padEnd(width(column))).join("   ").trimEnd());
}
