import { checkResultSize } from "../../base/limits.js";
import type { WorkOptions } from "../../base/work.js";
import { contagion } from "../../model/infected.js";
import type { Model } from "../../model/model.js";
import { configure, type ModelSettings } from "../../model/settings.js";
import { datesAt, outputCount, outputTimes } from "../../model/time.js";
import { checkFlows } from "../people.js";
import { checkedQuantiles, checkedSeries, type SeriesSummary } from "../summary.js";
import type { Distribution } from "./distribution.js";
import { Evolution } from "./evolution.js";
import { countedFinalSize, infectionsSoFar, isCountFree } from "./final-size.js";
import { Rules } from "./rules.js";
import { SeriesTable } from "./series.js";
import { runSteps, type Steps, within } from "./steps.js";

export interface MasterOptions extends ModelSettings, Omit<WorkOptions, "runner"> {
  /** By default, all. */
  series?: readonly string[];
  quantiles?: readonly number[];
  /** Find the distribution of the final size even where that takes long, as it can with reinfection or births. */
  countInfections?: boolean;
}

export interface MasterSummary extends SeriesSummary {
  method: "master";
  /** The most states that were in play at once. */
  states: number;
  /** The probability of the states that were left out. No probability is too low by more. */
  lostMass: number;
  /** Flow counts and their sums: their sd and quantiles are NaN. */
  meanOnly: string[];
  /** Where the model has infected compartments. */
  outcomes?: {
    /** Infections, without those ill at the start. Where some flow infects. Only the mean, if counting takes too long. */
    finalSize?: Distribution | { mean: number };
    /** Until nobody is infected, or the end. Quantiles are output times. Not given where infection can come back. */
    duration?: Pick<Distribution, "mean" | "quantiles">;
    /** At each output time, the probability that nobody is infected: the distribution function of the duration. */
    extinct: Float64Array;
    /** The last of those. */
    ended: number;
  };
}

function chanceOfNoInfected({ chances, space }: Evolution): number {
  let total = 0;
  for (let state = 0; state < chances.length; state++) if (!space.ill[state]) total += chances[state];
  return Math.min(1, total);
}

function durationOf(
  evolution: Evolution,
  time: number[],
  extinct: Float64Array,
  shares: number[],
): Pick<Distribution, "mean" | "quantiles"> {
  const quantile = (share: number): number =>
    (time.at(extinct.findIndex((chance) => chance > 0 && chance >= share)) as number) - time[0];
  return { mean: evolution.illTime, quantiles: Object.fromEntries(shares.map((share) => [share, quantile(share)])) };
}

function* masterSteps(model: Model, options: MasterOptions): Steps<MasterSummary> {
  checkFlows(model);
  const [shares, series] = [checkedQuantiles(options.quantiles), checkedSeries(model, options.series)];
  checkResultSize(outputCount(model.time) * series.length * (2 + shares.length));
  const time = outputTimes(model.time);
  const { infected, infections } = contagion(model);
  const isFree = infections.length > 0 && isCountFree(model);
  const firstPart = isFree || infections.length === 0 ? 1 : 0.5;
  const evolution = new Evolution(new Rules(model, isFree ? Number.POSITIVE_INFINITY : 0));
  const table = new SeriesTable(evolution.rules, series, shares, time.length);
  const extinct = new Float64Array(time.length);
  let mean = 0;
  for (const [row, at] of time.entries()) {
    yield* within(evolution.advance(at), 0, firstPart);
    table.record(row, evolution);
    extinct[row] = chanceOfNoInfected(evolution);
    for (const flow of infections) mean += evolution.counts[flow];
    evolution.counts.fill(0);
  }
  let finalSize = isFree ? infectionsSoFar(evolution, shares) : undefined;
  if (firstPart < 1) finalSize = yield* within(countedFinalSize(model, shares, options.countInfections), firstPart, 1);
  const outcomes = {
    finalSize: infections.length > 0 ? (finalSize ?? { mean }) : undefined,
    duration: evolution.rekindles ? undefined : durationOf(evolution, time, extinct, shares),
    extinct,
    ended: extinct[time.length - 1],
  };
  return {
    time,
    dates: datesAt(model, time),
    method: "master",
    states: evolution.mostStates,
    lostMass: evolution.lost,
    ...table.summary,
    meanOnly: table.meanOnly,
    outcomes: infected.length > 0 ? outcomes : undefined,
    warnings: [...evolution.warnings, ...table.warnings],
  };
}

/** Solves the forward Kolmogorov equation: what `simulate` would give with endless exact runs. */
export async function masterSummary(model: Model, options: MasterOptions = {}): Promise<MasterSummary> {
  return runSteps(masterSteps(configure(model, options), options), options);
}
