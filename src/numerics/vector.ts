// Small operations on vectors.

/** A read-only list of numbers: an array or a typed array. */
export type Vector = ArrayLike<number>;

/** The array [entry(0), ..., entry(length - 1)]. */
export function tabulate<T>(length: number, entry: (index: number) => T): T[] {
  const result: T[] = [];
  for (let i = 0; i < length; i++) result.push(entry(i));
  return result;
}

/** The inner product. */
export function dot(a: Vector, b: Vector): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The sum of the entries. */
export function sum(values: Vector): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** The arithmetic mean. */
export function average(values: Vector): number {
  return sum(values) / values.length;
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

/** The largest absolute entry; 0 for an empty vector. */
export function maxNorm(a: Vector): number {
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

/** The Euclidean distance. */
export function distance(a: Vector, b: Vector): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += (a[i] - b[i]) ** 2;
  return Math.sqrt(total);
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
