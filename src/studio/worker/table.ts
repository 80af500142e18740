import type { Cell } from "../../base/csv.js";
import type { Figure } from "../../charts/figure.js";
import { matchColumns } from "../../fit/match.js";
import { usualUnknowns } from "../../fit/unknowns.js";
import { infectedCompartments } from "../../model/infected.js";
import { baseName, type Model, seriesNames } from "../../model/model.js";
import { describeReading, describeTableTime } from "../../report/table-text.js";
import { SeveralRowsError } from "../../table/repeats.js";
import type { Reading, Table, TextColumn } from "../../table/table.js";
import type { Match, ModelSource, TableSource } from "../project/project.js";
import { readable } from "../state/wording.js";
import { type Failure, failureOf, isExpected } from "./failure.js";
import { openModel, openTable } from "./open.js";

export interface TableRequest {
  model: ModelSource;
  table: TableSource;
}

export interface Suggestions {
  match: Match[];
  /** No column is named like a series. */
  isGuess: boolean;
  estimate: string[];
}

export interface TableSummary extends Suggestions {
  reading: Reading;
  timeColumn?: string;
  columns: string[];
  /** How it was read, in a line. */
  description: string;
  /** The header, then the first rows. */
  preview: Cell[][];
  figure: Figure;
  warnings: string[];
}

/** `filters` are the columns of labels by which rows can be chosen, which may be just what a refused table needs. */
export type TableRead = { filters: TextColumn[] } & ({ summary: TableSummary } | { failure: Failure });

const MOST_SHOWN = { rows: 200, columns: 30, plotted: 6 };

function preview({ time, dates, timeColumn, lines, columns: all }: Table): Cell[][] {
  const columns = all.slice(0, MOST_SHOWN.columns);
  const when = dates ?? time;
  const rows = lines
    .slice(0, MOST_SHOWN.rows)
    .map((_, row) => [when?.[row] ?? row + 1, ...columns.map(({ values }) => values[row])]);
  return [[timeColumn ?? "row", ...columns.map(({ name }) => name)], ...rows];
}

function tableFigure({ file, time, dates, timeColumn, lines, columns }: Table): Figure {
  const x = time ?? lines.map((_, row) => row + 1);
  const layers = columns.slice(0, MOST_SHOWN.plotted).map(({ name, values }) => ({
    kind: lines.length > MOST_SHOWN.rows ? ("line" as const) : ("points" as const),
    x,
    y: values.map((value) => value ?? Number.NaN),
    label: name,
  }));
  const across = dates ? { label: "Date", calendar: { date: dates[0], time: 0 } } : { label: timeColumn ?? "Row" };
  return { title: file, panels: [{ x: across, y: { zero: true }, layers }] };
}

function orNone<T>(find: () => T[]): T[] {
  try {
    return find();
  } catch (error) {
    if (isExpected(error)) return [];
    throw error;
  }
}

function suggestions(model: Model, table: Table): Suggestions {
  const pairs = orNone(() => matchColumns(model, table));
  const [names, ill] = [seriesNames(model), infectedCompartments(model).at(-1)];
  const total = names.find((name) => ill && name === baseName(ill));
  const series = model.observations[0]?.name ?? total ?? ill ?? names[0];
  const guess = series && table.columns.length > 0 ? [{ series, column: table.columns[0].name }] : [];
  const observed = model.observations.flatMap(({ distribution }) => distribution.args);
  return {
    match: pairs.length > 0 ? pairs.map(({ name, column }) => ({ series: name, column })) : guess,
    isGuess: pairs.length === 0,
    estimate: orNone(() => usualUnknowns(model, observed)),
  };
}

export async function table(request: TableRequest): Promise<TableRead> {
  let read: Table;
  try {
    read = await openTable(request.table);
  } catch (error) {
    return { failure: failureOf(error), filters: error instanceof SeveralRowsError ? error.choices : [] };
  }
  const { reading, timeColumn, columns, lines, warnings } = read;
  const description = `${readable(lines.length)} rows; ${describeReading(reading)}. Time: ${describeTableTime(read)}.`;
  const summary = {
    ...suggestions(await openModel(request.model), read),
    ...{ reading, timeColumn, warnings, description, preview: preview(read), figure: tableFigure(read) },
    columns: columns.map(({ name }) => name),
  };
  return { summary, filters: reading.textColumns };
}
