import { TAGUCHI } from "../../fixtures/problems/sabba.ts";
import published from "../../fixtures/published/sabba.json" with { type: "json" };
import { compareWays, score, type Scored, WAYS } from "../harness/box_variants.ts";
import { defineExperiment, repeated, where } from "../harness/experiment.ts";

const KERNELS = ["isotropic", "ard"] as const;

export default defineExperiment<{ kernel: typeof KERNELS[number]; way: string; repetition: number }, Scored>({
  title: "SABBa: the Pareto set of a mean and a variance",
  about:
    "Rivier and Congedo, section 7.1: six variants and two baselines, with a length scale for each input (100 runs) " +
    "and with one for all (200). The outer optimizer is a mesh adaptive direct search, not NOMAD itself.",
  reduction: "1 seed in place of 10.",
  jobs: (full) => repeated(full ? 10 : 1, KERNELS.flatMap((kernel) => WAYS.map((way) => ({ kernel, way })))),
  run: ({ kernel, way, seed }) =>
    score(TAGUCHI, way, { runs: published.taguchi[kernel].runs, isotropic: kernel === "isotropic", seed }),

  present(results) {
    const parts = KERNELS.map((kernel) =>
      compareWays(`${kernel} kernel`, where(results, { kernel }), published.taguchi[kernel])
    );
    const fronts = where(results, { way: "CS-REU-G", repetition: 0 }).flatMap((
      { kernel, charts = [] },
    ) => [{ heading: `CS-REU-G with the ${kernel} kernel` }, { charts }]);
    return {
      claims: parts.flatMap(({ claims }) => claims),
      blocks: [{ charts: parts.map(({ chart }) => chart) }, ...fronts],
    };
  },
});
