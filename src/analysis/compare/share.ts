import { NORMAL_QUANTILE } from "../../base/numbers.js";

/** A probability with its 95% interval. From the master equation, the interval is what the lost mass leaves open. */
export interface Share {
  probability: number;
  low: number;
  high: number;
}

/** With Wilson's score interval, which stays honest at none and at all. */
export function sampledShare(count: number, runs: number): Share {
  const square = NORMAL_QUANTILE ** 2;
  const centre = (count + square / 2) / (runs + square);
  const reach = (NORMAL_QUANTILE * Math.sqrt((count * (runs - count)) / runs + square / 4)) / (runs + square);
  return {
    probability: count / runs,
    low: count === 0 ? 0 : centre - reach,
    high: count === runs ? 1 : centre + reach,
  };
}

export function exactShare(chance: number, lost: number): Share {
  const probability = Math.min(1, chance);
  return { probability, low: probability, high: Math.min(1, probability + lost) };
}

/** 1 where the share is surely at or above the level, −1 where it is surely below, and otherwise 0. */
export function sideOf({ low, high }: Share, level: number): number {
  return +(low >= level) - +(high < level);
}
