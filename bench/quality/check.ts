// The form of a quality check: seeded jobs, and figures computed from their results that must meet targets.

/** A measured figure and what it has to reach. */
export interface Figure {
  name: string;
  value: number;
  atLeast?: number;
  atMost?: number;
}

export interface Check<Job = unknown, Result = unknown> {
  jobs: Job[];
  run(job: Job): Promise<Result>;
  /** `results` are in the order of the jobs. */
  figures(results: Result[]): Figure[];
}

/** The percentage of the items that pass. */
export function percentage<T>(items: readonly T[], passes: (item: T) => boolean): number {
  return 100 * items.filter(passes).length / items.length;
}
