// Replicas of the data set: N new points each, in coordinates.
//
// The printed chain samples a density at a temperature of about m / N, so in few dimensions its points crowd into the
// density's peak and keep a tenth of their spread. The balanced chain adds the constant force, a Lagrange multiplier on
// each of the basis' moments, that makes the data its equilibrium. Every replica starts from the data and is whitened.

import type { Precision } from "../../numerics/gaussian_sum.ts";
import { runOnThreads, share, type SharedMatrix, sharedZeros, viewOf } from "../../numerics/job_pool.ts";
import { type Matrix, rowRange } from "../../numerics/matrix.ts";
import { type Seed, type Stream, Streams } from "../../numerics/random.ts";
import { tabulate } from "../../numerics/vector.ts";
import { Chain, Dynamics, normalsLike } from "./chain.ts";
import { densityDrift, type Drift } from "./density.ts";
import type { Manifold } from "./learn.ts";

type Source = Pick<Manifold, "coordinates" | "basis" | "chain">;

/** A chain at the data, with a random velocity (Ghanem and Soize, 28). */
export function startChain({ coordinates, basis, chain }: Source, drift: Drift, random: Stream): Chain {
  const dynamics = new Dynamics(drift, basis, chain.timeStep, chain.damping);
  const position = dynamics.reduce(coordinates);
  return new Chain(dynamics, position, normalsLike(position, random));
}

function balancedDrift(coordinates: Matrix, precision: Precision): Drift {
  const drift = densityDrift(coordinates, precision);
  const atData = drift(coordinates).data;
  return (points) => {
    const force = drift(points);
    const { data } = force;
    for (let i = 0; i < data.length; i++) data[i] -= atData[i];
    return force;
  };
}

/** Consecutive balanced replicas, to be written into `out`. */
export interface ReplicaJob {
  source: { coordinates: SharedMatrix; basis: SharedMatrix; chain: Source["chain"] };
  /** Tells sources apart, so that a thread prepares each only once. */
  key: string;
  seed: Seed;
  first: number;
  out: SharedMatrix;
}

let prepared: { key: string; drift: Drift } | undefined;

/** Each replica has a stream of its own, so it does not matter which thread makes it. */
export function makeReplicas({ source: { chain, ...shared }, key, seed, first, out }: ReplicaJob): void {
  const coordinates = viewOf(shared.coordinates);
  const source = { coordinates, basis: viewOf(shared.basis), chain };
  const streams = new Streams(seed, "replicas");
  if (prepared?.key !== key) prepared = { key, drift: balancedDrift(coordinates, chain.precision) };
  for (let k = 0; k < out.rows / coordinates.rows; k++) {
    const random = streams.at(first + k);
    const { points } = startChain(source, prepared.drift, random).advance(chain.steps, random).whiten();
    viewOf(out).data.set(points.data, k * points.data.length);
  }
}

/** Replicas are made in rounds of about this many numbers. */
const ROUND_DOUBLES = 1 << 21;
/** Unless asked for, threads are used from this many pairs of points in all, which is about half a second's work. */
const PAYOFF_PAIRS = 4e8;

/** Balanced replicas without end. `wanted` says how many more are likely to be taken. Each is valid until the next. */
export async function* balancedReplicas(
  manifold: Source,
  seed: Seed,
  wanted: () => number,
  workers?: number,
): AsyncGenerator<Matrix> {
  const { coordinates, basis, chain } = manifold;
  const { rows, columns, data: { length } } = coordinates;
  const key = crypto.randomUUID();
  const source = { coordinates: share(coordinates), basis: share(basis!), chain };
  let threads = workers ?? (wanted() * chain.steps * rows * rows > PAYOFF_PAIRS ? navigator.hardwareConcurrency : 1);
  const most = threads * Math.ceil(ROUND_DOUBLES / length / threads);
  let round = sharedZeros(0, columns);
  let made = 0;
  for (;;) {
    const count = Math.min(most, Math.max(1, Math.ceil(wanted())));
    const each = Math.ceil(count / (threads > 1 ? 8 * threads : 1));
    if (round.rows < count * rows) round = sharedZeros(count * rows, columns);
    const jobs = tabulate(Math.ceil(count / each), (j): ReplicaJob => {
      const out = { ...round, first: j * each * rows, rows: Math.min(each, count - j * each) * rows };
      return { source, key, seed, first: made + j * each, out };
    });

    // Threads may lack the permission to read this file. The result is the same without them.
    if (threads > 1) {
      await runOnThreads({ module: import.meta.url, path: ["makeReplicas"] }, jobs, undefined, threads).catch(() =>
        threads = 1
      );
    }
    if (threads === 1) jobs.forEach(makeReplicas);

    for (let k = 0; k < count; k++) yield rowRange(viewOf(round), k * rows, (k + 1) * rows);
    made += count;
  }
}

/** The replicas of one unbroken chain, without end. */
export function* chainReplicas(chain: Chain, steps: number, random: Stream): Generator<Matrix> {
  for (;;) yield chain.advance(steps, random).points;
}
