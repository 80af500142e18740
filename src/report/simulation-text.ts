import type { Cell } from "../base/csv.js";
import { formatNumber } from "../base/numbers.js";
import { listNames } from "../base/suggest.js";
import { someRows, textTable } from "../base/text-table.js";
import type { OutcomeSummary, Simulation } from "../chance/simulate.js";
import type { SeriesSummary } from "../chance/summary.js";
import { defaultSeries } from "../charts/series.js";
import type { Model } from "../model/model.js";

const MOST_SERIES_SHOWN = 5;

export const percent = (share: number): string => `${formatNumber(100 * share, 4)}%`;

/** The shares in rising order, which an object's keys are not where 0 or 1 is among them. */
const sharesOf = (quantiles: object): string[] => Object.keys(quantiles).sort((a, b) => Number(a) - Number(b));

/** The header, then a row for each time and series. */
export function* summaryRows({ time, dates, mean, sd, quantiles }: SeriesSummary): Generator<Cell[]> {
  const shares = sharesOf(quantiles);
  yield ["time", ...(dates ? ["date"] : []), "series", "mean", "sd", ...shares.map((share) => `q${share}`)];
  const names = Object.keys(mean);
  for (const [row, at] of time.entries()) {
    for (const name of names)
      yield [
        at,
        ...(dates ? [dates[row]] : []),
        name,
        mean[name][row],
        sd[name][row],
        ...shares.map((share) => quantiles[share][name][row]),
      ];
  }
}

/** A compact table of the means, each with its outermost quantiles; for a single run, of its values. */
export function seriesText(model: Model, summary: SeriesSummary, isChosen: boolean, isSingle = false): string {
  const { time, dates, mean, quantiles } = summary;
  const all = Object.keys(mean);
  const names = isChosen
    ? all
    : defaultSeries(model)
        .filter((name) => Object.hasOwn(mean, name))
        .slice(0, MOST_SERIES_SHOWN);
  const shares = sharesOf(quantiles);
  const ends = isSingle || shares.length < 2 ? [] : [shares[0], shares[shares.length - 1]];
  const cells = (name: string, row: number): Cell[] => {
    const range = ends.map((share) => formatNumber(quantiles[share][name][row], 4)).join(" to ");
    return ends.length > 0 ? [mean[name][row], Number.isNaN(mean[name][row]) ? "" : `(${range})`] : [mean[name][row]];
  };
  const rows = someRows(time.length);
  const table = textTable(
    [
      ["time", ...(dates ? ["date"] : []), ...names.flatMap((name) => (ends.length > 0 ? [name, ""] : [name]))],
      ...rows.map((row) => [time[row], ...(dates ? [dates[row]] : []), ...names.flatMap((name) => cells(name, row))]),
    ],
    isSingle ? 6 : 4,
  );
  const shown = new Set(names);
  const hidden = all.filter((name) => !shown.has(name));
  const leftOut = [
    ...(rows.length < time.length ? [`${time.length - rows.length} rows`] : []),
    ...(hidden.length > 0 ? [listNames(hidden, 3)] : []),
  ];
  const heading =
    ends.length > 0 ? `Means, with the range from ${ends.map((share) => percent(Number(share))).join(" to ")}:\n` : "";
  return (
    heading + table + (leftOut.length > 0 ? `\n\nNot shown: ${leftOut.join("; ")}. --format csv gives everything.` : "")
  );
}

export function outcomesText(
  outcomes: [label: string, summary: Omit<OutcomeSummary, "quantileError"> | undefined][],
  isSingle = false,
): string {
  const known = outcomes.flatMap(([label, summary]) => (summary ? [{ label, ...summary }] : []));
  if (isSingle)
    return textTable(
      known.map(({ label, mean }) => [label, mean]),
      4,
    );
  const shares = sharesOf(known[0].quantiles);
  const rows = known.map(({ label, mean, sd, quantiles }) => [
    label,
    mean,
    sd,
    ...shares.map((share) => quantiles[share]),
  ]);
  return textTable([["", "mean", "sd", ...shares.map((share) => percent(Number(share)))], ...rows], 4);
}

export function describeRuns({ runs, method, dt, seed }: Pick<Simulation, "runs" | "method" | "dt" | "seed">): string {
  return `${runs.toLocaleString("en-US")} ${method} ${runs === 1 ? "run" : "runs"}${dt ? ` in steps of ${formatNumber(dt, 4)}` : ""}, seed ${seed}`;
}

export function simulationText(model: Model, result: Simulation, isChosen: boolean): string {
  const { runs, outcomes, quantileError } = result;
  const parts = [`${model.title ?? model.name}\n${describeRuns(result)}`];
  if (outcomes) {
    const { peak, peakTime, finalSize, duration, ended } = outcomes;
    const table = outcomesText(
      [
        ["Peak infected", peak],
        ["Peak time", peakTime],
        ["New infections", finalSize],
        ["Duration", duration],
      ],
      runs === 1,
    );
    const going = runs === 1 ? "Some are" : `In ${percent(1 - ended)} of the runs some are`;
    parts.push(table + (ended < 1 ? `\n${going} still infected at the end, which cuts the duration short.` : ""));
  }
  parts.push(seriesText(model, result, isChosen, runs === 1));
  const [name, error] = Object.entries(quantileError).reduce((a, b) => (b[1] > a[1] ? b : a), ["", 0]);
  if (error > 0)
    parts.push(`Quantiles come from histograms, and are off by at most ${formatNumber(error, 2)} (in ${name}).`);
  return parts.join("\n\n");
}
