import type { Cell } from "../base/csv.js";
import { dayOfIsoDate, isoDateOfDay } from "../base/dates.js";
import { someRows, textTable } from "../base/text-table.js";
import type { Forecast, PredictedSeries, Score } from "../infer/result.js";
import { HUB_LEVELS } from "../infer/scores.js";

export const UNCHANGED = "baseline";
const SHOWN_LEVELS = [0.025, 0.25, 0.5, 0.75, 0.975];
const MOST_ROWS = 15;
const MOST_TABLES = 12;

function everyScenario({ series, scenarios }: Forecast): [string, Record<string, PredictedSeries>][] {
  return [
    [UNCHANGED, series],
    ...Object.entries(scenarios).map(([name, one]): [string, typeof series] => [name, one.series]),
  ];
}

export interface HubOptions {
  location?: string;
  /** The rows are weeks, dated by their first days. Hubs date a week by its last. */
  weekly?: boolean;
}

/** The quantiles after the origin, in the hubverse's long layout. `horizon` counts rows. */
export function* hubRows(forecast: Forecast, { location, weekly }: HubOptions = {}): Generator<Cell[]> {
  const { time, dates, origin } = forecast;
  const when = (row: number): Cell =>
    dates ? isoDateOfDay((dayOfIsoDate(dates[row]) as number) + (weekly ? 6 : 0)) : time[row];
  const hasScenarios = Object.keys(forecast.scenarios).length > 0;
  const optional = (place: Cell, scenario: Cell): Cell[] => [
    ...(location === undefined ? [] : [place]),
    ...(hasScenarios ? [scenario] : []),
  ];
  const unit = dates ? "date" : "time";
  yield [
    `reference_${unit}`,
    "target",
    "horizon",
    `target_end_${unit}`,
    ...optional("location", "scenario_id"),
    "output_type",
    "output_type_id",
    "value",
  ];
  for (const [scenario, series] of everyScenario(forecast)) {
    for (const [target, { quantiles }] of Object.entries(series)) {
      for (let row = origin + 1; row < time.length; row++) {
        const task = [when(origin), target, row - origin, when(row), ...optional(location, scenario)];
        for (const level of HUB_LEVELS) yield [...task, "quantile", level, quantiles[level][row]];
      }
    }
  }
}

function bandTable(
  { time, dates, origin, scores }: Forecast,
  { quantiles, observed }: PredictedSeries,
  isUnchanged: boolean,
): string {
  const held = scores && isUnchanged ? observed : undefined;
  const rows = someRows(time.length - origin - 1, MOST_ROWS).map((ahead) => {
    const row = origin + 1 + ahead;
    return [
      dates?.[row] ?? time[row],
      ...SHOWN_LEVELS.map((level) => quantiles[level][row]),
      ...(held ? [held[row]] : []),
    ];
  });
  return textTable(
    [[dates ? "date" : "time", "2.5%", "25%", "median", "75%", "97.5%", ...(held ? ["held out"] : [])], ...rows],
    4,
  );
}

export function scoreRows(scores: Record<string, Score>): Cell[][] {
  const inside = ({ coverage, count }: Score, share: number): string =>
    `${Math.round(coverage[share] * count)} of ${count}`;
  return [
    ["", "WIS", "dispersion", "too high", "too low", "median's error", "in 50%", "in 95%"],
    ...Object.entries(scores).map(([name, one]) => [
      name,
      ...[one.wis, one.dispersion, one.overprediction, one.underprediction, one.absoluteError],
      ...[inside(one, 0.5), inside(one, 0.95)],
    ]),
  ];
}

/** A paragraph for each series in each scenario, and one for the back-test. None where nothing lies ahead. */
export function forecastText(forecast: Forecast): string[] {
  if (forecast.origin === forecast.time.length - 1) return [];
  const tables = everyScenario(forecast).flatMap(([scenario, series], i) =>
    Object.entries(series).map(
      ([name, one]) =>
        `Forecast of ${name}${i > 0 ? `, under ${scenario}` : ""}:\n${bandTable(forecast, one, i === 0)}`,
    ),
  );
  const shown =
    tables.length > MOST_TABLES
      ? [...tables.slice(0, MOST_TABLES), "--hub FILE and --format json give the other forecasts."]
      : tables;
  return forecast.scores
    ? [...shown, `Back-test (a lower weighted interval score is better):\n${textTable(scoreRows(forecast.scores), 3)}`]
    : shown;
}
