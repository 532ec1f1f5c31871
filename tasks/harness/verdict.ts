// Compares what we measured with what a paper printed, by a rule that is stated beside the verdict.

import { Streams } from "../../src/numerics/random.ts";
import { sampleVariance, tabulate } from "../../src/numerics/vector.ts";
import { formatEstimate, formatNumber } from "../../src/report/numbers.ts";

/** Our value, and its spread: the standard deviation that it has from one set of seeds to another. */
export interface Measurement {
  value: number;
  spread: number;
  /** What had to be changed from the paper's text to get it. */
  correction?: string;
}

export interface Rule {
  words: string;
  holds(published: number, ours: Measurement): boolean;
}

/** One published figure. `ours` lists the paper's way first, then any corrected ways; the first that passes counts. */
export interface Claim {
  quantity: string;
  published: number;
  rule: Rule;
  ours: Measurement[];
}

/** Both figures are random. `share` is our repetitions over the paper's; `rounding` is half its last printed digit. */
export function agrees(share: number, rounding: number = 0): Rule {
  return {
    words: "within 3 joint spreads",
    holds: (published, { value, spread }) =>
      Math.abs(value - published) <= 3 * spread * Math.sqrt(1 + share) + rounding,
  };
}

export function withinPercent(percent: number): Rule {
  return {
    words: `within ${percent}%`,
    holds: (published, { value }) => Math.abs(value - published) <= Math.abs(published) * percent / 100,
  };
}

export function within(tolerance: number): Rule {
  return { words: `within ${tolerance}`, holds: (published, { value }) => Math.abs(value - published) <= tolerance };
}

/** For an error or a cost, where less is better. */
export const NO_MORE: Rule = {
  words: "no more, to 2 spreads",
  holds: (published, { value, spread }) => value - 2 * spread <= published,
};

/** For what a paper says is an upper bound. */
export const NO_LESS: Rule = {
  words: "no less, to 2 spreads",
  holds: (published, { value, spread }) => value + 2 * spread >= published,
};

/** For what a paper says is exceeded. */
export const MORE: Rule = {
  words: "more, by 2 spreads",
  holds: (published, { value, spread }) => value - 2 * spread > published,
};

export const LESS: Rule = {
  words: "less, by 2 spreads",
  holds: (published, { value, spread }) => value + 2 * spread < published,
};

/** A statistic of one or more groups of repetitions, with its spread by the bootstrap. */
export function measured<T>(statistic: (...groups: T[][]) => number, ...groups: T[][]): Measurement {
  const random = new Streams("spread").at(0);
  const resampled = tabulate(
    200,
    () => statistic(...groups.map((group) => group.map(() => group[random.below(group.length)]))),
  );
  const spread = Math.sqrt(sampleVariance(resampled));
  const value = statistic(...groups);
  return { value, spread: spread > 1e-12 * Math.abs(value) ? spread : 0 };
}

/** A claim as it is printed and stored. */
export interface Judgement {
  quantity: string;
  published: number;
  ours: Measurement[];
  rule: string;
  verdict: "reproduced" | "reproduced with a correction" | "not reproduced";
  correction?: string;
}

export function judge({ quantity, published, rule, ours }: Claim): Judgement {
  const passing = ours.find((measurement) => rule.holds(published, measurement));
  const verdict = !passing ? "not reproduced" : passing.correction ? "reproduced with a correction" : "reproduced";
  return { quantity, published, ours, rule: rule.words, verdict, correction: passing?.correction };
}

/** The table of judgements, with its heading first. */
export function judgementTable(judgements: readonly Judgement[]): string[][] {
  const shown = ({ value, spread }: Measurement): string =>
    spread > 0 ? formatEstimate(value, spread) : formatNumber(value, 5);
  return [
    ["Quantity", "Published", "Ours ± spread", "Corrected", "Rule", "Verdict"],
    ...judgements.map(({ quantity, published, ours, rule, verdict, correction }) => {
      const plain = ours.find((m) => !m.correction);
      const corrected = ours.find((m) => m.correction && (!correction || m.correction === correction));
      return [
        quantity,
        formatNumber(published),
        plain ? shown(plain) : "",
        corrected && verdict !== "reproduced" ? shown(corrected) : "",
        rule,
        correction ? `${verdict}: ${correction}` : verdict,
      ];
    }),
  ];
}
