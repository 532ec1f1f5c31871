// The trust-region loop of NOWPAC and SNOWPAC (thesis, Algorithms 1 and 7).

import { Aborted } from "../../evaluators/meter.ts";
import type { Stream } from "../../numerics/random.ts";
import type { Incumbent, Oracle } from "../oracle.ts";
import { Archive } from "./archive.ts";
import { failureCuts } from "./failure_cuts.ts";
import { initialize } from "./initialize.ts";
import { InterpolationModel } from "./interpolation/interpolation_model.ts";
import type { LocalModel, Outcome } from "./local_model.ts";
import { RegressionModel } from "./regression/regression_model.ts";
import { type Subproblem, trustRegionStep } from "./step.ts";

/** How one search runs. */
export interface SnowpacSettings {
  start: number[];
  smoothing: "regression" | "analytic" | "heuristic" | "none";
  /** The first radius in each variable; by default found by probing. */
  radii?: number[];
  /** Stop when the radii have shrunk to this share of the first ones. */
  minRadius: number;
  /** The number of standard errors by which each constraint should be met. */
  safety: number;
  random: Stream;
  onIteration(incumbent: Incumbent): void;
}

/** Why a search ended, and its best point if the model ever ran. */
export interface SnowpacEnding {
  reason: "radius" | "budget" | "unbounded" | "aborted" | "failed";
  incumbent: Incumbent | undefined;
}

/** Minimizes the oracle's first output, with the others at most 0. */
export async function snowpac(oracle: Oracle, settings: SnowpacSettings): Promise<SnowpacEnding> {
  const archive = new Archive(oracle);
  let incumbent: Incumbent | undefined;
  try {
    let region = await initialize(archive, settings), subproblem: Subproblem;
    if (!region) return { reason: "failed", incumbent };
    if (region.dimension === 0) return { reason: "radius", incumbent: archive.sites[0] };
    const model: LocalModel = settings.smoothing === "regression"
      ? new RegressionModel(archive, settings)
      : new InterpolationModel(archive, region, { ...settings, smoothing: settings.smoothing });
    for (;; archive.iteration++) {
      ({ region, subproblem } = model.build(region));
      settings.onIteration(incumbent = model.incumbent());
      if (region.isWithin(settings.minRadius)) return { reason: "radius", incumbent };
      if (region.isRunningAway) return { reason: "unbounded", incumbent };
      if (oracle.remaining < 1) return { reason: "budget", incumbent };

      const step = trustRegionStep(subproblem, region.box, failureCuts(archive, region));
      let outcome: Outcome = { kind: "critical" };
      if (!model.isCritical(step)) {
        const [trial] = await archive.observe([region.toPoint(step.local)]);
        outcome = trial ? model.judge(step, trial) : { kind: "failed" };
      }
      if (outcome.kind === "accepted") region = region.movedTo(outcome.trial.point);
      region = region.scaled(model.resize(step, outcome));
      await model.improve(region, step, outcome);
    }
  } catch (error) {
    if (error instanceof Aborted) return { reason: "aborted", incumbent: incumbent ?? archive.sites[0] };
    throw error;
  }
}
