import { InputError } from "../base/errors.js";
import { suggestName } from "../base/suggest.js";
import { type Model, seriesNames } from "../model/model.js";

export const DEFAULT_QUANTILES = [0.025, 0.25, 0.5, 0.75, 0.975];

/** A value for each output time, by series. */
export type BySeries = Record<string, Float64Array>;

/** How the series are spread over time, whether found from runs or from exact probabilities. */
export interface SeriesSummary {
  time: number[];
  /** Where the model has a calendar. */
  dates?: string[];
  mean: BySeries;
  sd: BySeries;
  /** By share, such as "0.5": the least value that at least this share of the runs do not exceed. */
  quantiles: Record<string, BySeries>;
  warnings: string[];
}

export function checkedQuantiles(shares: readonly number[] = DEFAULT_QUANTILES): number[] {
  const wrong = shares.find((share) => !(share >= 0 && share <= 1));
  if (wrong === undefined) return [...new Set(shares)].sort((a, b) => a - b);
  throw new InputError({ message: `a quantile must be from 0 to 1, not ${wrong}`, mend: "The median is 0.5." });
}

/** The series asked for; by default, all. */
export function checkedSeries(model: Model, asked?: readonly string[]): string[] {
  const all = seriesNames(model);
  const known = new Set(all);
  const wrong = asked?.find((name) => !known.has(name));
  if (wrong === undefined) return asked ? [...new Set(asked)] : all;
  throw new InputError({ message: `the model has no series called ${wrong}`, mend: suggestName(wrong, all) });
}
