import { InputError } from "../base/errors.js";
import { formatNumber, tidyDecimal } from "../base/numbers.js";
import { listNames } from "../base/suggest.js";
import { choose } from "../expression/simplify.js";
import {
  apply,
  type Expr,
  isApply,
  namesIn,
  num,
  postorder,
  rewrite,
  TIME,
  TIME_NAME,
  ZERO,
} from "../expression/tree.js";
import { inliner } from "../model/dynamics.js";
import type { Model } from "../model/model.js";
import { RowReader } from "../model/readings.js";
import { configure, type ModelSettings } from "../model/settings.js";
import { dateAt, outputStep, timeOfDate } from "../model/time.js";
import { findColumn, type Table } from "../table/table.js";
import { type Matches, matchColumns, type Pair } from "./match.js";

/** Rows after a `to` that is given here are left out. The model's own end gives way to the data. */
export interface AlignOptions extends ModelSettings {
  /** By default, columns match `observe` lines, or else series, by name. */
  match?: Matches;
}

export interface AlignedSeries extends Pair {
  /** One for each of the alignment's times; NaN where there is nothing to compare. */
  observed: number[];
  /** `level`: it has a value at any moment. `count`: it uses a flow's count since the previous time. `total`: a running total. */
  kind: "level" | "count" | "total";
  /** Whether the table's side uses `cumulative`. */
  isDataTotalled: boolean;
}

/** A table on a model's clock, as plain data. */
export interface Alignment {
  /** With the calendar that the data gave it, and an end that covers them. */
  model: Model;
  /** Increasing, and none before the start. The first may be no row, and only open the first row's interval. */
  times: number[];
  /** The file's line for each time; 0 for one that is no row. */
  lines: number[];
  file: string;
  series: AlignedSeries[];
  /** Choices that were made for the user. */
  notes: string[];
  warnings: string[];
}

/** The model with its start and calendar settled, and each row's time on its clock. */
function placeRows(source: Model, table: Table, options: AlignOptions, notes: string[]): [Model, number[]] {
  const { set, step, calendar, from = source.time.from } = options;
  const to = source.time.to > from ? undefined : from + source.time.to - source.time.from;
  let model = configure(source, { set, step, calendar, from, to });
  if (!table.time) {
    const spacing = outputStep(model.time);
    notes.push(`${table.file} has no time, so its rows are taken ${formatNumber(spacing)} apart from t = ${from}.`);
    return [model, table.lines.map((_, row) => tidyDecimal(from + row * spacing))];
  }
  if (!table.dates) return [model, table.time];
  if (!model.calendar) {
    notes.push(
      `The first date, ${table.dates[0]}, is the model's start, and time is in days. --calendar sets another.`,
    );
    model = configure(model, { calendar: table.dates[0] });
  }
  const first = timeOfDate(model.calendar as NonNullable<Model["calendar"]>, table.dates[0]);
  return [model, table.time.map((time) => first + time)];
}

/** A time as a table would show it. */
export function describeMoment({ calendar }: Model, time: number): string {
  return calendar ? dateAt(calendar, time) : `t = ${formatNumber(time)}`;
}

const hasTotal = (exprs: readonly Expr[]): boolean => postorder(exprs).some((node) => isApply(node, "cumulative"));

/** A formula of columns in each row from `first` on. Whatever uses a missing value is missing. */
function columnValues(table: Table, formula: Expr, rowTimes: readonly number[], first: number): number[] {
  const reader = new RowReader([formula]);
  const columns = reader.inputs.map((name) => (name === TIME_NAME ? rowTimes : findColumn(table, name).values));
  return rowTimes.map((_, row) => {
    if (row < first) return Number.NaN;
    for (const [i, values] of columns.entries()) reader.row[i] = values[row] ?? Number.NaN;
    const [value] = reader.read();
    return Number.isFinite(value) && reader.row.every(Number.isFinite) ? value : Number.NaN;
  });
}

interface Rows {
  table: Table;
  /** Of every row of the table. */
  rowTimes: number[];
  /** The rows that are used: from `first` up to `end`. */
  first: number;
  end: number;
  /** Where the first used row's interval begins. */
  opening: number;
}

/** Adds the column to `uncounted` where its first value has no interval. */
function alignSeries(
  { model, times, warnings }: Alignment,
  rows: Rows,
  pair: Pair,
  uncounted: string[],
): AlignedSeries {
  const { table, rowTimes, first, end, opening } = rows;
  const flows = new Set(model.flows.map(({ name }) => name));
  const usesFlows = (exprs: Expr[]): boolean => [...namesIn(exprs)].some((name) => flows.has(name));
  const inlined = inliner(model)([pair.expected, ...(pair.distribution?.args ?? [])]);
  const besideTotals = rewrite(inlined, (node) => (isApply(node, "cumulative") ? ZERO : node));
  const kind = usesFlows(besideTotals) ? "count" : hasTotal(inlined) ? "total" : "level";
  const isDataTotalled = hasTotal([pair.data]);
  const used = namesIn(inlined);
  const onlyFlows = usesFlows(inlined) && !model.compartments.some(({ name }) => used.has(name));
  const skipped = rowTimes[first] === model.time.from && (kind === "count" || onlyFlows) ? 1 : 0;

  // Totals on both sides must add up the same intervals.
  const values = columnValues(table, pair.data, rowTimes, kind === "total" ? first + skipped : 0);
  const padding = times.length - (end - first);
  const observed = times.map((_, i) => (i < padding + skipped ? Number.NaN : values[first + i - padding]));
  if (skipped && !Number.isNaN(columnValues(table, pair.data, rowTimes, 0)[first])) uncounted.push(pair.column);
  const gap = values.findIndex((value, row) => row >= first + skipped && row < end - 1 && Number.isNaN(value));
  if (isDataTotalled && gap >= 0)
    warnings.push(
      `${pair.column} is unknown from line ${table.lines[gap]} on, since a value that it adds up is missing`,
    );

  const series: AlignedSeries = { ...pair, observed, kind, isDataTotalled };
  if (padding === 0 || !hasTotal(inlined)) return series;
  // A column that is itself a running total holds the run-in's cases too; one that is added up here does not.
  const [expected, ...args] = rewrite(inlined, (node) =>
    isApply(node, "cumulative") && (isDataTotalled || !usesFlows(node.args))
      ? apply("cumulative", [choose(apply("gt", [TIME, num(opening)]), node.args[0], ZERO)])
      : node,
  );
  return { ...series, expected, distribution: pair.distribution && { ...pair.distribution, args } };
}

function usedRows(model: Model, table: Table, rowTimes: number[], last: number, warnings: string[]): Rows {
  const { from } = model.time;
  const first = rowTimes.findIndex((time) => time >= from);
  const end = rowTimes.findLastIndex((time) => time <= last) + 1;
  const when = (time: number): string => describeMoment(model, time);
  if (first < 0 || end <= first || rowTimes[end - 1] === from) {
    throw new InputError({
      message: `the rows of ${table.file} run from ${when(rowTimes[0])} to ${when(rowTimes[rowTimes.length - 1])}, and none lies after the model's start, ${when(from)}${Number.isFinite(last) ? `, and by its end, ${when(last)}` : ""}`,
      mend: `Move the model with ${table.dates ? "--calendar" : "--from"} or --to.`,
    });
  }
  const count = (rows: number): string => (rows === 1 ? "1 row" : `${rows} rows`);
  if (first > 0) warnings.push(`left out: ${count(first)} before the model's start, ${when(from)}`);
  if (end < rowTimes.length) warnings.push(`left out: ${count(rowTimes.length - end)} after the end, ${when(last)}`);
  const length = rowTimes.length > 1 ? rowTimes[1] - rowTimes[0] : outputStep(model.time);
  const opening = first > 0 ? from : Math.max(from, tidyDecimal(rowTimes[0] - length, rowTimes[0]));
  return { table, rowTimes, first, end, opening };
}

/** Puts a table's rows on the model's clock, and pairs its columns with what the model gives. */
export function alignTable(source: Model, table: Table, options: AlignOptions = {}): Alignment {
  const pairs = matchColumns(source, table, options.match);
  const [notes, warnings]: string[][] = [[], []];
  const [placed, rowTimes] = placeRows(source, table, options, notes);
  const last = options.to === undefined ? undefined : configure(placed, { to: options.to }).time.to;
  const rows = usedRows(placed, table, rowTimes, last ?? Number.POSITIVE_INFINITY, warnings);
  const { first, end, opening } = rows;
  const ownEnd = source.time.assumed ? Number.NEGATIVE_INFINITY : placed.time.to;
  const model = configure(placed, { to: last ?? Math.max(ownEnd, rowTimes[end - 1]) });
  const opens = opening > model.time.from;
  const alignment: Alignment = {
    model,
    times: (opens ? [opening] : []).concat(rowTimes.slice(first, end)),
    lines: (opens ? [0] : []).concat(table.lines.slice(first, end)),
    file: table.file,
    series: [],
    notes,
    warnings,
  };
  const uncounted: string[] = [];
  const series = pairs.map((pair) => alignSeries(alignment, rows, pair, uncounted));
  if (uncounted.length > 0) {
    notes.push(
      `The first row of ${listNames(uncounted, 4)} is left out: it lies at the model's start, so a flow has no interval to be counted over.`,
    );
  }
  const empty = series.filter(({ observed }) => observed.every(Number.isNaN));
  const message = `${table.file} has no value of ${listNames(empty.map(({ column }) => column))} to compare with the model`;
  if (empty.length === series.length) throw new InputError(message);
  if (empty.length > 0) warnings.push(message);
  return { ...alignment, series: series.filter((one) => !empty.includes(one)) };
}
