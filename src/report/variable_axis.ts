// The axis of a design variable in a chart. One with choices has their words on it, at 0, 1, 2 and so on.

import type { Landscape } from "../study/results.ts";
import type { Axis } from "./page.ts";

/** What a result knows of its variables beyond their values. */
export type VariableKinds = Pick<Landscape, "choices" | "logarithmic">;

export function knownAxis(name: string, { choices = {}, logarithmic }: VariableKinds): Axis {
  if (Object.hasOwn(choices, name)) return { label: name, categories: choices[name] };
  return logarithmic?.includes(name) ? { label: name, isLogarithmic: true } : { label: name };
}

/** An axis that suits these values of a variable, and the position of each on it. */
export function placeValues(
  name: string,
  values: readonly (number | string)[],
  kinds: VariableKinds = {},
): { axis: Axis; positions: number[] } {
  const axis = knownAxis(name, kinds);
  if (values.every((value) => typeof value === "number")) return { axis, positions: [...values] };

  const words = values.map(String);
  const categories = axis.categories ?? [...new Set(words)].sort();
  return { axis: { ...axis, categories }, positions: words.map((word) => categories.indexOf(word)) };
}
