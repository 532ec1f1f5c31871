// `optimize` by SABBa.

import { rangeOf } from "../../estimators/histogram.ts";
import { unlessAborted } from "../../evaluators/meter.ts";
import { leastChances } from "./boxes.ts";
import { BOX_SIGMAS } from "./coupled_model.ts";
import { type BoxedDesign, Sabba } from "./sabba.ts";
import type { Site } from "./surrogate.ts";
import { sobol } from "../../numerics/designs.ts";
import { fromRows, type Matrix } from "../../numerics/matrix.ts";
import { type Stream, Streams } from "../../numerics/random.ts";
import { normalQuantile } from "../../numerics/special.ts";
import { refuse } from "../../problem/checks.ts";
import { inverseCdf } from "../../problem/distributions.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import type { OptimizeOptions } from "../../study/options.ts";
import { assess, type Assessment, type MethodResult, type ParetoDesign, type Snapshot } from "../../study/results.ts";
import { fullDesign, noEvidence } from "../sampling_oracle.ts";
import { linearForms, linearReadings } from "../standard_form.ts";
import { Study } from "../../study/study.ts";
import { endingOf, optimizationWarnings } from "../../study/verdict.ts";
import { globalSpace } from "../bayesian/settings.ts";
import { checkSabbaOptions, MOST_RUNS } from "./settings.ts";

/** The draws of the uncertain inputs that measures are computed on. */
const DRAWS = 2048;
const MOST_DIMENSIONS = 40;

/** Evenly spread draws of the inputs, scaled to the unit cube, and the way back from any row made of their entries. */
function drawInputs(
  { uncertain }: CheckedProblem,
  random: Stream,
): { draws: Matrix; restore(scaled: number[]): number[] } {
  const shares = uncertain.length > 0 ? sobol(DRAWS, uncertain.length, random) : [[]];
  const columns = uncertain.map(({ law }, j) => {
    const drawn = shares.map((share) => share[j]).map(inverseCdf(law));
    const seen = rangeOf(drawn);
    // The outermost draws move to the ends of a bounded input, where a worst case tends to be.
    const min = "min" in law && law.min > -Infinity ? law.min : seen.min;
    const max = "max" in law && law.max < Infinity ? law.max : seen.max;
    const values = drawn.map((x) => x === seen.min ? min : x === seen.max ? max : x);
    const scaled = values.map((x) => (x - min) / (max - min) || 0);
    return { scaled, originals: new Map(scaled.map((u, i) => [u, values[i]])) };
  });
  return {
    draws: fromRows(shares.map((_, i) => columns.map(({ scaled }) => scaled[i]))),
    restore: (scaled) => scaled.map((u, j) => columns[j].originals.get(u)!),
  };
}

export async function optimizeByBoxes(problem: CheckedProblem, options: OptimizeOptions): Promise<MethodResult> {
  const settings = checkSabbaOptions({ ...options });
  const space = globalSpace(problem);
  const { uncertain, levels, outputs } = problem;
  const dimensions = space.dimension + uncertain.length;
  const objectives = problem.objectives.length;
  const { confidence = 0.95, budget: planned = Math.min(300, 25 * dimensions + 25) } = options;
  const runsIn = (budget: number): number => Math.min(MOST_RUNS, Math.floor(budget));
  const runs = runsIn(planned);
  if (dimensions > MOST_DIMENSIONS) {
    refuse("uncertain", `${dimensions} variables and inputs`, `at most ${MOST_DIMENSIONS} in all`);
  }
  if (runs < Math.min(space.size, dimensions) + 3) {
    refuse("budget", planned, `at least ${Math.min(space.size, dimensions) + 3} runs`);
  }
  await using study = new Study(problem, options);
  const budgets = study.stages(planned);
  const budget = budgets.at(-1)!;
  const { draws, restore } = drawInputs(problem, new Streams(study.seed, "sabba draws").at(0));
  const designOf = (unit: number[]): number[] => fullDesign(problem, space.toPoint(unit));
  const assessOf = ({ unit, centre, halfWidth }: BoxedDesign): Assessment =>
    assess(
      problem,
      designOf(unit),
      linearReadings(problem, { values: centre, variances: halfWidth.map((width) => (width / BOX_SIGMAS) ** 2) }),
    );
  async function run(sites: Site[]): Promise<(number[] | undefined)[]> {
    const first = study.meter.runs;
    const request = { level: levels.length - 1, series: 0, count: 1 };
    const batches = await study.meter.run(
      sites.map(({ unit, inputs }, i) => ({
        ...request,
        design: designOf(unit),
        first: first + i,
        inputs: restore(inputs),
      })),
    );
    return batches.map((batch) => batch.failures.length > 0 ? undefined : batch.outputs.map(([value]) => value));
  }
  const history: Snapshot[] = [];
  const forms = linearForms(problem);
  const sabba = new Sabba({
    space,
    objectives,
    goals: problem.measures.map((measure, k) => ({ measure, output: outputs.indexOf(measure.of), ...forms[k] })),
    draws,
    surrogate: settings.surrogate ?? "coupledOnly",
    isIsotropic: settings.isotropic ?? false,
    isGreedy: settings.boxes !== "classical",
    reuses: settings.reuse ?? true,
    get budget() {
      return budgets.map(runsIn).find((stage) => stage > study.meter.runs) ?? runsIn(budget);
    },
    initial: settings.initial ?? Math.min(3 * dimensions + 6, Math.max(3, Math.floor(runs / 2))),
    batch: settings.batch ?? 1,
    tolerance: settings.tolerance ?? 1e-4,
    safety: normalQuantile(confidence),
    streams: new Streams(study.seed, "sabba"),
    run,
    onIteration: (best) => history.push(study.announce(assessOf(best), budget)),
  });
  const stop = await unlessAborted(sabba.run());
  const boxes = sabba.conclude();
  const chances = leastChances(boxes, objectives);
  const best = boxes.length > 0 ? assessOf(boxes[0]) : assess(problem, designOf(space.cube.upper.map(() => 0.5)));
  const reason = !stop ? "aborted" : boxes.length === 0 ? "failed" : stop;
  const ending = endingOf(study, reason, best);
  if (boxes.length > 0) history.push(study.announce(best, budget));
  if (ending.status === "converged") ending.message = "Every box that may be optimal is narrower than the tolerance.";
  if (ending.status === "budget" && MOST_RUNS < Math.floor(budget)) {
    ending.message = `SABBa has made ${MOST_RUNS} runs, which is the most that it takes.`;
  }
  const pareto = boxes.map((box, i): ParetoDesign => {
    const entry = assessOf(box);
    const estimates = [...entry.objectives, ...entry.constraints];
    const bounds = estimates.map(({ value }, k) => ({ low: value - box.halfWidth[k], high: value + box.halfWidth[k] }));
    return { ...entry, box: bounds, probabilityOptimal: chances[i] };
  }).sort((a, b) => a.objectives[0].value - b.objectives[0].value);
  const warnings = optimizationWarnings(study, best, { reason, confidence, isTakenAsExact: false });
  if (study.meter.drewRandom) {
    warnings.push("The model draws from `random`. SABBa smooths that away, so only means take it into account.");
  }
  if (levels.length > 1) warnings.push("SABBa runs only the finest level.");
  return {
    ...ending,
    ...best,
    ...study.spending,
    ...noEvidence(problem),
    budget,
    samples: 1,
    levelCosts: [...study.meter.costs],
    seed: study.seed,
    history,
    ...objectives > 1 && { pareto: ending.status === "infeasible" ? [] : pareto },
    warnings,
  };
}
