// The axis along which a method moves a variable: the value itself, its logarithm, or its place in a list or on a grid.

import { clamp } from "../../numerics/vector.ts";
import { isDiscrete, nearestValue, startOf, valueAtStep, type Variable } from "./variables.ts";

export interface Axis {
  name: string;
  variable: Variable;
  /** The bounds and the given start, on the axis. */
  min: number;
  max: number;
  start: number | undefined;
  /** The start, or else the middle; undefined if there is neither. */
  centre: number | undefined;
  /** Whether only whole numbers of the axis are designs. */
  integer: boolean;
  /** The number of choices, which have no order; 0 for any other variable. */
  choices: number;
  /** Between whole numbers, a list or a grid is interpolated. */
  toValue(x: number): number;
  fromValue(value: number): number;
}

type Mapping = Pick<Axis, "integer" | "toValue" | "fromValue">;

function listMapping(values: number[]): Mapping {
  const lastGap = values.length - 2;
  return {
    integer: true,
    toValue(x) {
      const below = clamp(Math.floor(x), 0, lastGap);
      return values[x] ?? values[below] + (x - below) * (values[below + 1] - values[below]);
    },
    fromValue(value) {
      const below = clamp(values.findLastIndex((other) => other <= value), 0, lastGap);
      return below + (value - values[below]) / (values[below + 1] - values[below]);
    },
  };
}

function stepMapping(variable: Variable): Mapping {
  const { min, max, step } = variable;
  return {
    integer: true,
    toValue: (x) => Number.isInteger(x) ? Math.min(valueAtStep(variable, x), max) : min + x * step!,
    fromValue(value) {
      const steps = (value - min) / step!;
      return Math.abs(steps - Math.round(steps)) < 1e-6 ? Math.round(steps) : steps;
    },
  };
}

/** Whole numbers and steps are unevenly spaced in the logarithm, so the axis is continuous and its values are rounded. */
function logMapping(variable: Variable): Mapping {
  const { min, max, start } = variable;
  const exact = new Map([min, max, start ?? min].map((value) => [Math.log(value), value]));
  return { integer: false, toValue: (x) => nearestValue(variable, exact.get(x) ?? Math.exp(x)), fromValue: Math.log };
}

function mappingOf(variable: Variable): Mapping {
  if (variable.values) return listMapping(variable.values);
  if (variable.log) return logMapping(variable);
  if (variable.step !== undefined) return stepMapping(variable);
  return { integer: variable.integer, toValue: (x) => x, fromValue: (value) => value };
}

/** Whether the axis is continuous though its variable is not. */
export function isRounded({ variable, integer }: Axis): boolean {
  return !integer && isDiscrete(variable);
}

/** For a variable that is not fixed. */
export function axisOf(variable: Variable): Axis {
  const mapping = mappingOf(variable);
  const onAxis = (value: number | undefined): number | undefined =>
    value === undefined ? undefined : mapping.fromValue(value);
  return {
    ...mapping,
    name: variable.name,
    variable,
    min: mapping.fromValue(variable.min),
    max: mapping.fromValue(variable.max),
    start: onAxis(variable.start),
    centre: onAxis(startOf(variable)),
    choices: variable.choices?.length ?? 0,
  };
}
