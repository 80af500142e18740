import normalQuantile from "@stdlib/stats-base-dists-normal-quantile";
import { portable } from "../base/portable.js";
import { meanOf, quantileOf, varianceOf } from "../base/statistics.js";
import { meanAutocovariance } from "./autocovariance.js";

/** How well chains have mixed, after Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). NaN where nothing moves. */
export interface Mixing {
  /** The larger of the rank-normalised split R-hat and its folded form. */
  rhat: number;
  /** The bulk effective sample size. */
  ess: number;
  /** The smaller effective sample size of the 5% and 95% quantiles. */
  essTail: number;
}

/** The two halves of each chain. An odd one loses its middle draw. */
function halves(draws: Float64Array, chains: number): Float64Array[] {
  const length = draws.length / chains;
  const half = Math.floor(length / 2);
  return Array.from({ length: 2 * chains }, (_, i) => {
    const first = (i >> 1) * length + (i % 2) * (length - half);
    return draws.subarray(first, first + half);
  });
}

/** How many sorted values lie below this one, or with `orEqual`, not above it. */
function countBelow(sorted: Float64Array, value: number, orEqual: boolean): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value || (orEqual && sorted[middle] === value)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** By twice the rank. Every quantity of a run has the same number of draws, so they are kept between calls. */
let scores = new Float64Array(0);

/** Each draw as the normal score of its rank, with ties averaged. */
function normalScores(draws: Float64Array): Float64Array {
  const sorted = draws.toSorted();
  if (scores.length !== 2 * draws.length + 1) scores = new Float64Array(2 * draws.length + 1);
  return draws.map((value) => {
    const twice = countBelow(sorted, value, false) + countBelow(sorted, value, true) + 1;
    scores[twice] ||= normalQuantile((twice / 2 - 3 / 8) / (draws.length + 1 / 4), 0, 1);
    return scores[twice];
  });
}

function rhatOf(parts: Float64Array[]): number {
  const { length } = parts[0];
  return Math.sqrt(varianceOf(parts.map(meanOf)) / meanOf(parts.map(varianceOf)) + (length - 1) / length);
}

/** Of a mean, from draws that lie chain after chain. Autocorrelations are summed by Geyer's initial monotone sequence. */
export function effectiveSize(draws: Float64Array, chains: number): number {
  const parts = halves(draws, chains);
  const { length } = parts[0];
  const covariances = meanAutocovariance(parts);
  const within = (covariances[0] * length) / (length - 1);
  const overall = covariances[0] + varianceOf(parts.map(meanOf));
  if (!(overall > 0)) return Number.NaN;
  const correlation = (lag: number): number => (lag === 0 ? 1 : 1 - (within - covariances[lag]) / overall);
  let [lag, sum, ceiling] = [0, 0, Number.POSITIVE_INFINITY];
  for (; lag < length - 5 && correlation(lag) + correlation(lag + 1) > 0; lag += 2) {
    ceiling = Math.min(ceiling, correlation(lag) + correlation(lag + 1));
    sum += ceiling;
  }
  const count = length * parts.length;
  return count / Math.max(2 * sum - 1 + Math.max(0, correlation(lag)), Math.LN10 / portable.log(count));
}

/** From draws that lie chain after chain. */
export function mixingOf(draws: Float64Array, chains: number): Mixing {
  const sorted = draws.toSorted();
  const [low, median, high] = [0.05, 0.5, 0.95].map((share) => quantileOf(sorted, share));
  const bulk = normalScores(draws);
  const folded = normalScores(draws.map((value) => Math.abs(value - median)));
  const tails = [low, high].map((cut) =>
    effectiveSize(
      draws.map((value) => +(value <= cut)),
      chains,
    ),
  );
  return {
    rhat: Math.max(rhatOf(halves(bulk, chains)), rhatOf(halves(folded, chains))),
    ess: effectiveSize(bulk, chains),
    essTail: Math.min(...tails),
  };
}
