// The surrogate method's weighted samples and its mixtures, against the normal law.

import assert from "node:assert/strict";
import { mean, meanPlusSigma, standardDeviation, variance } from "../../mod.ts";
import { BLOCKS, EvenNumbers, Mixture } from "../../src/methods/surrogate/measures/mixture.ts";
import { fromMoments, indexOf, WeightedSample } from "../../src/methods/surrogate/measures/weighted_sample.ts";
import { Streams } from "../../src/numerics/random.ts";
import { normalCdf, normalDensity } from "../../src/numerics/special.ts";
import { average, sampleVariance, sum, tabulate } from "../../src/numerics/vector.ts";
import { assertNear, stream } from "../support.ts";

const evenNumbers = () => new EvenNumbers(2, new Streams("tests", "mixture"));
const sampleOf = ({ scores, weights }, valueOf) => new WeightedSample(Float64Array.from(scores, valueOf), weights);
const first = ([z]) => z;
const AT_FOUR = Mixture.around([{ at: [4, 0], importance: 1 }], 4);
const TAIL = normalCdf(-4);

Deno.test("a small weighted sample has the statistics that are worked out by hand", () => {
  const sample = new WeightedSample(Float64Array.of(2, 4, 1, 3), Float64Array.of(0.3, 0.1, 0.4, 0.2));
  assert.deepEqual([...sample.order], [1, 3, 0, 2]);
  assertNear(sample.moments.mean, 2, 1e-12);
  assertNear(sample.moments.variance, 1, 1e-12);
  for (const [tail, value] of [[0.01, 4], [0.125, 3.5], [0.2, 3], [0.45, 2], [0.99, 1]]) {
    assertNear(sample.quantile(tail), value, 1e-12);
  }
  assertNear(sample.exceedance(2).probability, 0.3, 1e-12);
  assert.deepEqual(sample.exceedance(4), { probability: 0, variance: 0 });
  assertNear(sample.tailMean(0.2).value, 3.5, 1e-12);
});

Deno.test("an even sample has the binomial variance, and a constant one no spread at all", () => {
  const { probability, variance } = WeightedSample.even(Float64Array.from({ length: 100 }, (_, i) => i)).exceedance(79);
  assertNear(probability, 0.2, 1e-12);
  assertNear(variance, 0.2 * 0.8 / 100, 1e-12);
  assert.deepEqual(WeightedSample.even(new Float64Array(7).fill(1e9 + 0.1)).moments, { mean: 1e9 + 0.1, variance: 0 });
});

Deno.test("measures of the moments come with their derivatives", () => {
  assert.deepEqual(fromMoments(mean("y"), 5, 4), { value: 5, byMean: 1, byVariance: 0 });
  assert.deepEqual(fromMoments(variance("y"), 5, 4), { value: 4, byMean: 0, byVariance: 1 });
  assert.deepEqual(fromMoments(standardDeviation("y"), 5, 4), { value: 2, byMean: 0, byVariance: 0.25 });
  assert.deepEqual(fromMoments(meanPlusSigma("y", 3), 5, 4), { value: 11, byMean: 1, byVariance: 0.75 });
  assert.deepEqual(fromMoments(meanPlusSigma("y", 3), 5, 0), { value: 5, byMean: 1, byVariance: 0 });
});

Deno.test("a mixture around a region gives a far tail's probability, quantile, slope and mean", () => {
  const sample = sampleOf(AT_FOUR.draw(evenNumbers().take(4096)), first);
  assertNear(indexOf(TAIL), 4, 1e-9);
  assertNear(sample.exceedance(4).probability / TAIL, 1, 0.04);
  assertNear(sample.quantile(TAIL), 4, 0.01);
  assertNear(sample.slope(TAIL), 1, 0.04);
  assertNear(sample.tailMean(TAIL).value, normalDensity(4) / TAIL, 0.01);

  const ofBlocks = tabulate(BLOCKS, (k) => sample.block(k, BLOCKS).exceedance(4).probability);
  assertNear(average(ofBlocks) / sample.exceedance(4).probability, 1, 1e-12);
});

Deno.test("a mixture covers two regions, and roughly one that it was not told of", () => {
  const both = Mixture.around([{ at: [4, 0], importance: 3 }, { at: [-4, 0], importance: 1 }], 4);
  for (const [mixture, tolerance] of [[both, 0.05], [AT_FOUR, 0.2]]) {
    const sample = sampleOf(mixture.draw(evenNumbers().take(4096)), ([z]) => Math.abs(z));
    assertNear(sample.exceedance(4).probability / (2 * TAIL), 1, tolerance);
  }
});

Deno.test("every mixture's weights are bounded, and give the inputs' own law", () => {
  for (const mixture of [Mixture.plain(2), Mixture.widened(2), AT_FOUR]) {
    const draws = mixture.draw(evenNumbers().take(4096));
    const { moments } = sampleOf(draws, first);
    assertNear(sum(draws.weights), 1, 0.03);
    assertNear(moments.mean, 0, 0.05);
    assertNear(moments.variance, 1, 0.05);
    assert.ok(Math.max(...draws.weights) * 4096 <= 12.5);
  }
});

Deno.test("fresh draws are unbiased, and state the variance that they have", () => {
  const random = stream("fresh draws");
  const estimates = tabulate(300, () => sampleOf(AT_FOUR.drawFresh(200, random), first).exceedance(4));
  const probabilities = estimates.map(({ probability }) => probability);
  assertNear(average(probabilities) / TAIL, 1, 0.04);
  assertNear(average(estimates.map(({ variance }) => variance)) / sampleVariance(probabilities), 1, 0.25);
});

Deno.test("even numbers stay the same, whatever was taken before", () => {
  const used = evenNumbers();
  used.take(128);
  assert.deepEqual(used.take(64), evenNumbers().take(64));
});
