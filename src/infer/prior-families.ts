import erfc from "@stdlib/math-base-special-erfc";
import gammaln from "@stdlib/math-base-special-gammaln";
import { portable } from "../base/portable.js";
import type { Random } from "../kernel/random/random.js";
import type { Prior } from "../model/model.js";
import { drawGamma } from "./noise.js";

/** A distribution of x, with the arguments a and b. */
export interface PriorFamily {
  /** Where it lies, whatever its arguments. */
  support: readonly [number, number];
  isValid(a: number, b: number): boolean;
  /** Without the constants that no argument changes. */
  logDensity(x: number, a: number, b: number): number;
  slope(x: number, a: number, b: number): number;
  /** The chance of lying between two points of the support, where that has a closed form. */
  mass?(low: number, high: number, a: number, b: number): number;
  draw(random: Random, a: number, b: number): number;
}

const ANY = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY] as const;
const POSITIVE = [0, Number.POSITIVE_INFINITY] as const;

/** Taken in the tail that keeps its digits. */
function normalMass(low: number, high: number, mean: number, sd: number): number {
  const [from, to] = [(low - mean) / (sd * Math.SQRT2), (high - mean) / (sd * Math.SQRT2)];
  return 0.5 * (from > 0 ? erfc(from) - erfc(to) : erfc(-to) - erfc(-from));
}

export const PRIOR_FAMILIES: Record<Prior["distribution"]["family"], PriorFamily> = {
  normal: {
    support: ANY,
    isValid: (_, sd) => sd > 0,
    logDensity: (x, mean, sd) => -0.5 * ((x - mean) / sd) ** 2 - portable.log(sd),
    slope: (x, mean, sd) => (mean - x) / (sd * sd),
    mass: normalMass,
    draw: (random, mean, sd) => mean + sd * random.normal(),
  },
  lognormal: {
    support: POSITIVE,
    isValid: (_, sd) => sd > 0,
    logDensity: (x, mean, sd) => -0.5 * ((portable.log(x) - mean) / sd) ** 2 - portable.log(sd * x),
    slope: (x, mean, sd) => ((mean - portable.log(x)) / (sd * sd) - 1) / x,
    mass: (low, high, mean, sd) => normalMass(portable.log(low), portable.log(high), mean, sd),
    draw: (random, mean, sd) => portable.exp(mean + sd * random.normal()),
  },
  uniform: {
    support: ANY,
    isValid: (low, high) => low < high,
    logDensity: (x, low, high) => (x >= low && x <= high ? -portable.log(high - low) : Number.NEGATIVE_INFINITY),
    slope: () => 0,
    mass: (from, to, low, high) => (Math.min(to, high) - Math.max(from, low)) / (high - low),
    draw: (random, low, high) => low + (high - low) * random.uniform(),
  },
  exponential: {
    support: POSITIVE,
    isValid: (rate) => rate > 0,
    logDensity: (x, rate) => portable.log(rate) - rate * x,
    slope: (_, rate) => -rate,
    mass: (low, high, rate) => -portable.exp(-rate * low) * portable.expm1(-rate * (high - low)),
    draw: (random, rate) => -portable.log(random.uniform()) / rate,
  },
  gamma: {
    support: POSITIVE,
    isValid: (shape, rate) => shape > 0 && rate > 0,
    logDensity: (x, shape, rate) =>
      shape * portable.log(rate) - gammaln(shape) + (shape - 1) * portable.log(x) - rate * x,
    slope: (x, shape, rate) => (shape - 1) / x - rate,
    draw: (random, shape, rate) => drawGamma(random, shape) / rate,
  },
  beta: {
    support: [0, 1],
    isValid: (a, b) => a > 0 && b > 0,
    logDensity: (x, a, b) =>
      gammaln(a + b) - gammaln(a) - gammaln(b) + (a - 1) * portable.log(x) + (b - 1) * portable.log1p(-x),
    slope: (x, a, b) => (a - 1) / x - (b - 1) / (1 - x),
    draw: (random, a, b) => 1 / (1 + drawGamma(random, b) / drawGamma(random, a)),
  },
};
