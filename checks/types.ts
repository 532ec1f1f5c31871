// What the type checker has to accept and to refuse. `.ci/run` checks this file, and nothing runs it.

import {
  atMost,
  commandModel,
  defineProblem,
  type DesignVariable,
  estimate,
  htmlReport,
  mean,
  normal,
  optimize,
  type OptimizeOptions,
  type OptimizeResult,
  probabilityOf,
  type Problem,
  sensitivity,
} from "../mod.ts";

/** True only for the very same type, and so not for `any`. */
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends (<T>() => T extends B ? 1 : 2) ? true : false;

/** `typeOf(value).is<T>(true)` compiles only if the value has exactly the type T. */
declare function typeOf<Found>(value: Found): { is<Expected>(isSame: Same<Found, Expected>): void };

export async function numbersStayNumbers(variable: DesignVariable, options: OptimizeOptions): Promise<void> {
  const problem = defineProblem({
    design: { x: variable, y: { min: 1 } },
    uncertain: { u: normal(0, 1) },
    model: ({ x, y }, { u }) => ({ f: x + y + u }),
    minimize: mean("f"),
  });
  problem.design.y.min = 3;
  problem.design.x.start satisfies number | undefined;
  problem satisfies Problem<"x" | "y", "u", "f">;
  problem satisfies Problem;

  const result: OptimizeResult<"x" | "y"> = await optimize(problem, options);
  await htmlReport(result);
  await htmlReport(await optimize(problem));
  typeOf((await optimize(problem)).design).is<Record<"x" | "y", number>>(true);
  (await sensitivity(problem, { at: { x: 1 } })).design satisfies Record<string, number>;
}

export async function genericCode<Design extends string>(
  problem: Problem<Design>,
  at: Record<Design, number>,
): Promise<Record<Design, number>> {
  await estimate(problem, at);
  return (await optimize(problem)).design;
}

export async function namesThatAreComputedOrGiven(names: string[]): Promise<void> {
  const design = Object.fromEntries(names.map((name) => [name, { min: 0 }]));
  const computed = defineProblem({ design, model: ({ a }) => ({ f: a + 1 }), minimize: mean("f") });
  typeOf((await optimize(computed)).design.a).is<number>(true);

  defineProblem<"x", "f">({ design: { x: {} }, model: ({ x }) => ({ f: x }), minimize: mean("f") });
}

export function misspellingsAreRefused(): void {
  // @ts-expect-error: a variable has no such field.
  defineProblem({ design: { x: { mni: 1 } }, model: ({ x }) => ({ f: x }), minimize: mean("f") });
  // @ts-expect-error: the model has no such output.
  defineProblem({ design: { x: { min: 1 } }, model: ({ x }) => ({ f: x }), minimize: mean("g") });
}

export async function choicesAreTheirWords(): Promise<void> {
  const problem = defineProblem({
    design: { x: { values: [1, 2] }, alloy: { choices: ["steel", "titanium"] } },
    derived: { twice: "2 * x" },
    model({ x, alloy }) {
      typeOf(x).is<number>(true);
      typeOf(alloy).is<"steel" | "titanium">(true);
      return { f: x };
    },
    minimize: mean("twice"),
    subjectTo: [atMost(probabilityOf("f > 1"), 0.1)],
  });
  const result = await optimize(problem);
  typeOf(result.design.x).is<number>(true);
  typeOf(result.design.alloy).is<"steel" | "titanium">(true);
  await htmlReport(result);
  await estimate(problem, result.design);
  await sensitivity(problem, { at: { alloy: "titanium" } });
  // @ts-expect-error: it is not among the choices.
  await estimate(problem, { x: 1, alloy: "wood" });
}

export async function choicesInlineAndForPrograms(): Promise<void> {
  const inline = await optimize({
    design: { k: { choices: ["a", "b"] } },
    model: ({ k }) => ({ f: k.length }),
    minimize: mean("f"),
  });
  typeOf(inline.design.k).is<"a" | "b">(true);

  const program = defineProblem({
    design: { k: { choices: ["a", "b"] }, x: {} },
    model: commandModel({
      command: ["solver"],
      format: "template",
      outputs: { f: { pattern: "(.+)", match: "least" } },
    }),
    minimize: mean("f"),
  });
  typeOf((await optimize(program)).design.k).is<"a" | "b">(true);
}

export async function anEstimateNeedsNoDesign(): Promise<void> {
  const uncertain = { u: normal(0, 1) };
  await estimate(defineProblem({ uncertain, model: (_, { u }) => ({ f: u }), minimize: mean("f") }), {});
  await estimate({ uncertain, model: (_, { u }) => ({ f: u }), minimize: mean("f") }, {});
}

/** A program may make an estimate by hand, with only the fields that every release has. */
export const handMade: import("../mod.ts").LimitEstimate = {
  name: "mean(f)",
  value: 0,
  standardError: 0,
  atMost: 1,
  probabilitySatisfied: 1,
};
