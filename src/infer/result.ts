import type { SamplingMethod } from "../chance/methods.js";
import type { Model } from "../model/model.js";
import type { Mixing } from "./diagnostics.js";
import type { Sampler, Scenario } from "./options.js";

export interface Marginal extends Mixing {
  mean: number;
  sd: number;
  median: number;
  /** The central 95% interval. */
  low: number;
  high: number;
  /** The Monte Carlo standard error of the mean. */
  mcse: number;
}

/** How the draws were made. */
export interface SamplingReport {
  sampler: Sampler;
  chains: number;
  /** For each chain: draws kept, steps for each of them, and steps before the first. */
  draws: number;
  thin: number;
  warmUp: number;
  /** The mean chance of accepting a move. */
  acceptance: number;
  divergences: number;
  /** With chance: the method, its particles, and the variance of the log-likelihood that they give. */
  method?: SamplingMethod;
  particles?: number;
  variance?: number;
}

/** By time: the mean, and the quantiles by share, such as "0.5". */
export interface Band {
  mean: number[];
  quantiles: Record<string, number[]>;
}

export interface PredictedSeries extends Band {
  /** For an `observe` line: its column, the column's values (NaN where there are none), and its mean before observation noise. */
  column?: string;
  observed?: number[];
  expected?: Band;
}

/** Means over the held-out values of one series. The weighted interval score is the sum of its three parts. */
export interface Score {
  count: number;
  wis: number;
  dispersion: number;
  overprediction: number;
  underprediction: number;
  /** Of the median. */
  absoluteError: number;
  /** By the interval's share, such as "0.95": the share of the values inside it. */
  coverage: Record<string, number>;
}

/** Posterior predictions over the data and beyond. */
export interface Forecast {
  time: number[];
  dates?: string[];
  /** The place in `time` of the last row that was used. */
  origin: number;
  series: Record<string, PredictedSeries>;
  /** Up to the origin, they are as `series`. */
  scenarios: Record<string, { set: Scenario; series: Record<string, PredictedSeries> }>;
  scores?: Record<string, Score>;
}

/** Plain data. */
export interface Inference {
  /** With the calendar that the data gave it. */
  model: Model;
  /** The sampled names. The rest of `posterior` are derived from them. */
  estimated: string[];
  posterior: Record<string, Marginal>;
  /** False where the chains cannot be trusted; the warnings then say why. */
  converged: boolean;
  sampling: SamplingReport;
  /** By name, chain after chain. */
  draws: Record<string, Float64Array>;
  /** Of each draw's coordinates, up to a constant. */
  logDensity: Float64Array;
  forecast?: Forecast;
  seed: number;
  /** Choices that were made for the user. */
  notes: string[];
  warnings: string[];
}
