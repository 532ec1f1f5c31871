// How near SABBa's sets come to the exact ones, and whether its boxes hold the exact values.

import { distance } from "../../fixtures/problems/global.ts";
import { exactShield, HEAT_SHIELD, HOTTEST, lightestShield } from "../../fixtures/problems/heat_shield.ts";
import { type BoxCase, type BoxQuality, qualityOf, QUANTILE_CASE, TAGUCHI } from "../../fixtures/problems/sabba.ts";
import { optimize, type SabbaOptions } from "../../mod.ts";
import { median, tabulate } from "../../src/numerics/vector.ts";
import { asPublished } from "../../tasks/harness/as_published.ts";
import { type Check, percentage } from "./check.ts";

const SABBA = asPublished("sabba");
const SEEDS = tabulate(10, (seed) => seed);

function indicator(
  testCase: BoxCase,
  budget: number,
  atMost: number,
  sabba: SabbaOptions = {},
): Check<number, BoxQuality> {
  return {
    jobs: SEEDS,
    run: async (seed) => qualityOf(testCase, await optimize(testCase.problem, { ...SABBA, budget, seed, sabba })),
    figures(results) {
      const values = results.map(({ indicator }) => indicator);
      const middle = median(values);
      const lone = results.filter(({ designs }) => designs.some((design) => distance(design, [2, 1]) < 0.02)).length;
      return [
        { name: `median Q_B after ${budget} runs`, value: middle, atMost },
        { name: "the worst seed above the median", value: Math.max(...values) - middle, atMost: 0.5 },
        {
          name: "% of boxes that hold the exact values",
          value: percentage(results.flatMap(({ holds }) => holds), Boolean),
          atLeast: 95,
        },
        ...testCase === TAGUCHI ? [{ name: "seeds of 10 that find the lone point", value: lone, atLeast: 8 }] : [],
      ];
    },
  };
}

const shield: Check<number, number[]> = {
  jobs: SEEDS,
  run: async (seed) => exactShield(Object.values((await optimize(HEAT_SHIELD, { ...SABBA, budget: 60, seed })).design)),
  figures: (results) => [
    {
      name: "largest % above the brute-force mass",
      value: 100 * (Math.max(...results.map(([mass]) => mass)) / lightestShield().mass - 1),
      atMost: 2,
    },
    {
      name: "seeds of 10 that are truly feasible",
      value: results.filter(([, hottest]) => hottest <= HOTTEST).length,
      atLeast: 10,
    },
  ],
};

export const SABBA_CHECKS: Record<string, Check> = {
  "sabba-60": indicator(TAGUCHI, 60, -1.5),
  "sabba-100": indicator(TAGUCHI, 100, -1.99),
  "sabba-isotropic": indicator(TAGUCHI, 200, -1.9, { isotropic: true, surrogate: "coupled" }),
  "sabba-quantile": indicator(QUANTILE_CASE, 170, -1.5),
  "sabba-shield": shield,
};
