// What to do with the runs that are left once the best valley is settled.
//
// That valley then has most of the runs, so the fit describes it alone and rules out the others too soon. The best of
// the others gets a fit of its own, as if no better run had been made, and is followed down until it is settled too.

import type { Stream } from "../../numerics/random.ts";
import { project } from "../../numerics/solvers/smooth_function.ts";
import { tabulate } from "../../numerics/vector.ts";
import { type Belief, fitBelief } from "./belief.ts";
import { bestOf, type Choice, polish } from "./ego.ts";
import { joinValleys } from "./valleys.ts";

/** A valley whose expected improvement is below this share of the range has little more to give. */
export const SETTLED: number = Math.log(3e-5);
/** How far a step may go from the valley's best run, and how many valleys are looked at. */
const REACH = 0.25, VALLEYS = 3;
/** A ridge below this share of the range may be only a bend in one valley. */
const RIDGE = 0.01;

export function chooseInLesserValley(
  belief: Belief,
  isTaken: (unit: number[]) => boolean,
  random: Stream,
): Choice | undefined {
  const { setting, ranked, failure } = belief,
    { space } = setting,
    units = ranked.map(({ point }) => space.toUnit(point));
  const ridge = RIDGE * belief.models[0].scale.range, valleys = joinValleys(belief, units.map((unit) => [unit]), ridge);
  for (const [centre] of valleys.slice(1, 1 + VALLEYS)) {
    const runs = ranked.slice(units.indexOf(centre)).map((observation) => ({ point: observation.point, observation }));
    const local = runs.length > space.dimension + 2 && { ...fitBelief(runs, setting), failure };
    if (!local || local.target === Infinity) break;
    const box = { lower: centre.map((u) => Math.max(0, u - REACH)), upper: centre.map((u) => Math.min(1, u + REACH)) };
    const near = tabulate(
      200,
      () => space.snap(project(space.near(centre, REACH * 1e-3 ** random.uniform(), random), box)),
    );
    const staysApart = ({ unit }: Choice): boolean =>
      joinValleys(belief, [[valleys[0][0]], [unit]], ridge).length === 2;
    const choice = bestOf(local, polish(local, near, box, isTaken).filter(staysApart));
    if (choice && choice.log > SETTLED) return choice;
  }
  return undefined;
}
