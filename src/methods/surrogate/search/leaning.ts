// A forecast that leans to one side by the doubt at each design: to hope in the search, and to caution at its end.

import type { Stream } from "../../../numerics/random.ts";
import type { Standing } from "../learner.ts";
import { needsRuns } from "../measures/goals.ts";
import { casesOf } from "../measures/view.ts";
import type { Forecast } from "./forecast.ts";
import { decidingInputs } from "./next_run.ts";

/** Worse than predicted by `sigmas` standard deviations, or better if that is negative. */
export function leaning({ appraisal, forecast }: Standing, sigmas: number, random: Stream): Forecast {
  if (!needsRuns(appraisal.goal)) return forecast;
  const inputs = decidingInputs(appraisal, random).slice(0, 1);
  return (designs) => {
    const { above, below } = appraisal.survey.view.doubts(casesOf(designs, inputs));
    const doubts = appraisal.goal.factor * sigmas > 0 ? above : below;
    return forecast(designs).map((value, i) => value + sigmas * appraisal.gain * doubts[i]);
  };
}
