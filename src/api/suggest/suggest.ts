// `suggest`: the next experiments to make by hand.

import type { Table } from "../../formats/table.ts";
import { believedAt, fitBelief } from "../../methods/bayesian/belief.ts";
import { canModel, initialRuns, propose } from "../../methods/bayesian/propose.ts";
import { fillSpace } from "../../methods/space.ts";
import { drawSeed, Streams } from "../../numerics/random.ts";
import { normalQuantile } from "../../numerics/special.ts";
import { checkChoice, checkFields, checkOptionalNumber, checkOptionalType, checkRecord } from "../../problem/checks.ts";
import { type CheckedProblem, checkProblem, type Problem } from "../../problem/problem.ts";
import { checkSeedAndWorkers, type StudyOptions } from "../../study/options.ts";
import { assess, type Assessment } from "../../study/results.ts";
import { fullDesign } from "../../methods/sampling_oracle.ts";
import { linearReadings } from "../../methods/standard_form.ts";
import { BATCH, entropySettings, oneObjectiveSpace } from "../../methods/bayesian/settings.ts";
import { readRuns } from "../../methods/bayesian/past_runs.ts";

/**
 * The runs so far. An output that is missing, null or NaN is still to come, and "failed" marks a run that gave none.
 */
export type RunsSoFar = Table | readonly Record<string, number | "failed" | null | undefined>[];

/** The options of {@linkcode suggest}. */
export interface SuggestOptions extends Pick<StudyOptions, "seed" | "workers"> {
  /** How many designs to suggest. By default 1. */
  count?: number;
  /** By default "ego". */
  method?: "ego" | "iago";
  /** Whether runs at one design would differ. By default the amount of noise is estimated, and may come out as none. */
  noisy?: boolean;
}

/** The result of {@linkcode suggest}. */
export interface Suggestions<Design extends string = string> {
  /** The designs to try, each with its predicted measures once there are runs enough for a model. */
  suggestions: Assessment<Design>[];
  /** The best of the runs so far, if there is a model. */
  best?: Assessment<Design>;
  /** How the designs were chosen, in a sentence. */
  message: string;
  /** Give this seed again for the same result. */
  seed: number | string;
  /** What a careful user should know before trusting the result. */
  warnings: string[];
}

/** A problem whose runs are made elsewhere. */
export function checkModelless(problem: unknown): CheckedProblem {
  return checkProblem({ ...checkRecord("problem", problem), model: () => ({}) });
}

/**
 * The next designs to try, given the runs so far. It keeps no state and needs no model, and never suggests a design
 * that the table already has.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { mean, suggest } from "@leeway/leeway";
 *
 * const problem = { design: { heat: { min: 0, max: 10 } }, maximize: mean("yield") };
 * const runs = [0, 1, 2.5, 5, 7.5, 10].map((heat) => ({ heat, yield: 50 - (heat - 6) ** 2 }));
 * const { suggestions: [next] } = await suggest(problem, runs, { seed: 1 });
 * assert.ok(Math.abs(next.design.heat - 6) < 0.5);
 * ```
 */
export async function suggest<Design extends string>(
  problem: Pick<Problem<Design>, "design" | "minimize" | "maximize" | "subjectTo">,
  table?: RunsSoFar,
  options: SuggestOptions = {},
): Promise<Suggestions<Design>> {
  const checked = checkModelless(problem);
  const space = oneObjectiveSpace(checked);
  checkSeedAndWorkers(checkFields("", options, ["count", "method", "noisy", "seed", "workers"]));
  checkOptionalType("noisy", options.noisy, "boolean");
  const count = checkOptionalNumber("count", options.count, BATCH) ?? 1;
  const { seed = drawSeed(), noisy = true } = options;
  const method = checkChoice("method", options.method ?? "ego", ["ego", "iago"]);
  const { runs, warnings, ...rest } = readRuns(checked, table);
  const taken = runs.map(({ point }) => space.toUnit(point));
  const pending = rest.pending.map((point) => space.toUnit(point));
  const random = new Streams(seed, "suggest").at(taken.length + pending.length);
  const initial = initialRuns(space.dimension);
  const named = (believed: ReturnType<typeof believedAt>): Assessment =>
    assess(checked, fullDesign(checked, believed.point), linearReadings(checked, believed));
  let result: Pick<Suggestions, "suggestions" | "best" | "message">;
  // Pending runs will fill the space, so a model may start from fewer finished ones.
  if (runs.length + pending.length < initial || runs.length < initial / 2 || !canModel(runs, space)) {
    const units = fillSpace(space, [...taken, ...pending], count, random);
    result = {
      suggestions: units.map((unit) => assess(checked, fullDesign(checked, space.toPoint(unit)))),
      message: `These designs fill the space. A model takes over from ${initial} runs with differing results.`,
    };
  } else {
    const belief = fitBelief(runs, { space, isNoisy: noisy, samples: 1, safety: normalQuantile(0.95) });
    const { units } = await propose(belief, {
      count,
      taken,
      pending,
      entropy: entropySettings(method, {}, options.workers),
    }, random);
    result = {
      suggestions: units.map((unit) => named(believedAt(belief, unit))),
      best: named(belief.ranked[0]),
      message:
        `${method.toUpperCase()} chose these designs from ${runs.length} finished runs and ${pending.length} pending.`,
    };
  }
  if (result.suggestions.length < count) warnings.push(`Only ${result.suggestions.length} designs are left to try.`);
  return { ...result, seed, warnings };
}
