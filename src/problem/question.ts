// A problem's objectives and limits in the few forms that methods know: every probability is that of a value above a
// threshold, and every limit has one bound.

import { checkArray } from "./checks.ts";
import type { Derived, Scope } from "./formula/scope.ts";
import { type Formula, namesIn, outputAlias } from "./formula/tree.ts";
import { checkLimit, checkMeasure, type Limit, type Measure, measureName } from "./measures.ts";

export interface Question {
  /** `sign` times the measure is to be minimized. */
  objectives: { measure: Measure; sign: 1 | -1 }[];
  limits: Limit[];
  /** For each limit as it was stated, the places of its one or two sides among `limits`. */
  sidesOfLimits: number[][];
  /** The objectives' measures, then the limits'. */
  measures: Measure[];
  /** The outputs that the model has to give. */
  modelOutputs: string[];
  /** The values that are computed after each run, each after those that it uses. */
  derived: Derived[];
  /** What a study learns from each run: the model's outputs, and then the derived values that measures name. */
  outputs: string[];
}

class QuestionReader {
  /** The margins of events, by name. */
  readonly margins = new Map<string, Derived>();
  /** The names that measures use as outputs, and as parts of formulas. */
  readonly measured = new Set<string>();
  readonly mentioned = new Set<string>();

  constructor(readonly scope: Scope) {}

  #eventOf(field: string, measure: Measure): { text: string; formula: Formula } | undefined {
    if (measure.measure === "probabilityOf") {
      const formula = this.scope.readCondition(`${field}.event`, measure.event);
      for (const name of namesIn(formula)) this.mentioned.add(name);
      return { text: measure.event, formula };
    }

    this.measured.add(measure.of);
    if (measure.measure !== "probabilityBelow") return undefined;
    const parts: [Formula, Formula] = [
      { kind: "name", name: outputAlias(measure.of), position: 0 },
      { kind: "number", value: measure.threshold },
    ];
    return { text: `${measure.of} < ${measure.threshold}`, formula: { kind: "compare", operator: "<", parts } };
  }

  /** The probability of an event is that of its margin above 0. */
  plain(field: string, measure: Measure): Measure {
    const event = this.#eventOf(field, measure);
    if (!event) return measure;
    const name = `margin of ${event.text}`;
    this.margins.set(name, { name, formula: event.formula, isMargin: true });
    return { measure: "probabilityAbove", of: name, threshold: 0, label: measureName(measure) } as Measure;
  }

  objectives(field: string, value: unknown, sign: 1 | -1): Question["objectives"] {
    const entries = Array.isArray(value) ? value.map((entry, i) => [`${field}[${i}]`, entry]) : [[field, value]];
    const given = value === undefined ? [] : entries;
    return given.map(([where, entry]) => ({ measure: this.plain(where, checkMeasure(where, entry)), sign }));
  }

  sides(field: string, value: unknown): Limit[] {
    const { atLeast, atMost, ...stated } = checkLimit(field, value) as Limit & { atLeast?: number; atMost?: number };
    const measure = this.plain(field, stated as Measure);
    const sides: Limit[] = [];
    if (atLeast !== undefined) sides.push({ ...measure, atLeast });
    if (atMost !== undefined) sides.push({ ...measure, atMost });
    return sides;
  }
}

export function checkQuestion({ minimize, maximize, subjectTo }: Record<string, unknown>, scope: Scope): Question {
  const reader = new QuestionReader(scope);
  const objectives = [...reader.objectives("minimize", minimize, 1), ...reader.objectives("maximize", maximize, -1)];
  const stated = checkArray("subjectTo", subjectTo ?? [], "a list of limits")
    .map((limit, i) => reader.sides(`subjectTo[${i}]`, limit));
  const limits = stated.flat();
  const places = new Map(limits.map((limit, k) => [limit, k]));
  const measures = [...objectives.map(({ measure }) => measure), ...limits];

  const formulas = scope.inOrder([...reader.measured, ...reader.mentioned]);
  const inFormulas = [...reader.mentioned, ...formulas.flatMap(({ formula }) => namesIn(formula))];
  const modelOutputs = new Set([
    ...[...reader.measured].filter((name) => !scope.isDerived(name)),
    ...inFormulas.filter((name) => scope.outputFields.has(name)),
  ]);
  return {
    objectives,
    limits,
    sidesOfLimits: stated.map((sides) => sides.map((side) => places.get(side)!)),
    measures,
    modelOutputs: [...modelOutputs],
    derived: [...formulas, ...reader.margins.values()],
    outputs: [...new Set([...modelOutputs, ...measures.map(({ of }) => of)])],
  };
}
