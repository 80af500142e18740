import { isoDateOfDay } from "../base/dates.js";
import { describeText, isNumberColumn, numberColumns } from "./columns.js";
import { type Data, dataOf } from "./data.js";
import { dayOfTime, type TimeSource } from "./date-parts.js";
import { gridOf } from "./grid.js";
import { findHead } from "./header.js";
import { warnOfBlankLines, warnOfStrayDate } from "./oddities.js";
import { openSheet } from "./open.js";
import { SeveralRowsError } from "./repeats.js";
import type { Moment } from "./rows.js";
import { type Grid, Reader, type Sheet, sampleCells } from "./sheet.js";
import { type Column, indexOfName, type Table, type TableOptions, unreadableColumn } from "./table.js";
import { findTime, isRowNumbering } from "./time.js";
import { sumColumns, withNewCounts, withoutTotalSeries } from "./totals.js";
import { turnWide } from "./wide.js";

/** A large long table with no `where` is refused from its first rows, before it fills the memory. */
function refuseRepeatsEarly(reader: Reader, start: Grid): void {
  const trial = new Reader(reader.options, { separator: reader.reading.separator });
  try {
    dataOf(trial, start, findTime(trial, start));
  } catch (error) {
    // Any other fault is met again, and judged on all the rows.
    if (error instanceof SeveralRowsError && error.choices.length > 0) throw error;
  }
}

function valueColumns(reader: Reader, grid: Data, source?: TimeSource): Column[] {
  const isWide = grid.columnLines !== undefined;
  const selectors = Object.keys(isWide ? {} : (reader.options.where ?? {})).map((name) =>
    indexOfName(grid.names, name),
  );
  const isBlank = (column: number): boolean =>
    grid.unnamed.has(column) && sampleCells(grid.sample, column).length === 0;
  const kept = [...grid.names.keys()].filter(
    (column) => !source?.columns.includes(column) && !isBlank(column) && !isRowNumbering(grid, column),
  );
  const numeric = new Set(
    kept.filter((column) => isWide || (!selectors.includes(column) && isNumberColumn(reader, grid.sample, column))),
  );
  for (const column of kept) {
    if (!numeric.has(column)) reader.reading.textColumns.push(describeText(grid.names[column], grid.rows, column));
  }
  const columns = numberColumns(reader, grid, [...numeric], grid.moments.length, grid.places);
  if (columns.length === 1 && grid.unnamed.has([...numeric][0])) columns[0].name = "value";
  else if (reader.reading.header > 0) {
    const unnamed = [...numeric].find((column) => grid.unnamed.has(column));
    if (unnamed !== undefined) reader.warn(`${grid.names[unnamed]} holds numbers but has no name; check the header`);
  }
  return grid.columnLines ? withoutTotalSeries(reader, columns, grid.columnLines.at(-1) ?? 0) : columns;
}

function checkUsable(reader: Reader, columns: Column[]): void {
  const faulty = columns.filter((column) => column.unreadable);
  if (!columns.some(({ values, unreadable }) => !unreadable && values.some((value) => value !== null))) {
    if (faulty.length > 0) throw unreadableColumn(reader.file, faulty[0]);
    const [text] = reader.reading.textColumns;
    const why = text ? `: column ${text.name} holds text, such as "${text.values[0]}"` : " beside the time";
    if (columns.length > 0) reader.warn("every value is missing");
    else
      throw reader.error(`it has no column of numbers${why}`, "If the columns were cut wrongly, name the --separator.");
  }
  for (const { name, unreadable: [{ line, cell }] = [] } of faulty) {
    reader.warn(
      `"${cell}" on line ${line} is not a number, so column ${name} cannot be used; correct it, or give --missing "${cell}"`,
    );
  }
}

function timesOf(grid: Grid, source: TimeSource, rows: Moment[]): Pick<Table, "time" | "dates" | "timeColumn"> {
  const timeColumn = source.columns.map((column) => grid.names[column]).join(", ");
  if (!source.dated) return { time: rows.map(({ time }) => time), timeColumn };
  const start = dayOfTime(rows[0].time);
  // Rounding to the millisecond removes what adding the clock to a large day number has left.
  const time = rows.map((row) => Math.round((row.time - start) * 86_400_000) / 86_400_000);
  return { time, dates: rows.map((row) => isoDateOfDay(row.time)), timeColumn };
}

/** Kermack's own CSV has a time beside the date, which is no series. */
function onlyCountsDays({ name, values }: Column, rows: Moment[]): boolean {
  const offset = rows[0].time - (values[0] ?? Number.NaN);
  return name === "time" && rows.length > 1 && values.every((value, i) => value === rows[i].time - offset);
}

/** The series of a wide table as one, named by the value that chose them. */
function totalSeries(reader: Reader, columns: Column[]): Column {
  const asked = Object.values(reader.options.where ?? {}).flat();
  return sumColumns(asked.length === 1 && asked[0] ? asked[0] : "total", columns);
}

/** The table on a sheet that is already open. */
export function tableOf(reader: Reader, sheet: Sheet): Table {
  const head = findHead(reader, sheet);
  const read = gridOf(reader, sheet, head, head.across ? undefined : (start) => refuseRepeatsEarly(reader, start));
  const grid = head.across ? turnWide(reader, read, head, head.across) : read;
  const source = findTime(reader, grid);
  const data = dataOf(reader, grid, source);
  const { moments } = data;
  if (!source) warnOfBlankLines(reader, moments);
  else if (source.dated) warnOfStrayDate(reader, moments);
  let columns = valueColumns(reader, data, source);
  checkUsable(reader, columns);
  if (!data.places) columns = columns.filter((column) => !onlyCountsDays(column, moments));
  else if (head.across) columns = [totalSeries(reader, columns)];
  reader.reading.skipped.sort((a, b) => a.line - b.line);
  const table: Table = {
    file: reader.file,
    ...(source && timesOf(grid, source, moments)),
    columns,
    lines: moments.map(({ line }) => line),
    reading: reader.reading,
    warnings: [],
  };
  const { cumulative = [] } = reader.options;
  const result = cumulative.length > 0 ? withNewCounts(reader, table, cumulative) : table;
  return { ...result, warnings: [...reader.warnings] };
}

/** Reads a table as people save them: CSV, TSV, spaced text or an .xlsx workbook. What is ambiguous is refused. */
export async function readTable(data: Uint8Array | string, options: TableOptions = {}): Promise<Table> {
  const reader = new Reader(options);
  return tableOf(reader, await openSheet(reader, data));
}
