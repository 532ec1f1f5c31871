// A move to another design, cut short where the forecast that led there does not hold. A forecast knows the regions of
// failure of one design, and they may move fast with it, as the corner of a parallel system does.

import type { Learner, Outlook } from "../learner.ts";
import type { Precision } from "../measures/appraiser.ts";

/** A limit may turn out this many units more broken than was forecast. */
const TOLERATED = 0.3;
const HALVINGS = 3;

function isBorneOut(from: Outlook, to: Outlook): boolean {
  return to.standings.every(({ appraisal, unit }, k) => {
    if (!appraisal.goal.isLimit) return true;
    const [forecast] = from.standings[k].forecast([to.design]);
    const improvement = Math.max(0, from.standings[k].appraisal.value - Math.max(0, forecast));
    return appraisal.value <= Math.max(0, forecast) + Math.max(TOLERATED * unit, improvement / 2);
  });
}

export function stepTowards(learner: Learner, from: Outlook, target: number[], precision?: Precision): Outlook {
  const { frame } = learner;
  let to = learner.outlookAt(target, precision);
  for (let halving = 0; halving < HALVINGS && !isBorneOut(from, to); halving++) {
    const halfway = to.point.map((x, j) => frame.isContinuous[j] ? (x + from.point[j]) / 2 : x);
    if (frame.distance(halfway, to.point) === 0) break;
    const space = frame.around(halfway, 1);
    to = learner.outlookAt(space.toPoint(space.toUnit(halfway)), precision);
  }
  return to;
}
