// A one-line progress bar on standard error, drawn only on a terminal.

import { formatBriefly, formatNumber } from "../report/numbers.ts";
import type { Progress } from "../study/results.ts";
import { writeText } from "./output.ts";

const WIDTH = 24;
const REDRAW_MILLISECONDS = 80;
const ERASE_LINE = "\r\x1b[K";

/** The line for this much progress after this many seconds. */
export function progressLine(
  { cost, budget, runs, failedRuns, objectives: [objective] }: Progress,
  seconds: number,
): string {
  const share = Math.min(1, cost / budget);
  const filled = Math.round(share * WIDTH);
  const left = Math.round(seconds * (1 / share - 1));
  const parts = [
    `[${"#".repeat(filled)}${"-".repeat(WIDTH - filled)}] ${String(Math.floor(100 * share)).padStart(3)}%`,
    `${formatNumber(runs)} runs${failedRuns > 0 ? ` (${formatNumber(failedRuns)} failed)` : ""}`,
    objective && `${objective.name} ${formatBriefly(objective)}`,
    seconds > 2 && share > 0 && `${left < 120 ? `${left} s` : `${Math.round(left / 60)} min`} left at most`,
  ];
  return parts.filter(Boolean).join("  ");
}

export class ProgressBar {
  readonly #began = performance.now();
  #drawn = -Infinity;

  draw(progress: Progress): void {
    const now = performance.now();
    if (!Deno.stderr.isTerminal() || now - this.#drawn < REDRAW_MILLISECONDS) return;
    this.#drawn = now;
    const line = progressLine(progress, (now - this.#began) / 1000);
    writeText(Deno.stderr, ERASE_LINE + line.slice(0, (Deno.consoleSize().columns || 80) - 1));
  }

  clear(): void {
    if (this.#drawn > -Infinity) writeText(Deno.stderr, ERASE_LINE);
  }
}
