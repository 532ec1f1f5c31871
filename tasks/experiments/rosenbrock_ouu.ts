import { rosenbrock, ROSENBROCK_TARGETS } from "../../fixtures/problems/multilevel.ts";
import published from "../../fixtures/published/thesis.json" with { type: "json" };
import type { Chart } from "../../src/report/page.ts";
import { centreDistance, rmsDistance, spreadDistance } from "../harness/distances.ts";
import { defineExperiment, repeated, where } from "../harness/experiment.ts";
import { costChart, type Ending, type Estimator, optimizeWith, SCALARIZATIONS } from "../harness/thesis_estimators.ts";
import { type Claim, measured, NO_MORE } from "../harness/verdict.ts";

/** What each estimate is held to. Plain Monte Carlo meets both at once. */
const ESTIMATORS = {
  variance: ["Monte Carlo", "for the mean", ...SCALARIZATIONS, "default"],
  cost: ["correlation lift", "default"],
} satisfies Record<string, Estimator[]>;
type Held = keyof typeof ESTIMATORS;
const HELD = Object.keys(ESTIMATORS) as Held[];

const CORRECTION = "beta^2 = 1e-3 and the factor sin(theta 1)";

export default defineExperiment<{ held: Held; estimator: Estimator }, Ending & { x1: number; x2: number }>({
  title: "Rosenbrock's problem: multilevel estimates at a fixed variance and at a fixed cost",
  about:
    "Thesis 19.3: mean + 3 sigma of Rosenbrock's function plus Ishigami noise, minimized with 250 estimates. Two " +
    "corrections hold throughout: the noise is scaled as the thesis' targets imply, and the finest level has the factor " +
    "that Table 19.2 drops. The thesis gives no pilot; it is 1000, 100 and 50 here.",
  reduction: "4 optimizations for each estimator in place of 25.",
  jobs: (full) =>
    repeated(full ? 25 : 4, HELD.flatMap((held) => ESTIMATORS[held].map((estimator) => ({ held, estimator })))),

  async run({ held, estimator, seed }) {
    const targets = held === "variance" ? ROSENBROCK_TARGETS : { mean: ROSENBROCK_TARGETS.mean };
    const ending = await optimizeWith(rosenbrock, estimator, { targets, pilot: [1000, 100, 50], estimates: 250, seed });
    return { ...ending, x1: ending.design[0], x2: ending.design[1] };
  },

  present(results) {
    const runs = (held: Held, estimator: Estimator): Ending[] =>
      where(results, { held: estimator === "Monte Carlo" ? "variance" : held, estimator });
    const compare = (
      held: Held,
      figures: Record<string, number[]>,
      reference: number[][],
      from: string,
      metrics: Record<string, typeof rmsDistance>,
    ): Claim[] =>
      Object.entries(figures).flatMap(([estimator, values]) =>
        Object.entries(metrics).map(([name, metric], k) => ({
          quantity: `fixed ${held}, ${estimator}: distance from ${from}, ${name}`,
          published: values[k],
          rule: NO_MORE,
          ours: [{
            ...measured(metric, runs(held, estimator as Estimator).map(({ design }) => design), reference),
            correction: CORRECTION,
          }],
        }))
      );
    const plain = runs("variance", "Monte Carlo").map(({ design }) => design);
    const rms = { "root mean square": rmsDistance };
    const claims = [
      ...compare("variance", published.rosenbrockDistances, plain, "Monte Carlo", {
        "centres": centreDistance,
        "sigmas of x1": spreadDistance(0),
        "sigmas of x2": spreadDistance(1),
        ...rms,
      }),
      ...compare("cost", published.rosenbrockAtEqualCost, [[1, 1]], "(1, 1)", { centres: centreDistance, ...rms }),
    ];
    const atCost: Estimator[] = ["Monte Carlo", ...ESTIMATORS.cost];
    const designChart = (held: Held, estimators: Estimator[]): Chart => ({
      title: `Final designs at a fixed ${held}`,
      x: { label: "x1" },
      y: { label: "x2" },
      series: [
        ...estimators.map((label) => ({
          label,
          style: "points" as const,
          points: runs(held, label).map(({ design }) => design),
        })),
        { label: "optimum", style: "points", points: [[1, 1]], colour: 7 },
      ],
    });
    const charts: Chart[] = [
      designChart("variance", ESTIMATORS.variance),
      costChart(where(results, { held: "variance" })),
      designChart("cost", atCost),
      {
        title: "The error of the objective after smoothing, at a fixed cost",
        caption: "The first optimization with each estimator.",
        x: { label: "estimates" },
        y: { label: "standard error", isLogarithmic: true },
        series: atCost.map((label) => ({ label, style: "line", points: runs("cost", label)[0].noise })),
      },
    ];
    return { claims, blocks: [{ heading: "Figures 19.5 to 19.7" }, { charts }] };
  },
});
