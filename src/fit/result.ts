import type { Model } from "../model/model.js";
import type { Solution } from "../solve/solve.js";

/** A 95% profile-likelihood interval. An open end is one that the data do not set: it shows the bound, or infinity. */
export interface Interval {
  low: number;
  high: number;
  lowOpen: boolean;
  highOpen: boolean;
}

export interface Estimate extends Interval {
  value: number;
  /** Infinite where the data cannot tell the value, and NaN on a bound. */
  se: number;
  /** The bound that the value sits on, or the side on which it runs off without one. */
  bound?: "low" | "high";
}

/** The best fit with one value held, for a range of such values. */
export interface Profile {
  values: number[];
  /** The rise in −2 log-likelihood; for least squares, the rise in their sum over the residual variance. */
  deviance: number[];
  /** The deviance at the interval's ends. */
  threshold: number;
}

/** The fitted mean, with a pointwise 95% confidence band by the delta method. */
export interface Curve {
  time: number[];
  value: number[];
  low: number[];
  high: number[];
}

export interface FittedSeries {
  name: string;
  column: string;
  /** A `level` has a value at any moment, a `count` is since the row before, and a `total` is a running total. */
  kind: "level" | "count" | "total";
  /** Of the rows that were used. */
  time: number[];
  dates?: string[];
  observed: number[];
  fitted: number[];
  /** Observed less fitted. */
  residuals: number[];
  /** The residuals over their standard deviations. */
  standardized: number[];
  curve: Curve;
}

export interface Iterate {
  values: Record<string, number>;
  loss: number;
  /** The length of the loss's gradient in the search's coordinates. */
  gradient: number;
}

/** Plain data. What cannot be had is NaN. */
export interface FitResult {
  estimates: Record<string, Estimate>;
  /** The plain sum of squares for least squares; otherwise minus the log-likelihood. */
  loss: number;
  /** `observe` where the model's own lines gave the likelihood. */
  lossKind: "least-squares" | "poisson" | "negbin" | "observe";
  /** With all constants. For least squares, that of normal errors with the best variance. */
  logLikelihood: number;
  aic: number;
  /** How many values were compared. */
  observations: number;
  /** The residual standard deviation, for least squares. */
  sigma?: number;
  correlations: Record<string, Record<string, number>>;
  converged: boolean;
  iterations: number;
  starts: number;
  /** Of the fitted model, where it has them. */
  R0?: Estimate;
  peak?: Solution["peak"];
  finalSize?: number;
  series: FittedSeries[];
  profiles: Record<string, Profile>;
  trace?: Iterate[];
  /** With the estimates as its values, and the calendar and span that the data gave it. */
  model: Model;
  /** Choices that were made for the user. */
  notes: string[];
  warnings: string[];
}
