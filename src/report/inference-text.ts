import type { Cell } from "../base/csv.js";
import { formatNumber } from "../base/numbers.js";
import { someRows, textTable } from "../base/text-table.js";
import type { FilterResult } from "../infer/likelihood.js";
import type { Inference, SamplingReport } from "../infer/result.js";
import { type Block, columns, plainBlocks } from "./blocks.js";
import { forecastText } from "./forecast-text.js";

const COLUMNS = ["mean", "sd", "median", "low", "high", "mcse", "rhat", "ess", "essTail"] as const;

export function posteriorRows({ posterior }: Inference): Cell[][] {
  return [
    ["name", ...COLUMNS],
    ...Object.entries(posterior).map(([name, one]) => [name, ...COLUMNS.map((key) => one[key])]),
  ];
}

/** Every draw, in the layout of a draws_df in R's posterior package. */
export function* drawRows({ draws, logDensity, sampling }: Inference): Generator<Cell[]> {
  const values = Object.values(draws);
  yield [".chain", ".iteration", ".draw", ...Object.keys(draws), "lp__"];
  for (let i = 0; i < logDensity.length; i++)
    yield [
      Math.floor(i / sampling.draws) + 1,
      (i % sampling.draws) + 1,
      i + 1,
      ...values.map((column) => column[i]),
      logDensity[i],
    ];
}

export function describeSampling({
  sampler,
  chains,
  draws,
  thin,
  warmUp,
  method,
  particles,
  variance,
}: SamplingReport): string {
  const name = method ? `Particle MCMC (${method})` : sampler === "nuts" ? "NUTS" : "Adaptive Metropolis";
  const kept = `${chains} ${chains === 1 ? "chain" : "chains"} of ${draws} draws${thin > 1 ? `, ${thin} steps apart` : ""}`;
  const filter =
    variance === undefined
      ? ""
      : `\n${particles} particles give the log-likelihood a variance of ${formatNumber(variance, 2)}.`;
  return `${name}: ${kept}, after ${warmUp} steps of warm-up.${filter}`;
}

export function describeConvergence({ converged }: Inference): string {
  return converged
    ? "The chains agree, and have enough effective draws."
    : "DO NOT TRUST these figures: the chains have not converged. Look at the warnings and the trace and pair plots.";
}

/** For people; `posteriorRows` is for programs. */
export function posteriorTable({ posterior }: Inference): Block {
  const rows = Object.entries(posterior).map(([name, one]) => [
    name,
    ...[one.mean, one.sd, one.low, one.median, one.high],
    one.rhat.toFixed(3),
    ...[one.ess, one.essTail].map(Math.round),
  ]);
  return columns([["", "mean", "sd", "2.5%", "median", "97.5%", "R-hat", "bulk ESS", "tail ESS"], ...rows], 4);
}

export function inferenceText(result: Inference): string {
  const parts = [posteriorTable(result), `${describeSampling(result.sampling)}\n${describeConvergence(result)}`];
  return plainBlocks([...parts, ...(result.forecast ? forecastText(result.forecast) : [])]);
}

const BAND = ["mean", "low", "median", "high"] as const;

export function filterRows({ time, dates, conditional, ess, filtered }: FilterResult): Cell[][] {
  const states = Object.entries(filtered).flatMap(([name, one]) =>
    BAND.map((key) => ({ name: `${name} ${key}`, values: one[key] })),
  );
  return [
    ["time", ...(dates ? ["date"] : []), "logLikelihood", "ess", ...states.map(({ name }) => name)],
    ...time.map((moment, row) => [
      moment,
      ...(dates ? [dates[row]] : []),
      conditional[row],
      ess[row],
      ...states.map(({ values }) => values[row]),
    ]),
  ];
}

const MOST_STATES_SHOWN = 8;

export function filterText(result: FilterResult): string {
  const { time, dates, conditional, ess, filtered, logLikelihood, se, replicates, particles, method, dt } = result;
  const worst = ess.indexOf(ess.reduce((a, b) => Math.min(a, b)));
  const states = Object.entries(filtered).slice(0, MOST_STATES_SHOWN);
  const rows = someRows(time.length).map((row) => [
    dates?.[row] ?? time[row],
    conditional[row],
    Math.round(ess[row]),
    ...states.map(([, { mean }]) => mean[row]),
  ]);
  const filters = replicates.length === 1 ? "One filter" : `The mean of ${replicates.length} filters`;
  return [
    textTable(
      [[dates ? "date" : "time", "log-likelihood", "ESS", ...states.map(([name]) => `mean ${name}`)], ...rows],
      4,
    ),
    "",
    `Log-likelihood: ${logLikelihood.toFixed(3)}${Number.isNaN(se) ? "" : `, with a Monte Carlo error of ${formatNumber(se, 2)}`}`,
    `${filters} of ${particles} particles, by the ${method} method${dt ? ` with steps of ${formatNumber(dt, 4)}` : ""}.`,
    `The effective sample size is least, ${Math.round(ess[worst])}, at ${dates?.[worst] ?? `t = ${formatNumber(time[worst])}`}.`,
  ].join("\n");
}
