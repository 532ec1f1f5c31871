// Constrained Bayesian optimization (Gardner and others, 2014): one Gaussian process for each output over the whole
// space, and the next run where the expected improvement times the probability of feasibility is greatest.
//
// Leeway's EGO has the same criterion, and searches it far harder: that takes minutes for 250 estimates in ten
// variables. Here a population of candidates lives on from one iteration to the next, and is bred from the best.

import { fromRows } from "../../src/numerics/matrix.ts";
import type { Stream } from "../../src/numerics/random.ts";
import { logNormalCdf, logNormalExcess } from "../../src/numerics/special.ts";
import { addScaled, tabulate } from "../../src/numerics/vector.ts";
import { fitProcess } from "../../src/surrogates/fit.ts";
import type { GaussianProcess } from "../../src/surrogates/gaussian_process.ts";
import type { Observation, Oracle } from "../../src/methods/oracle.ts";
import { fillSpace, isAmong, type Space } from "../../src/methods/space.ts";
import type { BaselineSettings } from "./baseline.ts";
import { spaceAround, squaredViolation } from "./direct_search.ts";

/** The candidates that live on. */
const PARENTS = 12;
/** The candidates that are bred in one generation. */
const OFFSPRING = 48;
/** The generations between two runs. */
const GENERATIONS = 2;
/** The parameters are estimated again when the runs have grown by this factor. */
const REFIT = 1.6;

/** At each point: the objective's mean and standard deviation, and the logarithm of the chance that it is feasible. */
function beliefsAt(
  processes: GaussianProcess[],
  units: number[][],
): { mean: number; sd: number; logFeasible: number }[] {
  const at = fromRows(units);
  const [objective, ...limits] = processes.map((process) => {
    const { mean, variance } = process.predict(at);
    return { mean, sd: variance.map((v) => Math.sqrt(v + 1e-16 * process.prior.variance)) };
  });
  return units.map((_, i) => ({
    mean: objective.mean[i],
    sd: objective.sd[i],
    logFeasible: limits.reduce((total, { mean, sd }) => total + logNormalCdf(-mean[i] / sd[i]), 0),
  }));
}

/** Draws anywhere, steps of all sizes from the parents, and steps along their differences, which follow a valley. */
function breed(space: Space, parents: number[][], random: Stream): number[][] {
  const any = (): number[] => parents[Math.floor(parents.length * random.uniform() ** 2)];
  return tabulate(OFFSPRING, (k) => {
    if (k % 8 === 0) return space.fromUniform(parents[0].map(() => random.uniform()));
    if (k % 2 === 0) return space.near(any(), 0.2 * 1e-3 ** random.uniform(), random);
    return space.near(addScaled(any(), random.normal() / 2, addScaled(any(), -1, any())), 1e-5, random);
  });
}

/** A run that succeeded, with its point of the cube. */
type Run = Observation & { unit: number[] };

/** A design with its objective, and how far it is from counting as feasible: 0 if it does. */
interface Contender {
  unit: number[];
  mean: number;
  doubt: number;
}

/** The process of output `k`, with its parameters estimated. */
function fitOutput(runs: Run[], k: number, old: GaussianProcess | undefined): GaussianProcess {
  const data = {
    points: fromRows(runs.map(({ unit }) => unit)),
    values: runs.map(({ values }) => values[k]),
    noise: runs.map(({ variances }) => variances[k]),
  };
  const kernel = { family: "squaredExponential" } as const;
  return fitProcess(data, { kernel, previous: old?.prior, starts: old ? 0 : 1, lengthScaleDoubt: 2, tolerance: 0.2 });
}

function asObserved(runs: Run[]): Contender[] {
  return runs.map(({ unit, values }) => ({ unit, mean: values[0], doubt: squaredViolation(values) }));
}

/** Under noise, a design counts as feasible if it is more likely to be than not. */
function asPredicted(processes: GaussianProcess[], units: number[][]): Contender[] {
  return beliefsAt(processes, units).map(({ mean, logFeasible }, i) => ({
    unit: units[i],
    mean,
    doubt: Math.max(0, -Math.LN2 - logFeasible),
  }));
}

/** The candidates with the greatest criterion. Until `best` is feasible, that is the chance of feasibility alone. */
function fittest(processes: GaussianProcess[], pool: number[][], best: Contender): number[][] {
  const scored = beliefsAt(processes, pool).map(({ mean, sd, logFeasible }, i) => ({
    unit: pool[i],
    score: logFeasible + (best.doubt > 0 ? 0 : Math.log(sd) + logNormalExcess((best.mean - mean) / sd)),
  }));
  return scored.sort((a, b) => b.score - a.score).slice(0, PARENTS).map(({ unit }) => unit);
}

/** `reach` is how far from the start it searches where there is no bound. */
export async function constrainedBayesian(oracle: Oracle, settings: BaselineSettings, reach: number): Promise<void> {
  const { start, random, onIteration } = settings;
  const space = spaceAround(oracle, settings, reach);
  const tried: number[][] = [];
  const seen: Run[] = [];
  let next = [space.toUnit(start), ...fillSpace(space, [], 2 * space.dimension + 2, random)];
  let processes: GaussianProcess[] = [];
  let fittedAt = 0;
  let parents: number[][] = [];
  let leaders: number[][] = [];
  while (oracle.remaining >= 1 && next.length > 0) {
    const fresh = (await oracle.observe(next.map((unit) => space.toPoint(unit))))
      .flatMap((observation, i) => observation ? [{ ...observation, unit: next[i] }] : []);
    tried.push(...next);
    seen.push(...fresh);
    if (seen.length === 0) return;

    const isDue = seen.length >= REFIT * fittedAt && oracle.remaining > seen.length / 4;
    processes = seen[0].values.map((_, k) => {
      const old = processes[k];
      if (!old || isDue) return fitOutput(seen, k, old);
      return fresh.reduce((process, run) => process.withPoint(run.unit, run.values[k], run.variances[k]), old);
    });
    if (isDue) fittedAt = seen.length;

    const isExact = seen[0].variances.every((variance) => variance === 0);
    const contenders = isDue ? seen.map(({ unit }) => unit) : [...leaders, ...fresh.map(({ unit }) => unit)];
    const ranked = isExact ? asObserved(seen) : asPredicted(processes, contenders);
    ranked.sort((a, b) => a.doubt - b.doubt || a.mean - b.mean);
    leaders = ranked.slice(0, PARENTS).map(({ unit }) => unit);
    onIteration({ point: space.toPoint(leaders[0]) });

    for (let generation = 0; generation < GENERATIONS; generation++) {
      const pool = [...parents, ...breed(space, [leaders[0], ...parents, ...leaders.slice(1, 4)], random)]
        .filter((unit) => !isExact || !isAmong(unit, tried));
      parents = fittest(processes, pool, ranked[0]);
    }
    next = parents.slice(0, 1);
  }
}
