// The observations that one iteration's regressions are fitted to, in local coordinates, with their noise smoothed.

import { correlate, squaredDistances } from "../../../numerics/correlation.ts";
import { multiplyTransposed } from "../../../numerics/linear_algebra.ts";
import { fromRows, type Matrix, transpose } from "../../../numerics/matrix.ts";
import { basisMatrix, type Monomial } from "../../../numerics/polynomial.ts";
import { average, clamp, maxNorm } from "../../../numerics/vector.ts";
import type { Archive, Site } from "../archive.ts";
import type { Region } from "../region.ts";

/** The sites near the centre, nearest first. */
export interface Neighbourhood {
  sites: Site[];
  points: number[][];
  /** In the maximum norm, so that the region is where this is at most 1. */
  distances: number[];
  /** The value of each term (columns) at each site (rows), and its transpose. */
  terms: Matrix;
  termsByColumn: Matrix;
  /** For each output, the variance of its value at each site; all 0 for an exact output. */
  noise: number[][];
}

/** Beyond this many radii a site is used only if there are too few nearer ones. */
const REACH = 8;

/**
 * The variance at each site, averaged with its neighbours'. An estimated variance is correlated with the estimated
 * value (a sample that misses the tail has both too low), so weighting by its own variance would bias a regression.
 */
function smoothNoise(sites: Site[], points: number[][], samples: number): number[][] {
  const single = sites[0].values.map((_, k) => sites.map(({ variances, repeats }) => variances[k] * repeats));
  const noisy = single.filter((variances) => maxNorm(variances) > 0);
  if (noisy.length === 0) return single;

  const at = fromRows(points);
  const near = squaredDistances(at, at);
  const m = sites.length;
  near.data.set(correlate(near.data, { form: "squaredExponential" }).values);
  const parts = noisy.flatMap((variances) => [
    variances.map((variance, j) => variance > 0 ? sites[j].repeats * Math.log(variance) : 0),
    variances.map((variance, j) => variance > 0 ? sites[j].repeats : 0),
  ]);
  const sums = multiplyTransposed(fromRows(parts), near).data;

  return single.map((own) => {
    const index = noisy.indexOf(own);
    if (index < 0) return own;
    const typical = own.map((_, j) =>
      Math.exp(sums[2 * index * m + j] / sums[(2 * index + 1) * m + j]) || maxNorm(own)
    );
    // A geometric mean falls short of the mean, the more so the fewer samples each variance rests on.
    const shortfall = average(own.flatMap((variance, j) => variance > 0 ? [Math.min(variance / typical[j], 20)] : []));
    return own.map((variance, j) => {
      // Noise that really varies from site to site is followed, as far as the site's own samples can show it.
      const leeway = Math.exp(0.7 + 8 / Math.sqrt(samples * sites[j].repeats));
      const smooth = shortfall * typical[j];
      return (variance > 0 ? clamp(smooth, variance / leeway, variance * leeway) : smooth) / sites[j].repeats;
    });
  });
}

/** The sites around the region's centre that are worth fitting to. The centre comes first. */
export function nearbySites(archive: Archive, region: Region, terms: number): Site[] {
  const n = region.dimension;
  const least = 0.75 * (n + 1) * (n + 2) + 3;
  // Exact values gain nothing from averaging, so only the nearest few are worth their time.
  const most = 2 * terms + (archive.isNoisy ? 1000 : 10);
  return archive.sites
    .map((site) => ({ site, distance: maxNorm(region.toLocal(site.point)) }))
    .sort((a, b) => a.distance - b.distance)
    .filter(({ distance }, rank) => rank < most && (rank < least || distance <= REACH))
    .map(({ site }) => site);
}

/** The sites in the region's coordinates. `samples` is the number behind one observation. */
export function neighbourhood(
  sites: Site[],
  region: Region,
  basis: readonly Monomial[],
  samples: number,
): Neighbourhood {
  const points = sites.map(({ point }) => region.toLocal(point));
  const terms = basisMatrix(basis, points);
  const noise = smoothNoise(sites, points, samples);
  return { sites, points, distances: points.map(maxNorm), terms, termsByColumn: transpose(terms), noise };
}
