import { QUANTILE_CASE } from "../../fixtures/problems/sabba.ts";
import published from "../../fixtures/published/sabba.json" with { type: "json" };
import { compareWays, score, type Scored, WAYS } from "../harness/box_variants.ts";
import { defineExperiment, repeated } from "../harness/experiment.ts";

export default defineExperiment<{ way: string; repetition: number }, Scored>({
  title: "SABBa: a mean under a limit on a quantile",
  about:
    "Rivier and Congedo, section 7.2, with the square that equations 10 and 11 leave out. Every way gets 170 runs; " +
    "the paper's metamodel had 150.",
  reduction: "1 seed in place of 10.",
  jobs: (full) => repeated(full ? 10 : 1, WAYS.map((way) => ({ way }))),
  run: ({ way, seed }) => score(QUANTILE_CASE, way, { runs: published.quantile.runs, isotropic: false, seed }),

  present(results) {
    const { claims, chart } = compareWays("170 runs", results, published.quantile);
    return { claims, blocks: [{ charts: [chart] }] };
  },
});
