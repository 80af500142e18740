import { InputError } from "../../base/errors.js";
import { checkResultSize } from "../../base/limits.js";
import { tidyDecimal } from "../../base/numbers.js";
import { Random } from "../../kernel/random/random.js";
import { SOBOL_DIMENSIONS, sobolCoordinate } from "./sobol-sequence.js";

export interface Range {
  from: number;
  to: number;
  /** How many values a grid takes, with both ends; by default, 21. */
  count?: number;
  /** Even in the logarithm. */
  log?: boolean;
}

/** The values that one name takes: a range, or a list. */
export type Variation = Range | readonly number[];

/** The points of a sweep, as plain data. */
export interface Design {
  /** In a grid, the last name changes fastest. `saltelli` takes two Sobol points and their mixtures for each sample. */
  kind: "grid" | "lhs" | "sobol" | "saltelli";
  names: string[];
  variations: Variation[];
  /** Unless it is a grid. */
  samples: number;
  seed: number;
}

const DEFAULT_COUNT = 21;
const MOST_POINTS = 2 ** 31 - 1;
/** The design takes random streams that no run does. */
const FIRST_STREAM = 2 ** 52;

export function isList(variation: Variation): variation is readonly number[] {
  return !("from" in variation);
}

export function countOf(variation: Variation): number {
  return isList(variation) ? variation.length : (variation.count ?? DEFAULT_COUNT);
}

export function pointCount({ kind, variations, samples }: Design): number {
  if (kind === "grid") return variations.reduce((count, variation) => count * countOf(variation), 1);
  return kind === "saltelli" ? samples * (variations.length + 2) : samples;
}

function checkVariation(name: string, variation: Variation, isGrid: boolean): void {
  const values = isList(variation) ? variation : [variation.from, variation.to];
  if (values.length === 0) throw new InputError(`${name} has no values to take`);
  for (const value of values)
    if (!Number.isFinite(value)) throw new InputError(`${name} cannot take the value ${value}`);
  if (isList(variation)) return;
  const { from, to, count, log } = variation;
  if (log && !(from > 0 && to > 0))
    throw new InputError(`a logarithmic range needs positive ends, but ${name} goes from ${from} to ${to}`);
  if (count === undefined) return;
  if (!isGrid)
    throw new InputError({
      message: `${name} has a count, which only a grid uses`,
      mend: "Leave it out, and give the number of samples.",
    });
  if (!Number.isInteger(count) || count < 1)
    throw new InputError({
      message: `${name} cannot take ${count} values`,
      mend: "A range is FROM:TO:COUNT; the third number is not a step.",
    });
}

export function checkDesign(design: Design): void {
  const { kind, names, variations, samples } = design;
  for (const [i, name] of names.entries()) checkVariation(name, variations[i], kind === "grid");
  if (kind !== "grid" && !(Number.isInteger(samples) && samples >= 2))
    throw new InputError(`the number of samples must be a whole number of at least 2, not ${samples}`);
  const most = kind === "saltelli" ? SOBOL_DIMENSIONS / 2 : SOBOL_DIMENSIONS;
  if ((kind === "sobol" || kind === "saltelli") && names.length > most)
    throw new InputError(`Sobol points serve at most ${most} names here, not ${names.length}`);
  if (pointCount(design) > MOST_POINTS)
    throw new InputError({
      message: `the sweep would have ${pointCount(design).toLocaleString("en-US")} points; the limit is 2 billion`,
      mend: "Take fewer values, or a sample.",
    });
  if (kind === "lhs") checkResultSize(samples * names.length, "Take Sobol samples, which need no memory.");
}

/** The value at a share of the way, from 0 up to 1. A list gives each of its values an equal share. */
function along(variation: Variation): (share: number) => number {
  if (isList(variation)) return (share) => variation[Math.floor(share * variation.length)];
  const { from, to, log } = variation;
  return log ? (share) => from * (to / from) ** share : (share) => from + share * (to - from);
}

/** A grid's values by their place, as the decimals that a person expects. */
export function gridValues(variation: Variation): (place: number) => number {
  if (isList(variation)) return (place) => variation[place];
  const { from, to, log } = variation;
  const [last, at, scale] = [countOf(variation) - 1, along(variation), Math.max(Math.abs(from), Math.abs(to))];
  // Where this power of ten is exact, dividing by it tidies a value far sooner than printing it does.
  const unit = Number(`1e${14 - Math.floor(Math.log10(scale))}`);
  const isQuick = !log && unit >= 1 && unit <= 1e22;
  return (place) => {
    if (place === 0 || place === last) return place === 0 ? from : to;
    const value = at(place / last);
    return isQuick ? Math.round(value * unit) / unit + 0 : tidyDecimal(value, log ? 10 * value : scale);
  };
}

/** One random share in each of so many equal parts, in random order. */
function strata(count: number, random: Random): Float64Array {
  const shares = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    const other = Math.floor(random.uniform() * (i + 1));
    shares[i] = shares[other];
    shares[other] = Math.min((i + random.uniform()) / count, 1 - Number.EPSILON);
  }
  return shares;
}

/** The value of the j-th name at each point. */
export function coordinate(design: Design, j: number): (point: number) => number {
  const { kind, variations, samples, seed } = design;
  const variation = variations[j];
  if (kind === "grid") {
    const [values, count] = [gridValues(variation), countOf(variation)];
    const stride = pointCount({ ...design, variations: variations.slice(j + 1) });
    return (point) => values(Math.floor(point / stride) % count);
  }
  const [at, random] = [along(variation), new Random(seed, FIRST_STREAM + j)];
  if (kind === "lhs") {
    const shares = strata(samples, random);
    return (point) => at(shares[point]);
  }
  const sobol = (dimension: number): ((index: number) => number) =>
    sobolCoordinate(dimension, Math.floor(random.uniform() * 2 ** 32));
  const first = sobol(j);
  if (kind === "sobol") return (point) => at(first(point));
  // Each sample is A, then B, then A with each name in turn taken from B.
  const [second, size] = [sobol(variations.length + j), variations.length + 2];
  return (point) => at((point % size === 1 || point % size === j + 2 ? second : first)(Math.floor(point / size)));
}
