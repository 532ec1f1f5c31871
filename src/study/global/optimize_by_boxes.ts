// `optimize` by SABBa.

import { rangeOf } from "../../estimators/histogram.ts";
import { unlessAborted } from "../../evaluators/meter.ts";
import { leastChances } from "../../methods/sabba/boxes.ts";
import { BOX_SIGMAS } from "../../methods/sabba/coupled_model.ts";
import { type BoxedDesign, Sabba, type Site } from "../../methods/sabba/sabba.ts";
import { sobol } from "../../numerics/designs.ts";
import { fromRows } from "../../numerics/matrix.ts";
import { Streams } from "../../numerics/random.ts";
import { normalQuantile } from "../../numerics/special.ts";
import { checkFields, checkOptionalNumber, PROBABILITY, refuse } from "../../problem/checks.ts";
import { inverseCdf } from "../../problem/distributions.ts";
import { LeewayError } from "../../problem/errors.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import type { OptimizeOptions } from "../options.ts";
import { assess, type Assessment, type MethodResult, type ParetoDesign, type Snapshot } from "../results.ts";
import { fullDesign, noEvidence } from "../sampling_oracle.ts";
import { linearForms, linearReadings } from "../standard_form.ts";
import { Study } from "../study.ts";
import { endingOf, optimizationWarnings } from "../verdict.ts";
import { BATCH, globalSpace, wholeNumber } from "./options.ts";

/** The settings of SABBa. */
export interface SabbaOptions {
  /** The runs that fill the space of designs and uncertain inputs. By default 6, and 3 for each of its dimensions. */
  initial?: number;
  /** The runs that are chosen at once, to run in parallel. By default 1. */
  batch?: number;
  /** Stop when no box that may be optimal has a half-width above this share of its measure's range. By default 1e-4. */
  tolerance?: number;
}

/** The draws of the uncertain inputs that measures are computed on. */
const DRAWS = 2048;
/** A fit costs the cube of the runs. */
export const MOST_RUNS = 500;
const MOST_DIMENSIONS = 40;

function checkSettings(options: OptimizeOptions): SabbaOptions {
  const given = checkFields("sabba", options.sabba ?? {}, ["initial", "batch", "tolerance"]);
  checkOptionalNumber("sabba.initial", given.initial, wholeNumber(3, MOST_RUNS));
  checkOptionalNumber("sabba.batch", given.batch, BATCH);
  checkOptionalNumber("sabba.tolerance", given.tolerance, PROBABILITY);
  const unused = (["samples", "targetVariance", "commonRandomNumbers", "multilevel"] as const).find((name) =>
    options[name]
  );
  if (unused) {
    throw new LeewayError(unused, "has no effect with SABBa, which chooses single runs and takes no samples.");
  }
  return given;
}

export async function optimizeByBoxes(problem: CheckedProblem, options: OptimizeOptions): Promise<MethodResult> {
  const settings = checkSettings(options), space = globalSpace(problem), { uncertain, levels, outputs } = problem;
  const dimensions = space.dimension + uncertain.length, objectives = problem.objectives.length;
  const { confidence = 0.95, budget = Math.min(300, 25 * dimensions + 25) } = options,
    runs = Math.min(MOST_RUNS, Math.floor(budget));
  if (dimensions > MOST_DIMENSIONS) {
    refuse("uncertain", `${dimensions} variables and inputs`, `at most ${MOST_DIMENSIONS} in all`);
  }
  if (runs < Math.min(space.size, dimensions) + 3) {
    refuse("budget", budget, `at least ${Math.min(space.size, dimensions) + 3} runs`);
  }
  using study = new Study(problem, options);
  const laws = uncertain.map(({ law }) => inverseCdf(law)), shares = new Streams(study.seed, "sabba draws").at(0);
  const inputs = laws.length === 0
    ? [[]]
    : sobol(DRAWS, laws.length, shares).map((draw) => draw.map((u, j) => laws[j](u)));
  const ranges = laws.map((_, j) => rangeOf(inputs.map((draw) => draw[j])));
  const designOf = (unit: number[]): number[] => fullDesign(problem, space.toPoint(unit));
  const assessOf = ({ unit, centre, halfWidth }: BoxedDesign): Assessment =>
    assess(
      problem,
      designOf(unit),
      linearReadings(problem, { values: centre, variances: halfWidth.map((width) => (width / BOX_SIGMAS) ** 2) }),
    );
  async function run(sites: Site[]): Promise<(number[] | undefined)[]> {
    const first = study.meter.runs, request = { level: levels.length - 1, series: 0, count: 1 };
    const batches = await study.meter.run(
      sites.map(({ unit, draw }, i) => ({
        ...request,
        design: designOf(unit),
        first: first + i,
        inputs: inputs[draw],
      })),
    );
    return batches.map((batch) => batch.failures.length > 0 ? undefined : batch.outputs.map(([value]) => value));
  }
  const history: Snapshot[] = [], forms = linearForms(problem);
  const sabba = new Sabba({
    space,
    objectives,
    goals: problem.measures.map((measure, k) => ({ measure, output: outputs.indexOf(measure.of), ...forms[k] })),
    draws: fromRows(
      inputs.map((draw) => draw.map((x, j) => (x - ranges[j].min) / (ranges[j].max - ranges[j].min) || 0)),
    ),
    budget: runs,
    initial: settings.initial ?? Math.min(3 * dimensions + 6, Math.max(3, Math.floor(runs / 2))),
    batch: settings.batch ?? 1,
    tolerance: settings.tolerance ?? 1e-4,
    safety: normalQuantile(confidence),
    streams: new Streams(study.seed, "sabba"),
    run,
    onIteration: (best) => history.push(study.announce(assessOf(best), budget)),
  });
  const stop = await unlessAborted(sabba.run()), boxes = sabba.conclude(), chances = leastChances(boxes, objectives);
  const best = boxes.length > 0 ? assessOf(boxes[0]) : assess(problem, designOf(space.cube.upper.map(() => 0.5)));
  const reason = !stop ? "aborted" : boxes.length === 0 ? "failed" : stop, ending = endingOf(study, reason, best);
  if (boxes.length > 0) history.push(study.announce(best, budget));
  if (ending.status === "converged") ending.message = "Every box that may be optimal is narrower than the tolerance.";
  if (ending.status === "budget" && runs < Math.floor(budget)) {
    ending.message = `SABBa has made ${MOST_RUNS} runs, which is the most that it takes.`;
  }
  const pareto = boxes.map((box, i): ParetoDesign => {
    const entry = assessOf(box), estimates = [...entry.objectives, ...entry.constraints];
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
