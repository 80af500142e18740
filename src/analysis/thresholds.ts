import { ComputationError } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import type { Model } from "../model/model.js";
import { namesToSet } from "../model/settings.js";
import { StartValues } from "../model/start.js";
import type { NextGeneration } from "./next-generation.js";
import { prepareR0 } from "./reproduction.js";

const MOST_REFINEMENTS = 200;

/** Where `gap` changes sign between two points, by secants and halving in turn, so that jumps and poles do no harm. */
function crossing(gap: (x: number) => number, from: number, to: number): number {
  let [a, b, gapA, gapB] = [from, to, gap(from), gap(to)];
  let [older, olderGap, newer, newerGap] = [a, gapA, b, gapB];
  for (let count = 1; count <= MOST_REFINEMENTS; count++) {
    if (Math.min(Math.abs(gapA), Math.abs(gapB)) < 1e-13 || Math.abs(b - a) <= 1e-14 * Math.abs(b)) break;
    const secant = newer - (newerGap * (newer - older)) / (newerGap - olderGap);
    const x = count % 4 !== 0 && (secant - a) * (secant - b) < 0 ? secant : (a + b) / 2;
    [older, olderGap, newer, newerGap] = [newer, newerGap, x, gap(x)];
    if (newerGap > 0 === gapA > 0) [a, gapA] = [x, newerGap];
    else [b, gapB] = [x, newerGap];
  }
  return Math.abs(gapA) < Math.abs(gapB) ? a : b;
}

/** The largest eigenvalue of F − V: the rate at which later cases must be discounted for each case to make one. */
export function growthRateOf(matrix: NextGeneration): number {
  const gap = (rate: number): number => {
    try {
      return 1 / matrix.radius(rate) - 1;
    } catch (error) {
      // A large system is solved by iteration, which diverges where the discounted stays have no end.
      if (error instanceof ComputationError && rate < 0) return -1;
      throw error;
    }
  };
  const now = gap(0);
  if (Math.abs(now) < 1e-13) return 0;
  if (now > 0) return crossing(gap, -matrix.transitions.largest(), 0);
  let high = matrix.infections.largest() || 1;
  while (gap(high) < 0 && high < Number.MAX_VALUE) high *= 2;
  return crossing(gap, 0, high);
}

export interface Critical {
  /** Where R0 = 1. Of several, the nearest to the present value. */
  value: number | null;
  /** On which side of that value R0 is below 1. */
  safe?: "above" | "below";
  /** Why there is no value, as a clause. */
  reason?: string;
}

const SCAN_STEPS = 32;
const SCAN_DOUBLINGS = 30;

function valuesToScan(present: number, range?: [number, number]): number[] {
  const doublings = Array.from(
    { length: 2 * SCAN_DOUBLINGS + 1 },
    (_, i) => (present || 1) * 2 ** (i - SCAN_DOUBLINGS),
  );
  if (!range || !Number.isFinite(range[1] - range[0]))
    return [0, 1, ...doublings].filter((value) => !range || (value >= range[0] && value <= range[1]));
  const [low, high] = range;
  const even = Array.from({ length: SCAN_STEPS }, (_, i) => low + ((high - low) * i) / SCAN_STEPS);
  return [...even, high, ...[present, low + (high - low) * 1e-9].filter((value) => value > low && value < high)];
}

/** The value of a parameter or start value, within its range, at which R0 = 1. A group's members all take it. */
export function criticalValue(model: Model, name: string): Critical {
  const members = namesToSet(model, name);
  const { at, reason } = prepareR0(model, members);
  if (!at) return { value: null, reason };
  const present = new StartValues(model).get(members[0]);
  const { range } = model.parameters.find((parameter) => parameter.name === members[0]) ?? {};
  const gap = (value: number): number => at(members.map(() => value)) - 1;
  const values = [...new Set(valuesToScan(present, range))].sort((a, b) => a - b);
  const gaps = new Map<number, number>();
  const gapAt = (value: number): number => gaps.get(value) ?? (gaps.set(value, gap(value)).get(value) as number);
  const distance = ([low, high]: number[]): number => Math.max(low - present, present - high, 0);
  const found = values
    .slice(1)
    .map((high, i) => [values[i], high])
    .sort((a, b) => distance(a) - distance(b))
    .find(([low, high]) => gapAt(low) * gapAt(high) <= 0 && gapAt(low) !== gapAt(high));
  if (found) {
    const value = Number(crossing(gap, found[0], found[1]).toPrecision(12));
    return { value, safe: gapAt(found[1]) < gapAt(found[0]) ? "above" : "below" };
  }
  const known = [...gaps.values()].filter((value) => !Number.isNaN(value));
  if (known.length === 0) return { value: null, reason: `no value of ${name} gives an R0` };
  if (Math.max(...known) - Math.min(...known) < 1e-9) return { value: null, reason: `R0 does not depend on ${name}` };
  const span = range ? `from ${formatNumber(range[0])} to ${formatNumber(range[1])}` : "that was tried";
  return { value: null, reason: `R0 stays ${known[0] > 0 ? "above" : "below"} 1 for every ${name} ${span}` };
}
