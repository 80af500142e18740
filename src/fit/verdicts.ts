import { formatNumber } from "../base/numbers.js";
import { listNames } from "../base/suggest.js";
import type { Optimum } from "./optimum.js";
import type { PreparedFit } from "./prepare.js";
import type { Estimate, FitResult } from "./result.js";

const TIGHT_CORRELATION = 0.999;
const OVERDISPERSED = 2;

function boundVerdict(name: string, { bound, value }: Estimate, limit: number, isSize: boolean): string {
  if (isSize && bound === "high")
    return `${name} runs to infinity: the counts vary no more than Poisson counts do, so --loss poisson fits as well`;
  if (Number.isFinite(limit))
    return `${name} sits on its bound, ${formatNumber(limit)}: the data would take it further, and it has no standard error`;
  return `${name} runs off toward ${bound === "low" ? "minus " : ""}infinity: ${formatNumber(value, 3)} is only where the search stopped`;
}

function openVerdict(name: string, { low, high, lowOpen, highOpen }: Estimate): string[] {
  const side = (way: string, end: number): string =>
    Number.isFinite(end) ? `${way} to its bound, ${formatNumber(end)}` : `${way} without limit`;
  const sides = [...(lowOpen ? [side("down", low)] : []), ...(highOpen ? [side("up", high)] : [])];
  return sides.length > 0 ? [`the data allow ${name} to go ${sides.join(", and ")}`] : [];
}

function tightPairs(names: string[], { correlations }: FitResult): string[] {
  return names.flatMap((name, j) =>
    names.slice(j + 1).flatMap((other) => {
      const correlation = correlations[name][other];
      if (!(Math.abs(correlation) > TIGHT_CORRELATION)) return [];
      return [
        `the data can hardly tell ${name} and ${other} apart: their correlation is ${formatNumber(correlation, 5)}`,
      ];
    }),
  );
}

function dispersionVerdict(
  { data }: PreparedFit,
  { series, observations, lossKind }: FitResult,
  rank: number,
): string[] {
  if (!data.series.every(({ distribution }) => distribution.family === "poisson")) return [];
  const freedom = observations - rank;
  const ratio = series.flatMap(({ standardized }) => standardized).reduce((sum, z) => sum + z * z, 0) / freedom;
  // The second term keeps a short series from raising a false alarm.
  if (!(freedom > 0 && ratio > Math.max(OVERDISPERSED, 1 + 3 * Math.sqrt(2 / freedom)))) return [];
  return [
    `the counts vary ${formatNumber(ratio, 2)} times as much as Poisson counts do, so the intervals are too narrow; try ${lossKind === "poisson" ? "--loss negbin" : "negbin in the observe line"}`,
  ];
}

/** Says plainly what is wrong with a fit. */
export function verdicts(prepared: PreparedFit, { covariance, calibration }: Optimum, result: FitResult): string[] {
  const { names, objective, size } = prepared;
  const { idle, confounded, rank } = covariance;
  const explained = new Set([...idle, ...confounded.flat()]);
  const stalled = `the fit did not converge in ${result.iterations} iterations, so these may not be the best values; try another first guess with --set, more --starts, or fewer unknowns`;
  return [
    ...(result.converged ? [] : [stalled]),
    ...(Number.isNaN(calibration.variance)
      ? ["there are as many unknowns as values, so nothing is left to judge the error by"]
      : []),
    ...idle.map(
      (j) => `${names[j]} has no effect on the matched series near this fit, so the data cannot tell its value`,
    ),
    ...confounded.map(
      (set) =>
        `the data cannot tell ${listNames(set.map((j) => names[j]))} apart: other values fit just as well, so fix one of them`,
    ),
    ...names.flatMap((name, j) => {
      const estimate = result.estimates[name];
      if (estimate.bound)
        return boundVerdict(name, estimate, objective.scales[j].unknown[estimate.bound], name === size);
      return explained.has(j) ? [] : openVerdict(name, estimate);
    }),
    ...tightPairs(names, result).slice(0, 5),
    ...dispersionVerdict(prepared, result, rank),
  ];
}
