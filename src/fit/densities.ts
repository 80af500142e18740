import digamma from "@stdlib/math-base-special-digamma";
import gammaln from "@stdlib/math-base-special-gammaln";
import { portable } from "../base/portable.js";
import type { Observation } from "../model/model.js";

export type Family = Observation["distribution"]["family"];

/** What a density says about its two arguments, a and b, at one observation. */
export class Derivatives {
  byA = 0;
  byB = 0;
  /** The expected information: exact for the normal and for a mean, and near enough to steer by for a size or trials. */
  aa = 0;
  ab = 0;
  bb = 0;

  set(byA: number, byB: number, aa: number, ab: number, bb: number): void {
    this.byA = byA;
    this.byB = byB;
    this.aa = aa;
    this.ab = ab;
    this.bb = bb;
  }
}

/** The log-density of y is `constant(y) + variable(y, a, b)`. Counts need not be whole. */
export interface Density {
  constant(y: number): number;
  /** −Infinity where y cannot be observed, and NaN where the arguments have no meaning; `into` is then left alone. */
  variable(y: number, a: number, b: number, into?: Derivatives): number;
  variance(a: number, b: number): number;
}

const IMPOSSIBLE = Number.NEGATIVE_INFINITY;
/** A mean this close to zero, on either side, is a solver's rounding. */
const ROUNDING = 1e-6;
const LEAST_VARIANCE = 1e-12;
/** From here on, Stirling's series is exact to rounding and a difference of log-gammas is not. */
const LARGE_SIZE = 30;

const countConstant = (y: number): number => -gammaln(y + 1);

/** A count whose mean is zero, or has been rounded to just below. */
function withoutMean(y: number, mean: number, into?: Derivatives): number {
  if (y > 0 || mean < -ROUNDING) return IMPOSSIBLE;
  into?.set(-1, 0, 0, 0, 0);
  return 0;
}

const normal: Density = {
  constant: () => -0.5 * portable.log(2 * Math.PI),
  variable(y, mean, sd, into) {
    if (!(sd > 0)) return Number.NaN;
    const z = (y - mean) / sd;
    into?.set(z / sd, (z * z - 1) / sd, 1 / (sd * sd), 0, 2 / (sd * sd));
    return -0.5 * z * z - (sd === 1 ? 0 : portable.log(sd));
  },
  variance: (_, sd) => sd * sd,
};

const poisson: Density = {
  constant: countConstant,
  variable(y, mean, _, into) {
    if (mean <= 0) return withoutMean(y, mean, into);
    into?.set(y / mean - 1, 0, 1 / Math.max(mean, LEAST_VARIANCE), 0, 0);
    return y * portable.log(mean) - mean;
  },
  variance: (mean) => mean,
};

function stirlingTail(x: number): number {
  const r = 1 / (x * x);
  return (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r / 1680))) / x;
}

function stirlingTailSlope(x: number): number {
  const r = 1 / (x * x);
  return -r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r / 240)));
}

/** A function of one number that remembers its last answer: one size serves many rows, and one row many particles. */
function remembering(compute: (x: number) => number): (x: number) => number {
  const last = { x: Number.NaN, answer: Number.NaN };
  return (x) => {
    if (x !== last.x) {
      last.x = x;
      last.answer = compute(x);
    }
    return last.answer;
  };
}

const [gammalnOfSum, gammalnOfSize, logOfSize, digammaOfSize] = [gammaln, gammaln, portable.log, digamma].map(
  remembering,
);

/** log(Γ(k + y) / (Γ(k) k^y)), which goes to 0 as k grows. */
function logRising(k: number, y: number): number {
  if (y === 0) return 0;
  if (k < LARGE_SIZE) return gammalnOfSum(k + y) - gammalnOfSize(k) - y * logOfSize(k);
  return (k + y - 0.5) * portable.log1p(y / k) - y + stirlingTail(k + y) - stirlingTail(k);
}

function logRisingSlope(k: number, y: number): number {
  if (y === 0) return 0;
  if (k < LARGE_SIZE) return digamma(k + y) - digammaOfSize(k) - y / k;
  return portable.log1p(y / k) - y / k + y / (2 * k * (k + y)) + stirlingTailSlope(k + y) - stirlingTailSlope(k);
}

const negbin: Density = {
  constant: countConstant,
  variable(y, mean, size, into) {
    if (!(size > 0)) return Number.NaN;
    if (mean <= 0 || size === Number.POSITIVE_INFINITY) return poisson.variable(y, mean, 0, into);
    const logExcess = portable.log1p(mean / size);
    const variance = mean * (1 + mean / size);
    const share = mean / (size * (size + mean));
    into?.set(
      (y - mean) / variance,
      logRisingSlope(size, y) - logExcess + (size + y) * share,
      1 / Math.max(variance, LEAST_VARIANCE),
      0,
      0.5 * share * share,
    );
    return logRising(size, y) + y * portable.log(mean) - (size + y) * logExcess;
  },
  variance: (mean, size) => mean * (1 + mean / size),
};

const binomial: Density = {
  constant: countConstant,
  variable(y, givenTrials, givenChance, into) {
    if (!(givenChance >= -ROUNDING && givenChance <= 1 + ROUNDING)) return Number.NaN;
    if (givenTrials < y - ROUNDING) return IMPOSSIBLE;
    const trials = Math.max(y, givenTrials);
    const chance = Math.min(1, Math.max(0, givenChance));
    const misses = trials - y;
    if ((chance === 0 && y > 0) || (chance === 1 && misses > 0)) return IMPOSSIBLE;
    const logMiss = chance === 1 ? 0 : portable.log1p(-chance);
    const weight = 1 / Math.max(trials * chance * (1 - chance), LEAST_VARIANCE);
    into?.set(
      digamma(trials + 1) - digamma(misses + 1) + logMiss,
      (y > 0 ? y / chance : 0) - (misses > 0 ? misses / (1 - chance) : 0),
      chance * chance * weight,
      chance * trials * weight,
      trials * trials * weight,
    );
    return logRising(misses + 1, y) + (y > 0 ? y * portable.log((misses + 1) * chance) : 0) + misses * logMiss;
  },
  variance: (trials, chance) => trials * chance * (1 - chance),
};

/** normal(mean, sd), poisson(mean), negbin(mean, size), binomial(trials, chance). */
export const DENSITIES: Record<Family, Density> = { normal, poisson, negbin, binomial };
