// Small operations on vectors.
//
// A loop that has seen both arrays and typed arrays runs several times slower than one that has seen only one kind. So
// the operations that are also used on whole matrices have a function for typed arrays alone.

/** A read-only list of numbers: an array or a typed array. */
export type Vector = ArrayLike<number>;

/** The array [entry(0), ..., entry(length - 1)]. */
export function tabulate<T>(length: number, entry: (index: number) => T): T[] {
  const result: T[] = [];
  for (let i = 0; i < length; i++) result.push(entry(i));
  return result;
}

function typedDot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The inner product. */
export function dot(a: Vector, b: Vector): number {
  if (a instanceof Float64Array && b instanceof Float64Array) return typedDot(a, b);
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

function typedSum(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** The sum of the entries. */
export function sum(values: Vector): number {
  if (values instanceof Float64Array) return typedSum(values);
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** The arithmetic mean. */
export function average(values: Vector): number {
  return sum(values) / values.length;
}

/** The variance, with one less than the number of entries as divisor; 0 for a single entry. */
export function sampleVariance(values: Vector): number {
  const mean = average(values);
  const count = values.length;
  return average(Array.from(values, (value) => (value - mean) ** 2)) * count / Math.max(1, count - 1);
}

/** The middle entry, or the mean of the middle two. */
export function median(values: Vector): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The Euclidean norm. */
export function norm(a: Vector): number {
  return Math.sqrt(dot(a, a));
}

function typedMaxNorm(a: Float64Array): number {
  let largest = 0;
  // Several times faster than Math.max, and a NaN still comes through.
  for (let i = 0; i < a.length; i++) {
    const size = Math.abs(a[i]);
    if (size > largest || size !== size) largest = size;
  }
  return largest;
}

/** The largest absolute entry; 0 for an empty vector. */
export function maxNorm(a: Vector): number {
  if (a instanceof Float64Array) return typedMaxNorm(a);
  let largest = 0;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i]));
  return largest;
}

/** a + factor b. */
export function addScaled(a: Vector, factor: number, b: Vector): number[] {
  const result = new Array<number>(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] + factor * b[i];
  return result;
}

/** The value nearest to `value` in [low, high]. */
export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

/** The index of the first largest entry. */
export function argMax(values: Vector): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

/** The vector itself if it is a typed array, or else a typed copy. */
export function typed(values: Vector): Float64Array {
  return values instanceof Float64Array ? values : new Float64Array(values);
}
