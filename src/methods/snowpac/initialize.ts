// The first trust region: a start at which the model runs, and a radius for each variable over which it responds.

import { sobol } from "../../numerics/designs.ts";
import type { Stream } from "../../numerics/random.ts";
import type { Box } from "../../numerics/solvers/smooth_function.ts";
import { average, median, tabulate } from "../../numerics/vector.ts";
import type { Archive, Site } from "./archive.ts";
import { Region } from "./region.ts";

/** Each round of calibration multiplies or divides a radius by this. */
const ADJUSTMENT = 4;
/** The most rounds in which radii are adjusted. */
const MAX_ROUNDS = 6;
/** A response this many times that on the other side of the centre is too lopsided for a polynomial. */
const LOPSIDED = 50;
/** A change counts if it is beyond this many standard errors, and beyond the median change over this divisor. */
const VISIBLE = { errors: 5, divisor: 100 };

/** Distances from the bounds and the start alone. They scale with each variable's unit. */
function guessRadii(start: readonly number[], { lower, upper }: Box): number[] {
  const guesses = start.map((value, i) => {
    const range = upper[i] - lower[i];
    if (range === Infinity) {
      return Math.abs(value) / 2 || Math.min(value - lower[i], upper[i] - value) / 2 % Infinity || 0;
    }
    // Between bounds of one sign the start tells the order of magnitude. Elsewhere it may be near 0 by chance.
    const hasOneSign = lower[i] * upper[i] >= 0;
    const smallShare = hasOneSign ? range / 1000 : range / 50;
    const least = value === 0 ? range : smallShare;
    return Math.min(range / 5, Math.max(Math.abs(value) / 2, least));
  });

  const known = guesses.filter((guess) => guess > 0);
  return guesses.map((guess) => guess || (known.length > 0 ? Math.exp(average(known.map(Math.log))) : 1));
}

/** The centre, or else the first point found, ever farther from it, at which the model runs. */
async function findWorkingSite(archive: Archive, region: Region, random: Stream): Promise<Site | undefined> {
  const n = region.dimension;
  const { lower, upper } = region.bounds;
  const others = sobol(20 + 10 * n, n, random).map((shares, count) =>
    region.toPoint(shares.map((share, i) => {
      // Once the reach passes the bounds, the search is over the whole box.
      const reach = 2 ** Math.min(count / (n + 1), upper[i] - lower[i] < Infinity ? 12 : 4);
      const from = Math.max(lower[i], -reach);
      const to = Math.min(upper[i], reach);
      return from + share * (to - from);
    }))
  );
  for (const point of [region.centre, ...others]) {
    const [site] = await archive.observe([point]);
    if (site) return site;
  }
}

/** Two steps from `down` to `up`, the higher first: one on each side, or both on the same side if a bound is close. */
function axisSteps(down: number, up: number): number[] {
  if (up < -down / 4) return [down / 2, down];
  if (-down < up / 4) return [up, up / 2];
  return [up, down];
}

/** The two points that probe one axis. */
function axisPoints(region: Region, i: number): number[][] {
  const { lower, upper } = region.box;
  return axisSteps(lower[i], upper[i]).map((step) => region.toPoint(lower.map((_, j) => j === i ? step : 0)));
}

/** The size of the change in each output at the two points of an axis; undefined for a failure. */
type Response = (number[] | undefined)[];

/** Whether an axis' radius should grow (1), shrink (-1) or stay (0), given the least change that counts. */
function verdict([first, second]: Response, visible: number[]): number {
  if (!first && !second) return -1;
  if (!first || !second) return 0;
  // One side dwarfing the other is the mark of an exponential or a pole, which no polynomial follows.
  const isLopsided = (k: number): boolean =>
    Math.max(first[k], second[k]) > LOPSIDED * Math.max(Math.min(first[k], second[k]), visible[k]);
  if (visible.some((least, k) => least > 0 && isLopsided(k) && Math.min(first[k], second[k]) > 0)) return -1;
  return visible.some((least, k) => Math.max(first[k], second[k]) > least) ? 0 : 1;
}

/** For each output, the least change that is neither noise nor negligible beside the other axes' changes. */
function visibleChanges(centre: Site, responses: Response[]): number[] {
  return centre.variances.map((variance, k) => {
    const changes = responses.flat().map((change) => change?.[k] ?? 0).filter((change) => change > 0);
    const negligible = changes.length > 0 ? median(changes) / VISIBLE.divisor : 0;
    return Math.max(VISIBLE.errors * Math.sqrt(variance), negligible);
  });
}

/**
 * Whether a wide logarithmic axis, centred low in its range, shows next to no response at its lower probe. There is
 * then no pole near the lower bound, and the logarithm would only stretch a few negligible values into a plateau.
 */
function isOnPlateau({ axes, bounds }: Region, i: number, [high, low]: Response, visible: number[]): boolean {
  const isWideAndLow = axes[i].isLogarithmic && axes[i].radius > Math.log(4) && -bounds.lower[i] < bounds.upper[i];
  return isWideAndLow && !!high && !!low && low.every((change, k) => change <= Math.max(visible[k], high[k] / 10));
}

/** The response along each of the listed axes. */
async function probeAxes(archive: Archive, region: Region, centre: Site, axes: number[]): Promise<Response[]> {
  const sites = await archive.observe(axes.flatMap((i) => axisPoints(region, i)));
  const changes = sites.map((site) => site?.values.map((y, k) => Math.abs(y - centre.values[k])));
  return axes.map((_, at) => changes.slice(2 * at, 2 * at + 2));
}

/** Probes every axis, then adjusts the radii over which the response is lost in noise, negligible or wild. */
async function calibrate(archive: Archive, guess: Region, rounds: number): Promise<Region> {
  const n = guess.dimension;
  const centre = archive.at(guess.centre);
  const directions = tabulate(n, () => 0);
  const responses: Response[] = [];
  const allowance = archive.spent + 2 * n + archive.oracle.remaining / 6;
  let region = guess;
  let pending = tabulate(n, (i) => i);
  const scale = (i: number, factor: number): Region => region.scaled(directions.map((_, j) => j === i ? factor : 1));

  for (let round = 0; pending.length > 0; round++) {
    const probed = await probeAxes(archive, region, centre, pending);
    pending.forEach((i, at) => responses[i] = probed[at]);

    const visible = visibleChanges(centre, responses);
    const mayGoOn = round < rounds && archive.spent + 2 <= allowance;
    pending = pending.filter((i) => {
      if (isOnPlateau(region, i, responses[i], visible)) {
        region = region.withLinearAxis(i);
        return mayGoOn;
      }

      const direction = verdict(responses[i], visible);
      const { lower, upper } = region.bounds;
      const room = (upper[i] - lower[i]) / 2;
      // A variable that showed no effect at any distance gives no reason to wander far in it.
      if (direction > 0 && round === MAX_ROUNDS && room === Infinity) {
        region = scale(i, guess.axes[i].radius / region.axes[i].radius);
      }

      const turnsBack = direction === -directions[i];
      const fillsRange = direction > 0 && room < 1.01;
      if (!mayGoOn || direction === 0 || turnsBack || fillsRange) return false;
      if (direction < 0 && region.isAtFloor(i)) return false;

      directions[i] = direction;
      // A start such as 1e-9 may be a size or only nearly 0. If several rounds show nothing, it is the latter.
      const leap = direction > 0 && round === 3 && room === Infinity ? 1 / region.axes[i].radius : 0;
      region = scale(i, Math.min(Math.max(leap, ADJUSTMENT ** direction), Math.max(1, room)));
      return true;
    });
  }
  return region.asFirst();
}

/** The first region, with 2n points around its centre in the archive. Undefined if the model runs nowhere. */
export async function initialize(
  archive: Archive,
  { start, radii, isInteger, random }: {
    start: number[];
    radii?: number[];
    isInteger?: readonly boolean[];
    random: Stream;
  },
): Promise<Region | undefined> {
  const { box } = archive.oracle;
  const guess = Region.around(start, radii ?? guessRadii(start, box), box, isInteger);
  const site = await findWorkingSite(archive, guess, random);
  return site && await calibrate(archive, guess.movedTo(site.point), radii ? 0 : MAX_ROUNDS);
}
