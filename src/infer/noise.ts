import { portable } from "../base/portable.js";
import type { Family } from "../fit/densities.js";
import type { Random } from "../kernel/random/random.js";

/** With a rate of 1, by Marsaglia and Tsang's (2000) method. */
export function drawGamma(random: Random, shape: number): number {
  if (shape < 1) return drawGamma(random, shape + 1) * portable.pow(random.uniform(), 1 / shape);
  const d = shape - 1 / 3;
  for (;;) {
    const z = random.normal();
    const v = portable.pow(1 + z / Math.sqrt(9 * d), 3);
    if (v > 0 && portable.log(random.uniform()) < 0.5 * z * z + d * (1 - v + portable.log(v))) return d * v;
  }
}

/** A mean this close below zero is a solver's rounding. */
const ROUNDING = 1e-6;
/** Beyond this size, a negative binomial is a Poisson to the last digit of any count. */
const LARGEST_SIZE = 1e15;

/** One observation from a distribution of an `observe` line; NaN where its arguments have no meaning. */
export function drawObservation(random: Random, family: Family, a: number, b: number): number {
  if (!Number.isFinite(a)) return Number.NaN;
  if (family === "normal") return b >= 0 ? a + b * random.normal() : Number.NaN;
  if (a < -ROUNDING) return Number.NaN;
  if (family === "poisson") return random.poisson(a);
  if (family === "negbin")
    return b > 0 ? random.poisson(b > LARGEST_SIZE ? a : (a * drawGamma(random, b)) / b) : Number.NaN;
  if (!(b >= -ROUNDING && b <= 1 + ROUNDING)) return Number.NaN;
  // The equations give trials that are not whole. Rounding them at random keeps the mean.
  return random.binomial(Math.floor(Math.max(0, a) + random.uniform()), Math.min(1, Math.max(0, b)));
}

/** A seed for work that takes streams of its own. */
export function drawSeed(random: Random): number {
  return Math.floor(random.uniform() * 2 ** 52);
}
