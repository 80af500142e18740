import type { Cell } from "../base/csv.js";
import { formatNumber } from "../base/numbers.js";
import { listNames } from "../base/suggest.js";
import { someRows, textTable } from "../base/text-table.js";
import { baseName, type Model } from "../model/model.js";
import { dateAt } from "../model/time.js";
import type { Distance, Solution } from "../solve/solve.js";

const MOST_COLUMNS = 8;
const MOST_EVENTS = 8;

/** A time for people to read, with its date where there is a calendar. */
export function describeTime({ calendar }: Model, time: number): string {
  return calendar ? `day ${formatNumber(time, 4)} (${dateAt(calendar, time)})` : `t = ${formatNumber(time, 4)}`;
}

export function describeDistance({ series, time, value, accurate, relative }: Distance): string {
  const where = `${series} is ${formatNumber(value)} at t = ${formatNumber(time)}, against ${formatNumber(accurate)}`;
  return `up to ${formatNumber(100 * relative, 2)}% from the accurate solution (${where})`;
}

/** The header, then the chosen rows. */
export function* solutionRows(
  { time, dates, series }: Solution,
  names: string[],
  rows: Iterable<number>,
): Generator<Cell[]> {
  yield ["time", ...(dates ? ["date"] : []), ...names];
  const columns = names.map((name) => series[name]);
  for (const row of rows) yield [time[row], ...(dates ? [dates[row]] : []), ...columns.map((values) => values[row])];
}

/** The peak and the final size of a run that ends at `end`. */
export function outbreakFacts(
  model: Model,
  { peak, finalSize }: Pick<Solution, "peak" | "finalSize">,
  end: number,
): Cell[][] {
  const lines: Cell[][] = [];
  if (peak) {
    const who = listNames([...new Set(peak.of.map(baseName))], 6);
    const rising = peak.time === end ? ", and still rising" : "";
    lines.push([
      "Peak",
      `${formatNumber(peak.value, 4)} infected (${who}) at ${describeTime(model, peak.time)}${rising}`,
    ]);
  }
  if (finalSize !== undefined)
    lines.push(["Final size", `${formatNumber(finalSize, 4)} new infections by ${describeTime(model, end)}`]);
  return lines;
}

export function solutionFacts(model: Model, solution: Solution): Cell[][] {
  const { time, events, steps, stiffSteps, distance } = solution;
  const lines = outbreakFacts(model, solution, time[time.length - 1]);
  for (const [i, event] of events.slice(0, MOST_EVENTS).entries()) {
    lines.push([i === 0 ? "Events" : "", `${describeTime(model, event.time)}: ${event.label}`]);
  }
  if (events.length > MOST_EVENTS) lines.push(["", `and ${events.length - MOST_EVENTS} more`]);
  lines.push(["Solver", `${steps} steps${stiffSteps > 0 ? `, ${stiffSteps} of them by the stiff method` : ""}`]);
  if (distance) lines.push(["Error", describeDistance(distance)]);
  return lines;
}

/** A summary and a compact table. Unless the series were chosen, groups show as their totals. */
export function solutionText(model: Model, solution: Solution, isChosen: boolean): string {
  const all = Object.keys(solution.series);
  const constants = new Set(model.parameters.map(({ name }) => name));
  const isWorthShowing = (name: string): boolean =>
    (baseName(name) === name || !Object.hasOwn(solution.series, baseName(name))) &&
    !(constants.has(name) && solution.series[name].every((value, _, values) => value === values[0]));
  const names = isChosen ? all : all.filter(isWorthShowing).slice(0, MOST_COLUMNS);
  const rows = someRows(solution.time.length);
  const shown = new Set(names);
  const hidden = all.filter((name) => !shown.has(name));
  const leftOut = [
    ...(rows.length < solution.time.length ? [`${solution.time.length - rows.length} rows`] : []),
    ...(hidden.length > 0 ? [listNames(hidden, 3)] : []),
  ];
  return [
    model.title ?? model.name,
    textTable(solutionFacts(model, solution)),
    textTable([...solutionRows(solution, names, rows)]),
    ...(leftOut.length > 0 ? [`Not shown: ${leftOut.join("; ")}. --format csv gives everything.`] : []),
  ].join("\n\n");
}
