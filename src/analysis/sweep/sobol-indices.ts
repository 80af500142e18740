import { ComputationError, InputError } from "../../base/errors.js";
import { NORMAL_QUANTILE } from "../../base/numbers.js";
import { meanOf } from "../../base/statistics.js";
import type { Model } from "../../model/model.js";
import { collectSweep, planSweep, type SweepOptions } from "./sweep.js";

/** With a 95% interval. */
export interface Share {
  value: number;
  low: number;
  high: number;
}

export interface SobolIndex {
  /** The share of the measure's variance that the name explains alone. */
  first: Share;
  /** The share that it has any part in. */
  total: Share;
}

export interface SobolIndices {
  /** By measure, then by varied name. NaN where the measure does not vary. */
  indices: Record<string, Record<string, SobolIndex>>;
  samples: number;
  seed: number;
  warnings: string[];
}

/** Variation below this share of a measure's size is the solver's rounding. */
const NOISE = 1e-9;

/** A ratio of means. The interval, by the delta method, is for independent samples, which Sobol's points improve on. */
function ratio(parts: Float64Array, wholes: Float64Array): Share {
  const whole = meanOf(wholes);
  const value = meanOf(parts) / whole;
  const scatter = meanOf(parts.map((part, i) => (part - value * wholes[i]) ** 2));
  const margin = (NORMAL_QUANTILE * Math.sqrt(scatter / (parts.length - 1))) / whole;
  return { value, low: value - margin, high: value + margin };
}

/** Saltelli's estimator of the first-order index and Jansen's of the total, from the samples that start at `starts`. */
function indicesOf(values: Float64Array, starts: number[], count: number): SobolIndex[] {
  const column = (offset: number): Float64Array => Float64Array.from(starts, (start) => values[start + offset]);
  const [a, b] = [column(0), column(1)];
  const centre = (meanOf(a) + meanOf(b)) / 2;
  const squares = a.map((_, i) => ((a[i] - centre) ** 2 + (b[i] - centre) ** 2) / 2);
  if (meanOf(squares) <= (NOISE * centre) ** 2) squares.fill(Number.NaN);
  return Array.from({ length: count }, (_, j) => {
    const changes = column(j + 2).map((mixed, i) => mixed - a[i]);
    return {
      first: ratio(
        changes.map((change, i) => change * (b[i] - centre)),
        squares,
      ),
      total: ratio(
        changes.map((change) => change ** 2 / 2),
        squares,
      ),
    };
  });
}

/** How much of each measure's variance comes from each name, when all vary independently over their ranges. */
export async function sobolIndices(model: Model, options: Omit<SweepOptions, "sample">): Promise<SobolIndices> {
  const job = planSweep(model, options, "saltelli");
  const { names, samples, seed } = job.design;
  if (names.length === 0) throw new InputError("Sobol indices need some names to vary");
  const { values, warnings } = await collectSweep(job, options);
  const size = names.length + 2;
  const byMeasure = job.columns.map(({ label, place }) => {
    const column = values[job.header[place]];
    const starts = Array.from({ length: samples }, (_, sample) => sample * size).filter((start) =>
      column.subarray(start, start + size).every(Number.isFinite),
    );
    if (starts.length < 2) throw new ComputationError(`${label} has too few values for indices: ${warnings[0]}`);
    if (starts.length < samples)
      warnings.push(
        `the indices of ${label} leave out ${samples - starts.length} of ${samples} samples, and may be biased`,
      );
    const found = indicesOf(column, starts, names.length);
    if (Number.isNaN(found[0].total.value)) warnings.push(`${label} does not vary, so it has no indices`);
    return [label, Object.fromEntries(names.map((name, j) => [name, found[j]]))];
  });
  return { indices: Object.fromEntries(byMeasure), samples, seed, warnings };
}
