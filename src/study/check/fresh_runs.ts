// The fresh runs of one check: which inputs they get, and what came of them beside what was predicted.
//
// A goal that may decide the design gets runs on its predicted surface, where an error moves it most. The other runs
// look for what the model has missed: all around at the tail's distance if they are few, and as weighted random draws
// if they are enough to be counted.

import type { Meter } from "../../evaluators/meter.ts";
import type { Learner, Outlook, Standing } from "../../methods/surrogate/learner.ts";
import { type Appraisal, resample } from "../../methods/surrogate/measures/appraisal.ts";
import { needsRuns } from "../../methods/surrogate/measures/goals.ts";
import { type Draws, Mixture } from "../../methods/surrogate/measures/mixture.ts";
import { casesOf } from "../../methods/surrogate/measures/view.ts";
import { runTrials } from "../../methods/surrogate/run_trials.ts";
import { inputsAround, inputsAtIdleEnds } from "../../methods/surrogate/search/lookouts.ts";
import { ignorance, leastKnown } from "../../methods/surrogate/search/next_run.ts";
import type { Stream } from "../../numerics/random.ts";
import { clamp, tabulate } from "../../numerics/vector.ts";

export interface FreshRun {
  inputs: readonly number[];
  /** The goal that it was chosen for, or "moments" for a plain draw, which serves all of those. */
  owner: number | "moments";
  role: "surface" | "lookout" | "draw";
  /** For a draw: the inputs' density over that which it was drawn from. */
  ratio?: number;
  outputs?: number[];
}

/** From this many draws for a goal on, they are counted. */
export const COUNTED_RUNS = 100;
/** The runs on one surface, without noise and with it, and the draws for a goal whose model fits, or does not. */
const MOST = { surface: 16, noisySurface: 400, draws: 200, roughDraws: 20_000 };
/** The runs on a surface that lookouts must leave, as far as there are any. */
const LEAST_SURFACE = 4;
/** With so many runs for each goal, some are plain draws, which rest on no model at all. */
const AMPLE = 500;
const LOOKOUT_SHARE = 0.2;
const LOOKOUT_CANDIDATES = 6;
/** With more than this share of a normal score in doubt, a surface is too blurred to be checked by a few runs. */
export const ROUGH = 0.25;
/** With more than this in doubt, the cause may be noise. */
const BLURRED = 0.05;
/** An output whose spread is below this share of a design's reach does not depend on the inputs. */
const CERTAIN = 0.01;

/** Whether the model itself is so unsure of a goal that a count tells more, where one can be afforded. */
export function isDoubted(standing: Standing): boolean {
  return ignorance(standing) > ROUGH / 2;
}

export function isBlurred(standing: Standing): boolean {
  return standing.appraisal.goal.kind !== "moment" && ignorance(standing) > BLURRED;
}

/** The goals that get runs of their own, and the tails that only get a look. */
function ownersOf(
  learner: Learner,
  { standings }: Outlook,
  runs: number,
): { owners: FreshRun["owner"][]; far: number[] } {
  const judged = [...standings.keys()].filter((k) => needsRuns(standings[k].appraisal.goal));
  const tails = judged.filter((k) => standings[k].appraisal.goal.kind !== "moment");
  const near = tails.filter((k) => standings[k].isNear || learner.isStepped(k));
  const varying = judged.filter((k) => {
    const { appraisal: { goal, summary, doubt }, reach } = standings[k];
    return goal.kind === "moment" && Math.max(summary.slope, doubt) > CERTAIN * reach;
  });
  const isRich = runs >= 2 * MOST.surface * (near.length + 1);
  const decides = varying.some((k) => standings[k].isNear && standings[k].appraisal.goal.isLimit);
  const hasDraws = near.length === 0 || decides || (isRich && varying.length > 0) || runs >= AMPLE * (near.length + 1);
  return { owners: hasDraws ? ["moments", ...near] : near, far: tails.filter((k) => !near.includes(k)) };
}

/** Independent draws from the surface, none twice. Those of a worst case start with the worst. */
function onSurface(appraisal: Appraisal, owner: number, count: number, random: Stream): FreshRun[] {
  const { goal, survey, summary } = appraisal;
  const influence = appraisal.influence().map((share) => share + 1e-300);
  return tabulate(Math.min(count, influence.length), (k) => {
    const [drawn] = resample(influence, 1, () => random.uniform());
    const place = goal.kind === "extreme" && k === 0 ? summary.sample.order[0] : drawn;
    influence[place] = 0;
    return { inputs: survey.inputs[place], owner, role: "surface" };
  });
}

function drawn({ emulator }: Learner, { scores, weights }: Draws, owner: FreshRun["owner"]): FreshRun[] {
  return scores.map((point, i) => ({
    inputs: emulator.inputMap.fromScores(point),
    owner,
    role: "draw",
    ratio: weights[i] * scores.length,
  }));
}

/** The owners take turns. The ends of idle inputs come first. */
function lookouts(learner: Learner, outlook: Outlook, owners: number[], count: number, random: Stream): FreshRun[] {
  const planned: FreshRun[] = [];
  while (planned.length < count && owners.length > 0 && learner.problem.uncertain.length > 0) {
    const owner = owners[planned.length % owners.length];
    const { appraisal } = outlook.standings[owner];
    const inputs = inputsAtIdleEnds(learner, outlook, appraisal, planned.map((run) => run.inputs)) ??
      leastKnown(appraisal, [outlook.design], inputsAround(appraisal, LOOKOUT_CANDIDATES, random)).inputs;
    planned.push({ inputs, owner, role: "lookout" });
  }
  return planned;
}

/** At most `runs` runs, and fewer where more would tell nothing more. */
export function planRuns(
  learner: Learner,
  outlook: Outlook,
  runs: number,
  isNoisy: boolean,
  random: Stream,
): FreshRun[] {
  const { standings } = outlook;
  const { owners, far } = ownersOf(learner, outlook, runs);
  const spare = clamp(runs - LEAST_SURFACE * owners.length, 0, runs);
  const tails = owners.filter((owner) => owner !== "moments");
  const looks = Math.min(spare, Math.ceil(LOOKOUT_SHARE * Math.min(runs, MOST.surface * owners.length)));
  const planned = [
    ...lookouts(learner, outlook, tails.length > 0 ? tails : far, looks, random),
    ...far.flatMap((k) => onSurface(standings[k].appraisal, k, 1, random)),
  ].slice(0, spare);

  const plain = Mixture.plain(learner.problem.uncertain.length);
  const isRough = (k: number): boolean => isDoubted(standings[k]) || learner.isStepped(k);
  const hasRoughMoment = standings.some(({ appraisal }, k) => appraisal.goal.kind === "moment" && isRough(k));
  owners.forEach((owner, i) => {
    const share = Math.ceil((runs - planned.length) / (owners.length - i));
    if (owner === "moments") {
      const count = Math.min(share, hasRoughMoment ? MOST.roughDraws : MOST.draws);
      planned.push(...drawn(learner, plain.drawFresh(count, random), owner));
      return;
    }

    const { appraisal } = standings[owner];
    const onIt = Math.min(share, isNoisy && isBlurred(standings[owner]) ? MOST.noisySurface : MOST.surface);
    planned.push(...onSurface(appraisal, owner, onIt, random));
    const count = Math.min(share - onIt, isRough(owner) ? MOST.roughDraws : MOST.draws);
    if (count >= COUNTED_RUNS) {
      planned.push(...drawn(learner, appraisal.survey.mixture.drawFresh(count, random), owner));
    }
  });
  return planned;
}

/** Whether every limit that may decide the design has had enough draws to be counted. */
export function countsEveryLimit({ standings }: Outlook, runs: FreshRun[]): boolean {
  return standings.every(({ appraisal: { goal }, isNear }, k) => {
    if (!goal.isLimit || !isNear || !needsRuns(goal)) return true;
    const wanted = goal.kind === "moment" ? "moments" : k;
    return runs.filter(({ owner, role }) => owner === wanted && role === "draw").length >= COUNTED_RUNS;
  }) && runs.length >= COUNTED_RUNS;
}

/** Fills in the outputs of the runs that succeed. */
export async function makeRuns(meter: Meter, design: number[], level: number, runs: FreshRun[]): Promise<void> {
  const outcomes = await runTrials(meter, runs.map(({ inputs }) => ({ design, inputs, level })));
  outcomes.forEach((outputs, i) => runs[i].outputs = outputs);
}

/** A run that succeeded, with a goal's flipped quantity as it was and as it was predicted. */
export interface Comparison extends FreshRun {
  actual: number;
  predicted: number;
}

export function compare({ survey: { view, design }, goal }: Appraisal, runs: FreshRun[]): Comparison[] {
  const made = runs.filter(({ outputs }) => outputs);
  if (made.length === 0) return [];
  const cases = casesOf([design], made.map(({ inputs }) => inputs));
  const columns = goal.quantity.outputs.map((k) => Float64Array.from(made, ({ outputs }) => outputs![k]));
  const actual = view.ofRuns(cases, columns);
  const predicted = view.predict(cases);
  return made.map((run, i) => ({ ...run, actual: actual[i], predicted: predicted[i] }));
}
