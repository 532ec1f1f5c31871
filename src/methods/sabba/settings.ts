// The settings of SABBa, and their validation.

import {
  checkChoice,
  checkFields,
  checkOptionalNumber,
  checkOptionalType,
  PROBABILITY,
  wholeNumber,
} from "../../problem/checks.ts";
import { refuseSampling, type SearchOptions } from "../method.ts";
import { BATCH } from "../variables.ts";

/** The settings of SABBa. */
export interface SabbaOptions {
  /** The runs that fill the space of designs and uncertain inputs. By default 6, and 3 for each of its dimensions. */
  initial?: number;
  /** The runs that are chosen at once, to run in parallel. By default 1. */
  batch?: number;
  /** Stop when no box that may be optimal has a half-width above this share of its measure's range. By default 1e-4. */
  tolerance?: number;
  /**
   * "coupledOnly", the default, has one model of the outputs. "coupled" adds an assisting one; "separated" has one a
   * design.
   */
  surrogate?: "coupledOnly" | "coupled" | "separated";
  /** The assisting surrogate's boxes: "greedy", the default, or "classical", which adds the threshold. */
  boxes?: "greedy" | "classical";
  /** Whether the threshold on the boxes starts wide and falls. By default it does. */
  reuse?: boolean;
  /** One length scale for all inputs, the paper's poor kernel. Off by default. */
  isotropic?: boolean;
}

/** A fit costs the cube of the runs. */
export const MOST_RUNS = 500;

const FIELDS = ["initial", "batch", "tolerance", "surrogate", "boxes", "reuse", "isotropic"];

export function checkSabbaOptions(settings: unknown, options: SearchOptions): SabbaOptions {
  const given = checkFields("sabba", settings ?? {}, FIELDS);
  if (given.surrogate !== undefined) {
    checkChoice("sabba.surrogate", given.surrogate, ["coupledOnly", "coupled", "separated"]);
  }
  if (given.boxes !== undefined) checkChoice("sabba.boxes", given.boxes, ["greedy", "classical"]);
  for (const name of ["reuse", "isotropic"]) checkOptionalType(`sabba.${name}`, given[name], "boolean");
  checkOptionalNumber("sabba.initial", given.initial, wholeNumber(3, MOST_RUNS));
  checkOptionalNumber("sabba.batch", given.batch, BATCH);
  checkOptionalNumber("sabba.tolerance", given.tolerance, PROBABILITY);
  refuseSampling(options, "SABBa");
  return given;
}
