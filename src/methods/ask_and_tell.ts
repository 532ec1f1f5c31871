// The step of the global methods: given finished and pending trials, propose the next.

import type { Stop } from "./method.ts";

/** What a search proposes: trials to make, or the reason to make no more. */
export type Proposal<Trial> = { trials: Trial[] } | { stop: Stop };

export interface AskAndTell<Trial, Outcome> {
  /** `pending` are trials that were proposed before, and whose outcomes are still to come. */
  ask(pending: readonly Trial[]): Promise<Proposal<Trial>> | Proposal<Trial>;
  tell(trial: Trial, outcome: Outcome): void;
}

/** Asks, makes the trials, and tells, until the search stops. Outcomes are told in groups of at most `groupSize`. */
export async function alternate<Trial, Outcome>(
  search: AskAndTell<Trial, Outcome>,
  make: (trials: Trial[]) => Promise<Outcome[]>,
  groupSize: number = Number.MAX_SAFE_INTEGER,
): Promise<Stop> {
  while (true) {
    const proposal = await search.ask([]);
    if ("stop" in proposal) return proposal.stop;

    for (let first = 0; first < proposal.trials.length; first += groupSize) {
      const group = proposal.trials.slice(first, first + groupSize);
      const outcomes = await make(group);
      outcomes.forEach((outcome, i) => search.tell(group[i], outcome));
    }
  }
}
