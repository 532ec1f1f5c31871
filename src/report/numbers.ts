// Numbers as people read them.

import type { MeasureEstimate } from "../study/results.ts";

/** A number to `digits` significant digits. Whole numbers are given in full, with thousands set apart. */
export function formatNumber(value: number, digits: number = 6): string {
  if (Number.isInteger(value) && Math.abs(value) < 1e15) return (value + 0).toLocaleString("en-US");
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size < 1e-4 || size >= 1e9 ? rounded.toExponential() : String(rounded);
}

/** "value ± error", with the value cut where the error's second digit is. */
export function formatEstimate(value: number, error: number): string {
  if (!(error > 0)) return formatNumber(value, 8);
  const last = Math.floor(Math.log10(error)) - 1;
  const size = Math.max(Math.abs(value), error);
  if (last <= 0 && last >= -8 && size >= 1e-4) return `${value.toFixed(-last)} ± ${error.toFixed(-last)}`;
  const digits = Math.min(15, Math.max(1, Math.floor(Math.log10(size)) - last + 1));
  return `${formatNumber(Number(value.toPrecision(digits)), digits)} ± ${
    formatNumber(Number(error.toPrecision(2)), 2)
  }`;
}

/** A probability as a percentage that never rounds to a certainty it does not have. */
export function formatProbability(p: number): string {
  if (p > 0.999) return "> 99.9%";
  if (p < 0.001) return "< 0.1%";
  return `${(100 * p).toFixed(1)}%`;
}

/** The value of a design variable: its word, or its number to `digits` significant digits. */
export function formatValue(value: number | string, digits?: number): string {
  return typeof value === "string" ? value : formatNumber(value, digits);
}

/** What follows a small probability, and nothing for any other estimate. */
export function reliabilityNote({ reliabilityIndex }: MeasureEstimate): string {
  return reliabilityIndex === undefined ? "" : ` (reliability index ${reliabilityIndex.toFixed(2)})`;
}

export function formatMeasure(estimate: MeasureEstimate): string {
  return formatEstimate(estimate.value, estimate.standardError) + reliabilityNote(estimate);
}
