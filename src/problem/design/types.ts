// The types by which a variable with choices gets the union of its words, and every other stays a number.

import type { DesignVariable } from "./variables.ts";

/** The variables of a problem. `Words` is inferred: for each variable with `choices`, the union of its words. */
export type DesignVariables<Design extends string, Words> =
  & Record<Design, DesignVariable>
  & { [Name in keyof Words]: DesignVariable & { choices?: readonly Words[Name][] } };

/** The value of each design variable: one of its words if it has `choices`, and otherwise a number. */
export type DesignValues<Design extends string, Words = unknown> =
  [{ [Name in keyof Words]: Words[Name] extends string ? Name : never }[keyof Words]] extends [never]
    ? Record<Design, number>
    : {
      [Name in Design]: Name extends keyof Words ? (Words[Name] extends string ? Words[Name] : number) : number;
    };

/** A value of any of the variables. */
export type DesignValue<Words> = number | { [Name in keyof Words]: Extract<Words[Name], string> }[keyof Words];
