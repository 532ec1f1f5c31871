// Means of values at many centres, weighted by a Gaussian of the distance. This one sum is the drift of a kernel
// density, a kernel regression, and the product with a diffusion matrix.

import { withKernels } from "./kernels/runtime.ts";
import type { GaussianMeans } from "./kernels/twins.ts";
import { type Matrix, rowSquares } from "./matrix.ts";

export type Precision = "single" | "double";

/** Weights below exp(-cutoff) of the largest are skipped: about the precision's own round-off, summed over many. */
const CUTOFF = { single: 12, double: 28 };

/**
 * The rows in an order in which neighbours follow each other: halves along the widest coordinate, and so on down. The
 * lanes of a vector then tend to be all negligible or all needed.
 */
function spatialOrder({ rows, columns, data }: Matrix): Uint32Array {
  const order = Uint32Array.from({ length: rows }, (_, i) => i);
  const keys = new Float64Array(rows);
  const split = (from: number, to: number): void => {
    if (to - from <= 2) return;
    let widest = 0;
    let width = 0;
    let low = 0;
    for (let j = 0; j < columns; j++) {
      let min = Infinity;
      let max = -Infinity;
      for (let i = from; i < to; i++) {
        [min, max] = [Math.min(min, data[order[i] * columns + j]), Math.max(max, data[order[i] * columns + j])];
      }
      if (max - min > width) [widest, width, low] = [j, max - min, min];
    }
    if (width === 0) return;
    // A key holds the coordinate in its high digits and the row in its low ones, so a plain numeric sort serves.
    for (let i = from; i < to; i++) {
      keys[i] = Math.floor((data[order[i] * columns + widest] - low) / width * 2 ** 20) * 2 ** 31 + order[i];
    }
    keys.subarray(from, to).sort();
    for (let i = from; i < to; i++) order[i] = keys[i] % 2 ** 31;
    const middle = from + (to - from > 4 ? 4 * Math.ceil((to - from) / 8) : 2);
    split(from, middle);
    split(middle, to);
  };
  split(0, rows);
  return order;
}

/** Centres with values, laid out for the kernel. The centres should lie around the origin. */
export class GaussianSum {
  readonly #tiles: number;
  readonly #centres: Float64Array;
  readonly #values: Float64Array;
  readonly #columns: number;
  /** Pass it to another sum over the same centres, to save finding it again. */
  readonly order: Uint32Array;

  constructor(
    centres: Matrix,
    values: Matrix,
    readonly bandwidth: number,
    readonly precision: Precision = "double",
    order?: Uint32Array,
  ) {
    const { rows, columns: d } = centres;
    const k = this.#columns = values.columns;
    const padded = (k + 3) & ~3;
    const [Lanes, lanes] = precision === "single" ? [Float32Array, 4] as const : [Float64Array, 2] as const;
    const tile = 2 * lanes;
    const tiles = this.#tiles = Math.ceil(rows / tile);
    const squares = rowSquares(centres);
    const packed = new Lanes(tiles * tile * (d + 1));
    const columns = new Lanes(tiles * tile * padded);
    this.order = order ?? spatialOrder(centres);
    for (let place = 0; place < tiles * tile; place++) {
      const i = this.order[place];
      const lane = place % tile;
      const at = (place - lane) * (d + 1) + lane;
      packed[at] = place < rows ? -squares[i] / (2 * bandwidth ** 2) : -1e30;
      if (place >= rows) continue;
      for (let j = 0; j < d; j++) packed[at + (j + 1) * tile] = centres.data[i * d + j] / bandwidth;
      for (let c = 0; c < k; c++) {
        columns[(c & ~3) * tiles * tile + (place - place % lanes) * 4 + (c & 3) * lanes + place % lanes] =
          values.data[i * k + c];
      }
    }
    [this.#centres, this.#values] = [new Float64Array(packed.buffer), new Float64Array(columns.buffer)];
  }

  /** The weighted means at each row of `points`. They stay finite however far a point is from the centres. */
  at(points: Matrix): GaussianMeans {
    const { rows: m, columns: d } = points;
    const k = this.#columns;
    const { bandwidth, precision } = this;
    const [data, totals] = withKernels((kernels, scratch) => {
      const at = scratch.put(points.data);
      const centres = scratch.put(this.#centres);
      const values = scratch.put(this.#values);
      const work = scratch.reserve(8 * d + 9 + 21 * this.#tiles);
      const means = scratch.reserve(m * k + 3);
      const totals = scratch.reserve(2 * m);
      const isSingle = Number(precision === "single");
      kernels.gaussianMeans(
        isSingle,
        at,
        m,
        d,
        1 / bandwidth,
        centres,
        this.#tiles,
        values,
        k,
        CUTOFF[precision],
        work,
        means,
        totals,
      );
      return [scratch.take(means, m * k), scratch.take(totals, 2 * m)];
    });
    return {
      means: { rows: m, columns: k, data },
      logSums: () =>
        rowSquares(points).map((square, i) =>
          Math.log(totals[2 * i]) + totals[2 * i + 1] - square / (2 * bandwidth ** 2)
        ),
    };
  }
}
