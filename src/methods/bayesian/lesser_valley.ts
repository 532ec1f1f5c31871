// What to do with the runs that are left once the best valley is settled.
//
// That valley then has most of the runs, so the fit describes it alone and rules out the others too soon. The best of
// the others gets a fit of its own, without the better runs elsewhere, and is followed down until it is settled too.

import type { Stream } from "../../numerics/random.ts";
import { project } from "../../numerics/solvers/smooth_function.ts";
import { tabulate } from "../../numerics/vector.ts";
import { type Belief, fitBelief } from "./belief.ts";
import { bestOf, type Choice, polish } from "./ego.ts";
import { joinValleys } from "./valleys.ts";

/** A valley whose expected improvement is below this share of the range has little more to give. */
const SETTLED = Math.log(3e-4);
/** How far a step may go from the valley's best run. */
const REACH = 0.25;
/** How many valleys are looked at. */
const VALLEYS = 3;
/** The points around a valley's best run that the criterion is computed at. */
const CANDIDATES = 200;
/** Runs that differ by less than this on the model's scale are all but equal. */
const LEVEL = 2e-3;
/** The ridge that sets a valley of the full depth apart, as a share of the range. A lower one may be only a bend. */
const RIDGE = 0.2;

/**
 * Whether more runs than variables all but equal the best one. Unlike a criterion, this does not waver with the fit.
 */
function hasFloor({ ranked, setting: { space }, models: [{ scale }] }: Belief): boolean {
  const [best, last] = [0, space.dimension].map((i) => ranked[i] && scale.forward(ranked[i].values[0]));
  return Math.abs(last - best) < LEVEL;
}

/** A choice in place of the `usual` one, if that only goes on in a best valley which is settled. */
export function chooseInLesserValley(
  belief: Belief,
  usual: Choice,
  isTaken: (unit: number[]) => boolean,
  random: Stream,
): Choice | undefined {
  if (usual.log > SETTLED && !hasFloor(belief)) return undefined;

  const { setting, ranked, failure } = belief;
  const { space } = setting;
  const units = ranked.map(({ point }) => space.toUnit(point));
  // A shallow valley is known from a run or two, and the prediction shows little of the ridge around it.
  const { origin, range } = belief.models[0].scale;
  const depth = (value: number): number => 1 - (value - origin) / range;
  const rim = (floor: number): number => floor + RIDGE * range * Math.max(0.05, depth(floor)) ** 3;
  const valleys = joinValleys(belief, units.map((unit) => [unit]), rim);
  const staysApart = ({ unit }: Choice): boolean => joinValleys(belief, [[valleys[0][0]], [unit]], rim).length === 2;

  for (const [centre, ...own] of valleys.slice(1, 1 + VALLEYS)) {
    const best = ranked[units.indexOf(centre)];
    const runs = ranked.filter(({ values }, i) =>
      units[i] === centre || own.includes(units[i]) || depth(values[0]) < depth(best.values[0]) / 2
    )
      .map((observation) => ({ point: observation.point, observation }));
    const local = runs.length > space.dimension + 2 && { ...fitBelief(runs, setting), failure };
    if (!local || local.target === Infinity) break;

    const box = { lower: centre.map((u) => Math.max(0, u - REACH)), upper: centre.map((u) => Math.min(1, u + REACH)) };
    const near = tabulate(CANDIDATES, () => {
      const distance = REACH * 1e-3 ** random.uniform();
      return space.snap(project(space.near(centre, distance, random), box));
    });
    const choice = bestOf(local, polish(local, near, box, isTaken).filter(staysApart));
    if (choice && choice.log > SETTLED) return choice;
  }
  return undefined;
}
