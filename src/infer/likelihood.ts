import { ComputationError } from "../base/errors.js";
import { checkResultSize } from "../base/limits.js";
import { formatNumber } from "../base/numbers.js";
import { drawnQuantile, logMeanExp, meanOf, varianceOf } from "../base/statistics.js";
import { thisThread, type WorkOptions } from "../base/work.js";
import { checkedMethod, type MethodOptions, type SamplingMethod } from "../chance/methods.js";
import { checkedSeries } from "../chance/summary.js";
import { type AlignOptions, describeMoment } from "../fit/align.js";
import type { Observed } from "../fit/likelihood.js";
import { chosenSeed } from "../kernel/random/random.js";
import { baseName, type Model, seriesNames } from "../model/model.js";
import { datesAt } from "../model/time.js";
import type { Table } from "../table/table.js";
import filtersTask, { type FilterPiece } from "./filters.task.js";
import { observedData } from "./observed.js";
import { checkCount, MOST_PARTICLES } from "./options.js";

export interface LikelihoodOptions extends AlignOptions, MethodOptions, WorkOptions {
  /** In each filter; 2,000 by default. */
  particles?: number;
  /** Independent filters, whose likelihoods are averaged and whose scatter gives the error: by default 10, or down to 4 of the largest. */
  replicates?: number;
  /** Whose filtered states to give; by default the compartments, as totals where they have groups. */
  series?: readonly string[];
  seed?: number;
}

/** By row, given the data up to that row. `low` to `high` is the central 95%. */
export type FilteredSeries = Record<"mean" | "low" | "median" | "high", number[]>;

export interface FilterResult {
  /** With the calendar that the data gave it. */
  model: Model;
  /** The log of the filters' mean likelihood, with all constants. */
  logLikelihood: number;
  /** Its Monte Carlo standard error, by the jackknife; NaN for a single filter. */
  se: number;
  /** Each filter's own; −Infinity where all its particles failed. */
  replicates: number[];
  particles: number;
  method: SamplingMethod;
  dt?: number;
  seed: number;
  time: number[];
  dates?: string[];
  /** By row: the log-likelihood given the rows before, and a filter's mean effective sample size. */
  conditional: number[];
  ess: number[];
  filtered: Record<string, FilteredSeries>;
  notes: string[];
  warnings: string[];
}

const MOST_SAMPLED = 4000;
const FEW_PARTICLES = 10;
/** Beyond this scatter one filter outweighs the rest, and the error is understated. */
const WIDE_SCATTER = 2;

function usualSeries(model: Model): string[] {
  const all = new Set(seriesNames(model));
  return [...new Set(model.compartments.map(({ name }) => (all.has(baseName(name)) ? baseName(name) : name)))];
}

function jackknifeError(logs: readonly number[]): number {
  if (logs.length < 2) return Number.NaN;
  const others = logs.map((_, i) => logMeanExp(logs.toSpliced(i, 1)));
  return others.every(Number.isFinite)
    ? (logs.length - 1) * Math.sqrt(varianceOf(others) / logs.length)
    : Number.POSITIVE_INFINITY;
}

/** Each filter's log-likelihood up to and with each row. */
function runningTotals({ logLikelihoods }: FilterPiece, rows: number): number[] {
  let total = 0;
  return Array.from({ length: rows }, (_, row) => (total += logLikelihoods[row] ?? Number.NEGATIVE_INFINITY));
}

function filteredSeries(alive: FilterPiece[][], rows: number[], index: number): FilteredSeries {
  const sorted = rows.map((row) =>
    Float64Array.from(alive[row].flatMap(({ samples }) => [...samples[row][index]])).sort(),
  );
  const [low, median, high] = [0.025, 0.5, 0.975].map((share) => sorted.map((values) => drawnQuantile(values, share)));
  return { mean: rows.map((row) => meanOf(alive[row].map(({ means }) => means[row][index]))), low, median, high };
}

function cautions(data: Observed, pieces: FilterPiece[], totals: number[], ess: number[]): string[] {
  const found = [...new Set(pieces.flatMap(({ warnings }) => warnings))];
  const failed = pieces.filter(({ failure }) => failure);
  if (failed.length > 0)
    found.push(
      `${failed.length} of ${pieces.length} filters failed, and count as a likelihood of 0: ${failed[0].failure}`,
    );
  const worst = ess.indexOf(ess.reduce((a, b) => Math.min(a, b)));
  if (ess[worst] < FEW_PARTICLES) {
    const where = `${describeMoment(data.model, data.times[worst])} (${data.file}, line ${data.lines[worst]})`;
    found.push(
      `only ${formatNumber(ess[worst], 2)} particles count at ${where}: the model finds that value surprising, or needs more --particles`,
    );
  }
  const scatter = Math.sqrt(varianceOf(totals.filter(Number.isFinite)));
  if (scatter > WIDE_SCATTER)
    found.push(
      `the filters scatter by ${formatNumber(scatter, 2)}, so the log-likelihood is probably too low and its error too small; give more --particles`,
    );
  return found;
}

/** The likelihood of a table under a model with chance, at the model's own values, by bootstrap particle filters. */
export async function likelihood(source: Model, table: Table, options: LikelihoodOptions = {}): Promise<FilterResult> {
  const { particles = 2000, replicates = Math.max(4, Math.min(10, Math.floor(200_000 / particles))) } = options;
  checkCount("particles", particles, 1, MOST_PARTICLES);
  checkCount("replicates", replicates, 1, 10_000);
  const data = observedData(source, table, options);
  const { model, times, notes, warnings } = data;
  const [seed, method, series] = [
    chosenSeed(options.seed),
    checkedMethod(model, options),
    checkedSeries(model, options.series ?? usualSeries(model)),
  ];
  const sampled = Math.min(particles, Math.ceil(MOST_SAMPLED / replicates));
  checkResultSize(times.length * series.length * sampled * replicates, "Choose fewer --series.");
  const pieces: FilterPiece[] = [];
  await (options.runner ?? thisThread).run({
    task: filtersTask,
    input: { data, ...method, particles, seed, series, sampled },
    pieces: replicates,
    take(piece) {
      pieces.push(piece);
      options.onProgress?.(pieces.length / replicates);
    },
    signal: options.signal,
  });
  const alive = times.map((_, row) => pieces.filter(({ ess }) => row < ess.length));
  if (alive[times.length - 1].length === 0) {
    const farthest = pieces.reduce((a, b) => (b.ess.length > a.ess.length ? b : a));
    throw new ComputationError(
      `${farthest.failure}. Check that value, or try other parameters, a wider observe line or more --particles.`,
    );
  }
  const totals = pieces.map((piece) => runningTotals(piece, times.length));
  const pooled = times.map((_, row) => logMeanExp(totals.map((one) => one[row])));
  const finals = totals.map((one) => one[times.length - 1]);
  const ess = alive.map((some, row) => meanOf(some.map((piece) => piece.ess[row])));
  // A first time that only opens the first row's interval is no row.
  const rows = [...times.keys()].filter((row) => data.lines[row] > 0);
  const time = rows.map((row) => times[row]);
  return {
    model,
    logLikelihood: pooled[times.length - 1],
    se: jackknifeError(finals),
    replicates: finals,
    particles,
    ...method,
    seed,
    time,
    dates: datesAt(model, time),
    conditional: rows.map((row) => pooled[row] - (pooled[row - 1] ?? 0)),
    ess: rows.map((row) => ess[row]),
    filtered: Object.fromEntries(series.map((name, i) => [name, filteredSeries(alive, rows, i)])),
    notes,
    warnings: [...warnings, ...cautions(data, pieces, finals, ess)],
  };
}
