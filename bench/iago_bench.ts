// One step of IAGO on Branin's function: 1000 candidates, 1000 paths and 10 outcomes. The twin is given only a fiftieth
// of the candidates and no simulation to do, so its time for the step is more than 50 times what is shown.

import { braninStep } from "../fixtures/problems/iago_steps.ts";
import { suppositions } from "../src/methods/bayesian/iago.ts";
import { rowRange } from "../src/numerics/matrix.ts";
import { plainMinimizerEntropies, type Suppositions, threadedEntropies } from "../src/numerics/minimizer_entropy.ts";
import { Streams } from "../src/numerics/random.ts";
import { simulate } from "../src/surrogates/simulate.ts";

const { process, grid } = braninStep();
const options = { group: "one IAGO step", n: 5, warmup: 1 };

function prepare(isPruned: boolean): Suppositions {
  const random = new Streams(1).at(0);
  const values = simulate(process, grid, 1000, random);
  return suppositions({ process, noise: 0 }, grid, { values, feasible: values }, { outcomes: 10, random, isPruned });
}

for (const workers of [1, 2]) {
  Deno.bench({ ...options, name: `whole step, workers: ${workers}`, baseline: workers === 1 }, async () => {
    await threadedEntropies(prepare(true), workers);
  });
}

const whole = prepare(false);
const part = { ...whole, moves: rowRange(whole.moves, 0, 20), scores: rowRange(whole.scores, 0, 20) };
Deno.bench({ ...options, name: "twin, 1/50 of the step" }, () => void plainMinimizerEntropies(part));
