// Whether a coarse level halves the cost of the default method, and never misleads it into a false claim.

import { bracket, BRACKET_LIMITS, type BracketLimit } from "../../fixtures/problems/bracket.ts";
import { SMALL_CASES, withCoarseLevel } from "../../fixtures/problems/reliability.ts";
import { optimize } from "../../mod.ts";
import { tabulate } from "../../src/numerics/vector.ts";
import type { Check, Figure } from "./check.ts";
import { claimsSafety, isGood, type Job, jobsFor, verdictOn } from "./reliability.ts";

const SEEDS_IN_ROW = 20;
const BRACKET_BUDGETS = [{ meshes: 2, budgets: [100, 300, 1000] }, { meshes: 1, budgets: [301, 1000] }];
/** With a coarse level. One level gets twice as much. */
const HALF_BUDGETS = [20, 30];

interface BracketJob {
  row: number;
  limit: BracketLimit;
  meshes: number;
  budget: number;
  seed: number;
}

interface SavingJob extends Job {
  hasCoarse: boolean;
}

type BracketStudy = BracketJob & { isClaimed: boolean; holds: boolean };
type SavingStudy = SavingJob & { isGood: boolean };

const ROWS = (Object.keys(BRACKET_LIMITS) as BracketLimit[]).flatMap((limit) =>
  BRACKET_BUDGETS.flatMap(({ meshes, budgets }) => budgets.map((budget) => ({ limit, meshes, budget })))
);

async function runBracket(job: BracketJob): Promise<BracketStudy> {
  const { limit, meshes, budget, seed } = job;
  const result = await optimize(bracket(limit, meshes), { budget, seed });
  return { ...job, isClaimed: claimsSafety(result), holds: BRACKET_LIMITS[limit].holds(result.design.root) };
}

async function runSaving(job: SavingJob): Promise<SavingStudy> {
  const { name, hasCoarse, budget, seed } = job;
  const small = SMALL_CASES[name];
  const result = await optimize(hasCoarse ? withCoarseLevel(small) : small.problem, { budget, seed });
  return { ...job, isGood: isGood(verdictOn(small, result)) };
}

function falseClaims(studies: BracketStudy[]): Figure {
  const claims = studies.filter(({ isClaimed }) => isClaimed);
  const counts = ROWS.map((_, k) => claims.filter(({ row, holds }) => row === k && !holds).length);
  const total = `${claims.length} claims in ${studies.length} studies`;
  return {
    name: `most false claims on the bracket in a row of ${SEEDS_IN_ROW} seeds (${total})`,
    value: Math.max(...counts),
    atMost: 1,
  };
}

function saving(studies: SavingStudy[], half: number): Figure {
  const goodOf = (hasCoarse: boolean, budget: number): number =>
    studies.filter((study) => study.isGood && study.hasCoarse === hasCoarse && study.budget === budget).length;
  return {
    name: `good studies at a cost of ${half} with a coarse level, against one level at ${2 * half}`,
    value: goodOf(true, half),
    atLeast: goodOf(false, 2 * half),
  };
}

const levels: Check<BracketJob | SavingJob, BracketStudy | SavingStudy> = {
  jobs: [
    ...ROWS.flatMap((settings, row) => tabulate(SEEDS_IN_ROW, (k) => ({ ...settings, row, seed: k + 1 }))),
    ...HALF_BUDGETS.flatMap((half) => [
      ...jobsFor(SMALL_CASES, half).map((job) => ({ ...job, hasCoarse: true })),
      ...jobsFor(SMALL_CASES, 2 * half).map((job) => ({ ...job, hasCoarse: false })),
    ]),
  ],
  run: (job) => "row" in job ? runBracket(job) : runSaving(job),
  figures(studies) {
    const ofBracket = studies.filter((study) => "row" in study);
    const ofSaving = studies.filter((study) => "hasCoarse" in study);
    return [falseClaims(ofBracket), ...HALF_BUDGETS.map((half) => saving(ofSaving, half))];
  },
};

export const RELIABILITY_LEVEL_CHECKS: Record<string, Check> = { "reliability-levels": levels };
