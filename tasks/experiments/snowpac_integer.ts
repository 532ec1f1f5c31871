import { MIXED_PROBLEMS, MIXED_SAMPLES, mixedProblem } from "../../fixtures/problems/mixed_integer.ts";
import { mean } from "../../mod.ts";
import { type Attempt, contest, type SolverName, SOLVERS, withUniformNoise } from "../harness/contest.ts";
import { defineExperiment, repeated, where } from "../harness/experiment.ts";
import { lead, profileChart, solved } from "../harness/profile_charts.ts";
import { type Claim, MORE, NO_LESS } from "../harness/verdict.ts";

const ORDER: SolverName[] = ["default", "heuristic", "Bayesian", "direct search", "random search"];
const RIVALS = ORDER.slice(2);
const NAMES = Object.keys(MIXED_PROBLEMS);
const ALPHA = 25;
const GROUPS = {
  "17.9, spheres": { names: NAMES.slice(0, 5), samples: 1 },
  "17.10, the other five": { names: NAMES.slice(5), samples: 1 },
  "17.11, noisy spheres": { names: NAMES.slice(0, 5), samples: MIXED_SAMPLES },
  "the other five with noise": { names: NAMES.slice(5), samples: MIXED_SAMPLES },
};

export default defineExperiment<{ solver: SolverName; name: string; samples: number; repetition: number }, Attempt>({
  title: "SNOWPAC with integer variables",
  about:
    `Thesis 17.3: ten problems from random whole starts, with ${ALPHA} (n + 1) estimates, exact or from 100 noisy ` +
    'samples. "heuristic" is the thesis\' local model. Its competitors pySOT, TPE, SMAC and NOMAD are not run; mesh ' +
    "adaptive direct search, Bayesian optimization and random search stand in their place.",
  reduction: "2 starts in place of 10, and one for the heuristic model and Bayesian optimization.",
  jobs: (full) =>
    repeated(
      full ? 10 : 2,
      Object.values(GROUPS).flatMap(({ names, samples }) =>
        names.flatMap((name) => ORDER.map((solver) => ({ solver, name, samples })))
      ),
    )
      .filter(({ solver, repetition }) =>
        full || repetition === 0 || (solver !== "heuristic" && solver !== "Bayesian")
      ),

  run({ solver, name, samples, repetition, seed }) {
    const { f, dimension } = MIXED_PROBLEMS[name];
    const arena: Parameters<typeof contest>[0] = {
      problem: mixedProblem(name, repetition, samples > 1),
      estimates: ALPHA * (dimension + 1),
      samples,
      observe: (x, random) => withUniformNoise([f(x)], [mean("f")], samples, random),
      error: f,
    };
    return contest(arena, SOLVERS[solver](arena), seed);
  },

  present(results) {
    const groups = Object.entries(GROUPS).map(([title, { names, samples }]) => (
      { title, runs: where(results, { samples }).filter(({ name }) => names.includes(name)) }
    ));
    const claims = groups.slice(0, 3).map(({ title, runs }, k): Claim => {
      const options = { tolerance: k === 1 ? 1e-1 : 1e-2, design: "any" } as const;
      const of = (solver: SolverName): typeof runs => where(runs, { solver });
      const strongest = RIVALS.reduce((a, b) => solved(of(b), options, 10) > solved(of(a), options, 10) ? b : a);
      return {
        quantity:
          `${title}: the default's lead over ${strongest} at ${options.tolerance} and alpha 10, in percent solved`,
        published: 0,
        rule: k === 2 ? NO_LESS : MORE,
        ours: [lead(of("default"), of(strongest), options, 10)],
      };
    });
    const charts = groups.flatMap(({ title, runs }) =>
      [1e-1, 1e-2].map((tolerance) => profileChart(title, runs, ORDER, { tolerance }, ALPHA))
    );
    const rows = [1, MIXED_SAMPLES].flatMap((samples) =>
      NAMES.map((name) => [
        samples > 1 ? `${name}, noisy` : name,
        ...ORDER.map((solver) => where(results, { solver, name, samples })).map((runs) =>
          `${runs.filter(({ error }) => error <= 1e-2).length} of ${runs.length}`
        ),
      ])
    );
    return {
      claims,
      blocks: [{ heading: "Figures 17.9 to 17.11" }, { charts }, { columns: ["Returned within 1e-2", ...ORDER], rows }],
    };
  },
});
