import { meanOf } from "../base/statistics.js";
import type { Band, Score } from "./result.js";

/** The 23 quantiles that forecast hubs ask for: a median and the ends of eleven central intervals. */
export const HUB_LEVELS = [0.01, 0.025, ...Array.from({ length: 19 }, (_, i) => (i + 1) / 20), 0.975, 0.99];

const INTERVALS = (HUB_LEVELS.length - 1) / 2;
const COVERED = [0.5, 0.8, 0.95];

/** The weighted interval score of Bracher, Ray, Gneiting and Reich (2021), in its three parts. */
function partsOf(quantiles: readonly number[], value: number): [dispersion: number, over: number, under: number] {
  const median = quantiles[INTERVALS];
  let [dispersion, over, under] = [0, Math.max(0, median - value) / 2, Math.max(0, value - median) / 2];
  for (let k = 0; k < INTERVALS; k++) {
    const [low, high] = [quantiles[k], quantiles[2 * INTERVALS - k]];
    dispersion += HUB_LEVELS[k] * (high - low);
    over += Math.max(0, low - value);
    under += Math.max(0, value - high);
  }
  return [dispersion / (INTERVALS + 0.5), over / (INTERVALS + 0.5), under / (INTERVALS + 0.5)];
}

/** How well a band foretold the values in some rows. */
export function scoreOf({ quantiles }: Band, observed: readonly number[], rows: readonly number[]): Score {
  const parts = rows.map((row) =>
    partsOf(
      HUB_LEVELS.map((level) => quantiles[level][row]),
      observed[row],
    ),
  );
  const [dispersion, overprediction, underprediction] = [0, 1, 2].map((i) => meanOf(parts.map((part) => part[i])));
  const coverageOf = (share: number): number => {
    const [low, high] = [1 - share, 1 + share].map((twice) => quantiles[Number((twice / 2).toFixed(3))]);
    return meanOf(rows.map((row) => +(observed[row] >= low[row] && observed[row] <= high[row])));
  };
  return {
    count: rows.length,
    wis: dispersion + overprediction + underprediction,
    dispersion,
    overprediction,
    underprediction,
    absoluteError: meanOf(rows.map((row) => Math.abs(quantiles[0.5][row] - observed[row]))),
    coverage: Object.fromEntries(COVERED.map((share) => [share, coverageOf(share)])),
  };
}
