import { InputError } from "../base/errors.js";
import { checkResultSize, LIMITS } from "../base/limits.js";
import { listNames } from "../base/suggest.js";
import { thisThread, type WorkOptions } from "../base/work.js";
import { MOST_BINS } from "../kernel/chance/histogram.js";
import { chosenSeed } from "../kernel/random/random.js";
import { contagion } from "../model/infected.js";
import type { Model } from "../model/model.js";
import { configure, type ModelSettings } from "../model/settings.js";
import { datesAt, outputCount, outputTimes } from "../model/time.js";
import { OUTCOMES, runsAPiece } from "./ensemble.js";
import { checkedMethod, type MethodOptions, type SamplingMethod } from "./methods.js";
import { checkedPopulation } from "./people.js";
import task, { type SimulationJob, type SimulationPiece } from "./simulate.task.js";
import { mergeDigest, Spread } from "./spread.js";
import { type BySeries, checkedQuantiles, checkedSeries, type SeriesSummary } from "./summary.js";
import type { Outcome } from "./swarm.js";

export interface SimulateOptions extends ModelSettings, MethodOptions, WorkOptions {
  /** By default, 1000. */
  runs?: number;
  /** By default, one is chosen. */
  seed?: number;
  /** The number of the first run; by default, 1. With `runs: 1`, it replays that run of a larger job. */
  firstRun?: number;
  /** By default, all. */
  series?: readonly string[];
  quantiles?: readonly number[];
  /** How many paths, from the first, the result keeps; by default, none. */
  keepPaths?: number;
  /** Given every run's path, in order. Work waits for a promise that it returns. */
  onPath?(path: Path): void | Promise<void>;
  /** Likewise, what became of every run. */
  onOutcome?(outcome: Outcome & { run: number }): void | Promise<void>;
}

export interface Path {
  run: number;
  series: BySeries;
}

export interface OutcomeSummary {
  mean: number;
  sd: number;
  quantiles: Record<string, number>;
  /** The most by which a quantile can be off. */
  quantileError: number;
}

export interface Simulation extends SeriesSummary {
  method: SamplingMethod;
  dt?: number;
  runs: number;
  seed: number;
  /** For each series, the most by which any of its quantiles can differ from that of the runs. Often 0. */
  quantileError: Record<string, number>;
  /** Where the model has infected compartments. */
  outcomes?: Record<"peak" | "peakTime" | "duration", OutcomeSummary> & {
    /** Where some flow infects. */
    finalSize?: OutcomeSummary & { values: number[]; shares: number[] };
    /** The share of the runs that have nobody infected at the end. */
    ended: number;
  };
  paths?: Path[];
}

const DEFAULT_RUNS = 1000;
const MOST_RUNS = 4e9;
/** Up to so many runs, every value is kept and quantiles are exact. */
const MOST_RUNS_KEPT = 1024;
const FEWEST_BINS = 64;
/** Values of paths in one piece. */
const MOST_SENT = 1e6;

function checkedCount(what: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new InputError(`${what} must be a whole number from ${least} to ${most}, not ${value}`);
}

function planJob(model: Model, options: SimulateOptions, shares: number): SimulationJob {
  const people = checkedPopulation(model);
  const { method, dt } = checkedMethod(model, options);
  const series = checkedSeries(model, options.series);
  const runs = checkedCount("the number of runs", options.runs ?? DEFAULT_RUNS, 1, MOST_RUNS);
  const kept = Math.min(runs, checkedCount("the number of paths kept", options.keepPaths ?? 0, 0, MOST_RUNS));
  const cells = outputCount(model.time) * series.length;
  checkResultSize(
    cells * (2 + shares + kept + Math.min(runs, FEWEST_BINS)),
    "Choose fewer with --series, or take a longer --step.",
  );
  const room = LIMITS.resultValues / Math.max(1, cells) - (2 + shares + kept);
  const size = runsAPiece(model, method === "exact" ? people : 0, runs, cells);
  return {
    model: { ...model, infected: contagion(model).infected },
    method,
    dt,
    series,
    seed: chosenSeed(options.seed),
    first: checkedCount("a run's number", options.firstRun ?? 1, 1, 2 ** 52) - 1,
    runs,
    runsAPiece: options.onPath ? Math.min(size, Math.ceil(MOST_SENT / cells)) : size,
    bins: runs <= Math.min(room, MOST_RUNS_KEPT) ? 0 : Math.min(MOST_BINS, 2 ** Math.floor(Math.log2(room))),
    paths: options.onPath ? runs : kept,
    sendsOutcomes: options.onOutcome !== undefined,
  };
}

function* pathsOf(
  { series }: SimulationJob,
  { paths }: SimulationPiece,
  rows: number,
  firstRun: number,
): Generator<Path> {
  for (let start = 0, run = firstRun; start < paths.length; start += rows * series.length, run++)
    yield {
      run,
      series: Object.fromEntries(
        series.map((name, i) => [name, paths.slice(start + i * rows, start + (i + 1) * rows)]),
      ),
    };
}

export function summariseSpread(spread: Spread, shares: readonly number[]): OutcomeSummary {
  const quantiles = Object.fromEntries(shares.map((share) => [share, spread.quantile(share)]));
  return { mean: spread.mean, sd: spread.sd, quantiles, quantileError: spread.error };
}

function summariseOutcomes(model: Model, spreads: Spread[], shares: number[], ended: number): Simulation["outcomes"] {
  const { infected, infections } = contagion(model);
  if (infected.length === 0) return undefined;
  const [peak, peakTime, finalSize, duration] = spreads.map((spread) => summariseSpread(spread, shares));
  const sizes = spreads[OUTCOMES.indexOf("finalSize")];
  const found = sizes.frequencies();
  const distribution = { values: found.map(([value]) => value), shares: found.map(([, runs]) => runs / sizes.runs) };
  return {
    peak,
    peakTime,
    finalSize: infections.length > 0 ? { ...finalSize, ...distribution } : undefined,
    duration,
    ended,
  };
}

/** A low guess, from an exact event for each person: enough to tell that a large job is worth other threads at once. */
function pieceMsOf({ model, method, runsAPiece: runs }: SimulationJob): number | undefined {
  return method === "exact" ? Math.min(100, runs * checkedPopulation(model) * 5e-6) : undefined;
}

/** Runs a model many times with chance, and summarises the runs in memory that does not grow with their number. */
export async function simulate(source: Model, options: SimulateOptions = {}): Promise<Simulation> {
  const shares = checkedQuantiles(options.quantiles);
  const job = planJob(configure(source, options), options, shares.length);
  const { model, series, runs, seed, method, dt } = job;
  const time = outputTimes(model.time);
  const cells = time.length * series.length;
  const spreads = Array.from({ length: cells + OUTCOMES.length }, () => new Spread(job.bins, runs));
  const [paths, warnings, pieces] = [[] as Path[], new Set<string>(), Math.ceil(runs / job.runsAPiece)];
  let ended = 0;
  const take = async (piece: SimulationPiece, index: number): Promise<void> => {
    const firstRun = job.first + index * job.runsAPiece + 1;
    mergeDigest(spreads, piece.digest);
    ended += piece.ended;
    for (const warning of piece.warnings) warnings.add(warning);
    for (const path of pathsOf(job, piece, time.length, firstRun)) {
      if (paths.length < (options.keepPaths ?? 0)) paths.push(path);
      await options.onPath?.(path);
    }
    for (let i = 0, { outcomes: all } = piece; all && i < all.peak.length; i++) {
      const outcome = {
        peak: all.peak[i],
        peakTime: all.peakTime[i],
        finalSize: all.finalSize[i],
        duration: all.duration[i],
      };
      await options.onOutcome?.({ run: firstRun + i, ...outcome, infected: all.infected[i] });
    }
    options.onProgress?.((index + 1) / pieces);
  };
  await (options.runner ?? thisThread).run({
    task,
    input: job,
    pieces,
    pieceMs: pieceMsOf(job),
    take,
    signal: options.signal,
  });

  const bySeries = (read: (spread: Spread) => number): BySeries =>
    Object.fromEntries(
      series.map((name, i) => [name, Float64Array.from(time, (_, row) => read(spreads[row * series.length + i]))]),
    );
  const [mean, errors] = [bySeries((spread) => spread.mean), bySeries((spread) => spread.error)];
  const gaps = series.filter((name) => mean[name].some(Number.isNaN));
  if (gaps.length > 0)
    warnings.add(`${listNames(gaps)} had no finite value in some runs, and is left blank at those times`);
  return {
    time,
    dates: datesAt(model, time),
    method,
    dt,
    runs,
    seed,
    mean,
    sd: bySeries((spread) => spread.sd),
    quantiles: Object.fromEntries(shares.map((share) => [share, bySeries((spread) => spread.quantile(share))])),
    quantileError: Object.fromEntries(series.map((name) => [name, errors[name].reduce((a, b) => Math.max(a, b))])),
    outcomes: summariseOutcomes(model, spreads.slice(cells), shares, ended / runs),
    paths: options.keepPaths ? paths : undefined,
    warnings: [...warnings],
  };
}
