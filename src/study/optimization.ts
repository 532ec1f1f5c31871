// A whole optimization: plan, search, check, report.

import { unlessAborted } from "../evaluators/meter.ts";
import { printNotice, simulatorOf } from "../evaluators/simulator.ts";
import type { Candidate, Course, Finding, Method, Plan, Search, SearchOptions, Stop, Task } from "../methods/method.ts";
import { normalQuantile } from "../numerics/special.ts";
import type { CheckedProblem } from "../problem/problem.ts";
import { assess } from "./assess.ts";
import { optimizeResult } from "./build_result.ts";
import { checkFinding, type CheckOptions, isRandom, reserveOf } from "./check/check.ts";
import type { Footing } from "./check/support.ts";
import { type StudyOptions, USUAL_CONFIDENCE } from "./options.ts";
import type { OptimizeResult, Snapshot } from "./results.ts";
import { Study } from "./study.ts";

/** The method to run, with its own settings as the user gave them, and why it runs. */
export interface Choice {
  name: string;
  method: Method;
  settings?: unknown;
  reason: string;
  /** The method that takes over if this one finds that it does not suit the model. */
  fallback?: Pick<Choice, "name" | "method">;
}

export type OptimizationOptions = StudyOptions & SearchOptions & Partial<CheckOptions>;

/** How far one method came. */
interface Leg {
  choice: Choice;
  plan: Plan;
  stop: Stop;
  start: readonly number[];
  finding: Finding;
}

const ABORTED: Stop = { reason: "aborted" };

class Optimization {
  readonly #history: Snapshot[] = [];
  readonly #checkOptions: CheckOptions;

  constructor(readonly study: Study, readonly options: OptimizationOptions) {
    this.#checkOptions = { check: options.check, confidence: options.confidence ?? USUAL_CONFIDENCE };
  }

  async run(choice: Choice): Promise<OptimizeResult> {
    const { study } = this;

    // Plan and search. A method that does not suit the model hands over its runs and its design.
    let leg = await this.#search(choice);
    if (leg.stop.misfit && choice.fallback) {
      leg = await this.#search(
        { ...choice.fallback, reason: `${leg.stop.misfit} It took over from ${choice.name}.` },
        leg,
      );
    }

    // Check.
    const checked = leg.stop.reason === "aborted"
      ? {}
      : await checkFinding(study, leg.finding, leg.plan, this.#checkOptions);
    if (checked.best) this.#record(checked.best, leg.plan);

    // Report.
    const { best = leg.finding.best, evidence = leg.finding.evidence } = checked;
    return optimizeResult(study, {
      ...leg,
      stop: checked.isAborted ? ABORTED : leg.stop,
      finding: { ...leg.finding, best, evidence },
      isChecked: checked.best !== undefined,
      history: this.#history,
      footing: this.#footing(leg.plan),
    });
  }

  /** `before` is the leg that hands over. Its budget goes on, and its finding stands if this method has none. */
  async #search(choice: Choice, before?: Leg): Promise<Leg> {
    const { study } = this;
    const options = { ...this.options, budget: before?.plan.budget ?? this.options.budget };
    const report = (best: Candidate): void => this.#record(best, plan);
    const search = choice.method(this.#taskFor(choice, options, before?.finding.best?.design, report));

    if (options.budget !== undefined) this.#announce(choice, options.budget);
    const planned = await unlessAborted(search.plan());
    const course = planned && this.#courseOf(search, planned, before !== undefined);
    const plan = course ??
      { budget: options.budget ?? search.usualBudget ?? study.meter.cost, samples: options.samples ?? 1 };
    if (course && options.budget === undefined) this.#announce(choice, plan.budget);

    const stop = course && await unlessAborted(search.run(course));
    const finding = search.conclude();
    if (before && !finding.best) return { ...before, stop: stop?.reason === "budget" ? before.stop : ABORTED };
    return { choice, plan, stop: stop ?? ABORTED, start: search.start, finding };
  }

  #taskFor(choice: Choice, options: SearchOptions, start: Task["start"], report: Task["report"]): Task {
    const { study } = this;
    return {
      problem: study.problem,
      options,
      settings: choice.settings,
      seed: study.seed,
      safety: normalQuantile(this.#checkOptions.confidence),
      earlierRuns: study.record.runs,
      start,
      meter: study.meter,
      samplerFor: (problem) => study.samplerFor(problem),
      report,
    };
  }

  /** The search gets each of the study's budgets less what the check keeps of it. */
  #courseOf(search: Search, { budget, samples }: Plan, isHandedOver: boolean): Course {
    const stages = isHandedOver ? [budget] : this.study.stages(budget);
    const budgets = stages.map((stage) =>
      stage - reserveOf(this.study, search, { budget: stage, samples }, this.#checkOptions)
    );
    return { budgets, budget: stages.at(-1)!, samples };
  }

  /** A function that nobody listens to is spared this line, as it may be optimized many times over. */
  #announce({ name, reason }: Choice, budget: number): void {
    const isSlow = simulatorOf(this.study.problem.model) !== undefined;
    const onNotice = this.options.onNotice ?? (isSlow ? printNotice : undefined);
    onNotice?.(`Method ${name}, with a budget of ${budget} runs. ${reason}`);
  }

  #footing(plan: Plan): Footing {
    const basis = isRandom(this.study, plan) ? "model" : "exact";
    return { basis, samples: plan.samples, confidence: this.#checkOptions.confidence };
  }

  #record(best: Candidate, plan: Plan): void {
    this.#history.push(this.study.announce(assess(this.study.problem, best, this.#footing(plan)), plan.budget));
  }
}

/** Runs a method in a study, from the runs that the study has. The budget counts those too. */
export function optimizeIn(study: Study, choice: Choice, options: OptimizationOptions): Promise<OptimizeResult> {
  return new Optimization(study, options).run(choice);
}

export async function runOptimization(
  problem: CheckedProblem,
  choice: Choice,
  options: OptimizationOptions,
): Promise<OptimizeResult> {
  await using study = new Study(problem, options);
  return await optimizeIn(study, choice, options);
}
