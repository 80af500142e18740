import { InputError } from "../base/errors.js";
import { checkResultSize } from "../base/limits.js";
import { formatNumber, tidyDecimal } from "../base/numbers.js";
import { checkedSeries } from "../chance/summary.js";
import { describeMoment } from "../fit/align.js";
import type { Observed } from "../fit/likelihood.js";
import type { Model } from "../model/model.js";
import { configure, withVaried } from "../model/settings.js";
import { outputStep, timeOfDate } from "../model/time.js";
import { firstRows, observedRows } from "./observed.js";
import { checkCount, type InferOptions, type Scenario } from "./options.js";
import type { Problem } from "./posterior.js";
import { withScenario } from "./scenario.js";

/** What is to be predicted. It is settled before sampling, so that a mistake in it costs no time. */
export interface Outlook {
  /** The problem, with its data going on without values over the times ahead. */
  problem: Problem;
  /** The last row that is used. */
  origin: number;
  /** By observed series and row, with the held-out values. */
  observed: number[][];
  series: string[];
  scenarios: { name: string; set: Scenario; model: Model }[];
}

export const FEWEST_PATHS = 500;
/** A scenario begins this share of an interval after the last observation, which must not see it. */
const INSTANT = 1e-9;

/** The data without their last so many observed rows. */
export function withoutLastRows(data: Observed, holdout?: number): Observed {
  if (holdout === undefined) return data;
  checkCount("holdout", holdout, 1, 1_000_000);
  const rows = observedRows(data);
  if (holdout < rows.length) return firstRows(data, rows[rows.length - holdout - 1] + 1);
  throw new InputError(`${holdout} rows cannot be held out: ${data.file} has only ${rows.length} with values`);
}

/** The median of the latest intervals. A forecast keeps it, so that its counts mean what the data's do. */
function usualInterval({ times, model }: Observed): number {
  const latest = [model.time.from, ...times].slice(-10);
  const gaps = latest
    .slice(1)
    .map((time, i) => time - latest[i])
    .slice(times.length > 1 ? 1 : 0)
    .filter((gap) => gap > 0);
  return gaps.sort((a, b) => a - b)[(gaps.length - 1) >> 1] ?? outputStep(model.time);
}

function endOf(model: Model, origin: number, forecast: number | string): number {
  if (typeof forecast === "string" && !model.calendar)
    throw new InputError({
      message: `the forecast runs to ${forecast}, but there is no calendar`,
      mend: "Give a length of time, or --calendar.",
    });
  const end =
    typeof forecast === "string" && model.calendar ? timeOfDate(model.calendar, forecast) : origin + Number(forecast);
  if (end >= origin && Number.isFinite(end)) return end;
  throw new InputError(
    `a forecast runs on from the last observation, ${describeMoment(model, origin)}, so it cannot be ${forecast}`,
  );
}

/** `all` is the data with their held-out rows. */
export function outlookOf(
  problem: Problem,
  all: Observed,
  options: InferOptions,
  notes: string[],
): Outlook | undefined {
  const { forecast, holdout, scenarios = {} } = options;
  const { data } = problem;
  const origin = data.times.length - 1;
  const [last, interval] = [all.times[all.times.length - 1], usualInterval(all)];
  const end = endOf(data.model, data.times[origin], forecast ?? 0);
  const ahead = Math.max(0, Math.ceil((end - last) / interval - 1e-9));
  if (Object.keys(scenarios).length > 0 && ahead === 0 && holdout === undefined)
    throw new InputError({
      message: "a scenario changes a forecast, and none is asked for",
      mend: "Give --forecast, with a length of time.",
    });
  if (forecast === undefined && holdout === undefined) return undefined;

  const series = checkedSeries(data.model, options.series ?? []).filter(
    (name) => !data.series.some((one) => one.name === name),
  );
  checkResultSize(
    (all.times.length + ahead) * (2 * data.series.length + series.length) * FEWEST_PATHS,
    "Take a shorter --forecast, or fewer series.",
  );
  const times = all.times.concat(Array.from({ length: ahead }, (_, i) => tidyDecimal(last + (i + 1) * interval)));
  if (ahead > 0 && times[times.length - 1] > end + 1e-9 * interval)
    notes.push(
      `The forecast keeps the data's interval of ${formatNumber(interval)}, so it ends at ${describeMoment(data.model, times[times.length - 1])}.`,
    );
  const padded = (values: readonly number[]): number[] => times.map((_, row) => values[row] ?? Number.NaN);
  const model = configure(data.model, { to: Math.max(data.model.time.to, times[times.length - 1]) });
  const varied = withVaried(
    model,
    problem.unknowns.map(({ name }) => name),
  );
  const change = data.times[origin] + Math.max(INSTANT * interval, 1e-13 * Math.abs(last));
  const unseen = data.series.map((one) => ({ ...one, observed: padded(one.observed) }));
  return {
    problem: { ...problem, data: { ...data, model, times, lines: all.lines, series: unseen } },
    origin,
    observed: all.series.map(({ observed }) => padded(observed)),
    series,
    scenarios: Object.entries(scenarios).map(([name, set]) => ({
      name,
      set,
      model: withScenario(varied, set, change),
    })),
  };
}
