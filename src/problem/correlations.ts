// Correlated inputs: the Gaussian copula that gives the Pearson coefficients asked for (Nataf's model).
//
// Write each input as a series in the orthonormal Hermite polynomials of its normal score, with coefficients a_k and
// b_k over its sd. If the scores have the correlation r, the inputs have the sum of a_k b_k r^k (Mehler's formula).

import { cholesky } from "../numerics/linear_algebra.ts";
import { identity, type Matrix } from "../numerics/matrix.ts";
import { normalDensity } from "../numerics/special.ts";
import { dot, tabulate } from "../numerics/vector.ts";
import { checkArray, checkChoice, checkNumber, type NumberRule, refuse } from "./checks.ts";
import type { Distribution } from "./distributions.ts";
import { LeewayError } from "./errors.ts";
import { fromScore } from "./quantiles.ts";

/** Two inputs, by name, and their Pearson coefficient. */
export type Correlation = readonly [string, string, number];

/** The inputs that are correlated, by their places, and the Cholesky factor of their scores' correlations. */
export interface Copula {
  places: number[];
  factor: Matrix;
}

/** The integrals are sums over this many scores, out to `reach`, and the series have `terms` terms. */
const QUADRATURE = { nodes: 1200, reach: 12, terms: 40 };
/** A factor costs the cube of the inputs. */
const MAX_CORRELATED = 500;
const COEFFICIENT: NumberRule = { allowed: "a number above -1 and below 1", test: (x) => Math.abs(x) < 1 };

/** From the first degree on. They are NaN if the law does not vary. */
function hermiteCoefficients(law: Distribution): number[] {
  const { nodes, reach, terms } = QUADRATURE;
  const spacing = 2 * reach / nodes;
  const scores = tabulate(nodes, (i) => (i + 0.5) * spacing - reach);
  const weights = scores.map((z) => normalDensity(z) * spacing);
  const values = scores.map(fromScore(law));
  if (values[0] === values.at(-1)) return [NaN];

  const mean = dot(weights, values);
  const weighted = values.map((value, i) => weights[i] * (value - mean));
  const sd = Math.sqrt(dot(weighted, values.map((value) => value - mean)));
  const polynomials = [scores.map(() => 1), scores];
  for (let k = 1; k < terms; k++) {
    const next = scores.map((z, i) =>
      (z * polynomials[k][i] - Math.sqrt(k) * polynomials[k - 1][i]) / Math.sqrt(k + 1)
    );
    polynomials.push(next);
  }
  return polynomials.slice(1).map((polynomial) => dot(weighted, polynomial) / sd);
}

function scoreCorrelation(field: string, a: number[], b: number[], wanted: number): number {
  const pearsonAt = (r: number): number => a.reduce((total, value, k) => total + value * b[k] * r ** (k + 1), 0);
  if (Number.isNaN(pearsonAt(1))) throw new LeewayError(field, "an input that does not vary has no correlation.");
  if (wanted <= pearsonAt(-1) || wanted >= pearsonAt(1)) {
    const [least, most] = [-1, 1].map((r) => pearsonAt(r).toFixed(3));
    refuse(`${field}[2]`, wanted, `a number between ${least} and ${most}, which is all that these two laws allow`);
  }

  let r = 0;
  for (let step = 0.5; step > 1e-13; step /= 2) r += step * Math.sign(wanted - pearsonAt(r));
  return r;
}

/** `name` is that by which a correlation names the input: for scatter, its variable's. */
type Named = { name: string; law: Distribution };

function checkPairs(value: unknown, names: string[]): Correlation[] {
  const seen = new Set<string>();
  const example = '["load", "moment", 0.5]';
  return checkArray("correlations", value ?? [], `a list such as [${example}]`).map((entry, i) => {
    const field = `correlations[${i}]`;
    const parts = checkArray(field, entry, `two inputs and a coefficient, such as ${example}`);
    if (parts.length !== 3) refuse(field, entry, `two inputs and a coefficient, such as ${example}`);
    const [first, second] = [0, 1].map((k) => checkChoice(`${field}[${k}]`, parts[k], names));
    if (first === second) refuse(field, entry, "two different inputs");

    const key = JSON.stringify([first, second].sort());
    if (seen.has(key)) refuse(field, entry, "a pair that is not given before");
    seen.add(key);
    return [first, second, checkNumber(`${field}[2]`, parts[2], COEFFICIENT)];
  });
}

export function checkCorrelations(value: unknown, inputs: Named[]): { correlations: Correlation[]; copula?: Copula } {
  const names = inputs.map(({ name }) => name);
  const correlations = checkPairs(value, names);
  const involved = new Set(correlations.flatMap(([first, second, pearson]) => pearson === 0 ? [] : [first, second]));
  const places = [...involved].map((name) => names.indexOf(name)).sort((a, b) => a - b);
  if (places.length === 0) return { correlations };
  if (places.length > MAX_CORRELATED) refuse("correlations", `${places.length} inputs`, `at most ${MAX_CORRELATED}`);

  const series = places.map((place) => hermiteCoefficients(inputs[place].law));
  const matrix = identity(places.length);
  correlations.forEach(([first, second, pearson], k) => {
    if (pearson === 0) return;
    const [i, j] = [first, second].map((name) => places.indexOf(names.indexOf(name)));
    const r = scoreCorrelation(`correlations[${k}]`, series[i], series[j], pearson);
    matrix.data[i * places.length + j] = r;
    matrix.data[j * places.length + i] = r;
  });

  const factor = cholesky(matrix);
  if (factor) return { correlations, copula: { places, factor } };
  throw new LeewayError(
    "correlations",
    "these coefficients cannot all hold at once: their matrix is not positive definite. A pair that is left out counts as 0.",
  );
}
