// The Gaussian process of one output, on a scale that suits it.

import { rangeOf } from "../../estimators/histogram.ts";
import type { Matrix } from "../../numerics/matrix.ts";
import { argMax, median, sum } from "../../numerics/vector.ts";
import { type FitOptions, fitProcess } from "../../surrogates/fit.ts";
import type { GaussianProcess } from "../../surrogates/gaussian_process.ts";

/** A monotone change of scale that takes `origin` to 0: linear, or logarithmic beyond the share `knee` of the range. */
export class Scale {
  constructor(readonly origin: number, readonly range: number, readonly knee: number = Infinity) {}

  #bend(share: number): number {
    return this.knee === Infinity ? share : Math.asinh(share / this.knee) / Math.asinh(1 / this.knee);
  }

  forward(value: number): number {
    return this.#bend((value - this.origin) / this.range);
  }

  back(scaled: number): number {
    const { origin, range, knee } = this;
    return origin + range * (knee === Infinity ? scaled : knee * Math.sinh(scaled * Math.asinh(1 / knee)));
  }

  /** The derivative of `forward`. */
  slope(value: number): number {
    const { origin, range, knee } = this;
    return 1 / range / (knee === Infinity ? 1 : Math.hypot(knee, (value - origin) / range) * Math.asinh(1 / knee));
  }
}

export interface OutputModel {
  process: GaussianProcess;
  scale: Scale;
  /** The variance that one more observation would have, on that scale. 0 for an exact output. */
  noise: number;
}

/** What is known of an output. With no `variances`, its noise is estimated. */
export interface OutputData {
  points: Matrix;
  values: number[];
  variances: number[] | undefined;
  /** The value that must stay at 0. By default the least. */
  origin?: number;
  /** The inputs that have no order. */
  choices?: readonly number[];
}

/**
 * The bends worth trying. A few huge values would set the variance of the process, and hide the differences among the
 * good ones. Without such values a bend only makes any improvement look unlikely, though runs that crowd around an
 * optimum favour it. So the first runs decide, as they fill the space.
 */
function kneesFor({ points, values }: OutputData, origin: number, range: number): number[] {
  const first = values.slice(0, points.columns + 6);
  const typical = median(first.map((value) => Math.abs(value - origin))) / range;
  return typical > 1e-12 && typical < 0.1 ? [Infinity, typical, typical / 10, typical / 100] : [Infinity];
}

/** With few runs the likelihood alone often declares a variable irrelevant, and the search then never varies it. */
const SEARCH_FIT: FitOptions = { lengthScaleDoubt: 0.8, tolerance: 0.01 };

/** The log-likelihood by which each sharper bend has to be better than the one before. */
const BEND_PENALTY = 2;

/** With a `previous` model, a fit that is not thorough only adjusts its parameters. */
export function fitOutput(data: OutputData, previous: OutputModel | undefined, isThorough: boolean): OutputModel {
  const { points, values, variances } = data;
  const { min, max } = rangeOf(values);
  const origin = data.origin ?? min;
  const range = Math.max(max - origin, origin - min) || 1;
  const isQuick = previous !== undefined && !isThorough;

  // Noise that is even on the output's own scale would not be on a bent one.
  const isExact = variances?.every((variance) => variance === 0);
  const mayBend = isExact && min !== max && points.rows >= points.columns + 4;
  let knees = [Infinity];
  if (mayBend) knees = isQuick ? [previous.scale.knee] : kneesFor(data, origin, range);

  const models = knees.map((knee): OutputModel => {
    const scale = new Scale(origin, range, knee);
    const noise = isExact ? undefined : variances?.map((v) => v / range / range);
    const process = fitProcess({ points, values: values.map((value) => scale.forward(value)), noise }, {
      ...SEARCH_FIT,
      choices: data.choices,
      estimateNugget: variances ? undefined : true,
      starts: isQuick ? 0 : 1,
      previous: isQuick || previous?.scale.knee === knee ? previous!.process.prior : undefined,
    });
    return { process, scale, noise: (noise ? median(noise) : 0) + process.prior.nugget! };
  });

  // Likelihoods of the values themselves. A bent scale has to be clearly better.
  const merits = models.map(({ process, scale }, k) =>
    sum(values.map((value) => Math.log(scale.slope(value)))) - process.negativeLogLikelihood("reml") - BEND_PENALTY * k
  );
  return models[argMax(merits)];
}
