// A problem with every kind of variable, for the tests of threads, the queue and the journal.

import { isMainThread } from "node:worker_threads";
import { atMost, between, defineProblem, gamma, mean, normal, probabilityOf, uniform } from "../../mod.ts";

export const bracket = defineProblem({
  module: import.meta.url,
  design: {
    alloy: { choices: ["steel", "titanium"] },
    width: { min: 1, max: 4, scatter: normal(0, 0.05) },
    height: { min: 1, max: 5, step: 0.1 },
    gauge: { values: [0.5, 1.2, 2], relativeScatter: uniform(-0.01, 0.01) },
  },
  constants: { length: 10 },
  uncertain: { load: gamma({ mean: 5, sd: 1 }), strength: normal(9, 1) },
  correlations: [["load", "strength", 0.3], ["width", "gauge", -0.2]],
  require: ["width <= height"],
  derived: { mass: "length * width * height * gauge", margin: "strength - stress" },
  model({ alloy, width, height, gauge }, { load }) {
    // Long enough for threads to be used.
    for (const until = performance.now() + 0.03; performance.now() < until;);
    const stress = load * { steel: 9, titanium: 6 }[alloy] / (width * height * gauge);
    return { stress, threaded: Number(!isMainThread) };
  },
  minimize: mean("mass"),
  subjectTo: [atMost(probabilityOf("margin < 0 || stress > 12"), 0.1), between(mean("margin"), 0, 8)],
});

export const AT = { alloy: "titanium", width: 1.5, height: 2.3, gauge: 1.2 };
