import original from "../../fixtures/peers/original_snowpac.json" with { type: "json" };
import scipy from "../../fixtures/peers/scipy_cutest.json" with { type: "json" };
import type { ProfileOptions } from "../../mod.ts";
import type { Block, Chart } from "../../src/report/page.ts";
import { type Attempt, contest, type SolverName, SOLVERS } from "../harness/contest.ts";
import {
  arenaOf,
  type Case,
  type CaseResult,
  cases,
  endingCharts,
  EQUATIONS,
  STORED_STARTS,
} from "../harness/cutest_arena.ts";
import { defineExperiment, where } from "../harness/experiment.ts";
import { lead, performanceChart, profileChart, solved } from "../harness/profile_charts.ts";
import { type Claim, MORE, NO_LESS } from "../harness/verdict.ts";

type Job = Case & { solver: SolverName };

const QUICK = ["default", "direct search", "SPSA", "Kiefer-Wolfowitz"] as const;
const SLOW = ["analytic", "heuristic", "Bayesian"] as const;
const RIVALS = ["Bayesian", "COBYQA", "COBYLA", "direct search", "SPSA", "Kiefer-Wolfowitz"];
const ORDER = ["default", "analytic", "heuristic", ...RIVALS];
const FORMULATIONS = Object.keys(EQUATIONS) as Case["formulation"][];
const TOLERANCES = [1e-2, 1e-3, 1e-4];
/** Two variables and 250 estimates. */
const LAST_ALPHA = 84;

const STORED = (scipy.runs as [string, string, string, number, number, number[][], number[]][]).map(
  ([solver, formulation, name, samples, repetition, history, design]) =>
    ({ solver, formulation, name, samples, repetition, history, design, variables: design.length }) as CaseResult,
);

function jobsOf(solvers: readonly SolverName[], starts: number, formulations = FORMULATIONS): Job[] {
  return formulations.flatMap((formulation) => cases(formulation, starts)).flatMap((one) =>
    solvers.map((solver) => ({ ...one, solver }))
  );
}

function recorded({ tolerance, design = "returned" }: ProfileOptions): number[][] {
  const shares = (original[design] as Record<string, number[]>)[tolerance];
  return original.alphas.map((alpha, k) => [alpha, shares[k]]);
}

function chartOf(runs: CaseResult[], options: ProfileOptions): Chart {
  const { formulation } = runs[0];
  const chart = profileChart(EQUATIONS[formulation], runs, ORDER, options, LAST_ALPHA);
  if (formulation === "mean") {
    chart.series.push({ label: "original SNOWPAC", style: "points", colour: -1, points: recorded(options) });
  }
  return chart;
}

/** The default's least lead over any competitor, the original SNOWPAC included, at the whole alphas from 10 on. */
function leastLead(runs: CaseResult[], options: ProfileOptions): string {
  const ours = where(runs, { solver: "default" });
  const alphas = Array.from({ length: LAST_ALPHA - 9 }, (_, k) => 10 + k);
  const leads = [...Map.groupBy(runs.filter(({ solver }) => RIVALS.includes(solver)), ({ solver }) => solver)]
    .flatMap(([solver, theirs]) => alphas.map((alpha) => ({ solver, alpha, share: solved(theirs, options, alpha) })))
    .concat(
      runs[0].formulation !== "mean"
        ? []
        : recorded(options).map(([alpha, share]) => ({ solver: "original SNOWPAC", alpha, share: 100 * share })),
    )
    .map((rival) => ({ ...rival, lead: solved(ours, options, rival.alpha) - rival.share }));
  const least = leads.reduce((a, b) => b.lead < a.lead ? b : a);
  return `${least.lead.toFixed(1)} (${least.solver}, alpha ${Math.round(least.alpha)})`;
}

function tablesOf(runs: CaseResult[]): Block[] {
  const designs = ["returned", "any"] as const;
  const columns = TOLERANCES.map((tolerance) => tolerance.toExponential());
  const cells = (cell: (options: ProfileOptions) => string): string[] =>
    designs.flatMap((design) => TOLERANCES.map((tolerance) => cell({ tolerance, design })));
  const rows = ORDER.map((solver) => where(runs, { solver })).filter(({ length }) => length > 0)
    .map((own) => [own[0].solver, String(own.length), ...cells((options) => solved(own, options).toFixed(1))]);
  return [{
    columns: [
      "Percent solved",
      "Runs",
      ...designs.flatMap((design) => columns.map((column) => `${design}, ${column}`)),
    ],
    rows: [...rows, ["the default's least lead from alpha 10 on", "", ...cells((options) => leastLead(runs, options))]],
  }];
}

function claimsOf(runs: CaseResult[]): Claim[] {
  const of = (solver: string): CaseResult[] => where(runs, { solver });
  const equation = EQUATIONS[runs[0].formulation];
  if (of("heuristic").length === 0) return [];
  const thesis = [...of("analytic"), ...of("heuristic")];
  const [loose, tight, tightest] = TOLERANCES.map((tolerance) => ({ tolerance, design: "any" as const }));
  // COBYQA is younger than the thesis.
  const strongest = RIVALS.filter((name) => name !== "COBYQA").reduce((a, b) =>
    solved(of(b), tight) > solved(of(a), tight) ? b : a
  );
  return [
    {
      quantity: `${equation}: percent that its two smoothings solve to 1e-2 by alpha 50`,
      published: 85,
      rule: NO_LESS,
      ours: [lead(thesis, [], loose, 50)],
    },
    {
      quantity: `${equation}: their lead at 1e-3 over the strongest competitor, ${strongest}`,
      published: 0,
      rule: MORE,
      ours: [lead(thesis, of(strongest), tight)],
    },
    ...equation === "16.3" ? [] : [{
      quantity: `${equation}: the analytic smoothing's lead over the heuristic at 1e-4`,
      published: 0,
      rule: MORE,
      ours: [lead(of("analytic"), of("heuristic"), tightest)],
    }],
  ];
}

export default defineExperiment<Job, Attempt>({
  title: "SNOWPAC and its competitors on eight CUTEst problems",
  about:
    "Thesis chapter 16: 250 estimates of 200, 1000 or 2000 fresh samples, scored on the exact measures by (16.5). " +
    "TP227 has no feasible point under 16.3 and is left out there. The direct search is the algorithm of NOMAD, not " +
    "NOMAD itself. Bayesian optimization is told a box around the start that holds the optimum. COBYLA and COBYQA are " +
    `stored runs from 10 starts: ${scipy.method.split(". A run is")[0]}. ${original.method}`,
  reduction: "one start in place of 100. The two smoothings and Bayesian optimization run 16.2 only, at one sample " +
    `size for each problem. --full has ${STORED_STARTS} starts; with --repetitions those three have a tenth as many as the rest.`,
  jobs: (full) =>
    full ? jobsOf([...QUICK, ...SLOW], STORED_STARTS) : [...jobsOf(SLOW, 0, ["mean"]), ...jobsOf(QUICK, 1)],
  jobsFor: (starts) => [...jobsOf(QUICK, starts), ...jobsOf(SLOW, Math.ceil(starts / 10))],

  run(job) {
    const arena = arenaOf(job);
    return contest(arena, SOLVERS[job.solver](arena), job.seed);
  },

  present(results) {
    const all = [...results, ...STORED];
    const groups = FORMULATIONS.map((formulation) => where(all, { formulation }));
    const profiles = groups.flatMap((runs, k): Block[] => [
      { heading: `Formulation ${EQUATIONS[FORMULATIONS[k]]} (${FORMULATIONS[k]}): Figures 16.${k + 1} and 16.4` },
      {
        charts: (["any", "returned"] as const).flatMap((design) =>
          TOLERANCES.map((tolerance) => chartOf(runs, { tolerance, design }))
        ),
      },
      ...tablesOf(runs),
    ]);
    const blocks: Block[] = [
      ...profiles,
      { heading: "Performance profiles" },
      { charts: [1e-2, 1e-3].map((tolerance) => performanceChart("16.2", groups[0], ORDER, { tolerance })) },
      { heading: "Figures 16.5 and 16.6" },
      { charts: endingCharts(all, ORDER) },
    ];
    return { claims: groups.flatMap(claimsOf), blocks };
  },
});
