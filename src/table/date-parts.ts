import { dayOfDate, dayOfWeek, type WeekKind } from "./calendar.js";
import { type TimeReader, yearCarrier } from "./date-column.js";
import { spellingOf, weekOf } from "./date-spelling.js";
import { commonKind, kindOf } from "./kinds.js";
import { wholeNumberOf } from "./numbers.js";
import { type Cell, cellAt, countOf, distinctCells, type Grid, type Reader, type Row, sampleCells } from "./sheet.js";
import { isDayOfMonthName, labelledNumberOf, type TimeName, timeNameOf } from "./words.js";

/** Where a table keeps its time, and how to read it. */
export interface TimeSource {
  columns: number[];
  dated: boolean;
  read: TimeReader;
}

/** Settles which weeks are meant, says so, and gives the way to date them. */
function weekDater(reader: Reader, usual: WeekKind): (year: number, week: number) => number | undefined {
  const kind = reader.options.weeks ?? usual;
  reader.reading.weeks = kind;
  if (!reader.options.weeks) {
    reader.warn(
      kind === "mmwr"
        ? "weeks are read as epidemiological (MMWR) weeks, dated by their Sunday; --weeks iso dates ISO weeks by their Monday"
        : "weeks are read as ISO weeks, dated by their Monday; --weeks mmwr dates epidemiological weeks by their Sunday",
    );
  }
  return (year, week) => dayOfWeek(year, week, kind);
}

/** A column of cells like 2021-W05, which is ISO's own notation, or like 202105. */
export function weekCells(reader: Reader, grid: Grid, column: number): TimeSource {
  const isIso = sampleCells(grid.sample, column).some((cell) => /^\d{4}-?W\d\d(?:-\d)?$/i.test(String(cell)));
  const dayOf = weekDater(reader, isIso && !/mmwr|epi/i.test(grid.names[column]) ? "iso" : "mmwr");
  const read = (row: Row): number | undefined => {
    const written = weekOf(cellAt(row, column), true);
    const start = written && dayOf(written.year, written.week);
    return written && start !== undefined ? start + written.day - 1 : undefined;
  };
  return { columns: [column], dated: true, read };
}

function partOf(cell: Cell): number | undefined {
  const whole = wholeNumberOf(cell) ?? labelledNumberOf(cell);
  const spelling = whole === undefined ? spellingOf(cell) : undefined;
  return spelling?.numbers.length === 0 ? spelling.month : whole;
}

const RANGES: Partial<Record<TimeName, [number, number]>> = {
  year: [1000, 2999],
  month: [1, 12],
  week: [0, 53],
  day: [1, 31],
};

/** The column that holds this part of a date. One whose numbers pass the part's range is a running count instead. */
function partColumn(grid: Grid, part: TimeName): number | undefined {
  const [least, most] = RANGES[part] ?? [0, 0];
  const index = grid.names.findIndex((name, column) => {
    const isDayOfMonth =
      part === "day" && isDayOfMonthName(name) && grid.names.some((other) => timeNameOf(other) === "month");
    if (timeNameOf(name) !== part && !isDayOfMonth) return false;
    const cells = sampleCells(grid.sample, column);
    const parts = cells.map(partOf).filter((value) => value !== undefined);
    return (
      2 * parts.length > cells.length &&
      countOf(parts, (value) => value < least || value > most) <= (parts.length > 4 ? 1 : 0)
    );
  });
  return index < 0 ? undefined : index;
}

/** Whether a column's numbers start again, as weeks do at New Year, and otherwise keep one direction. */
function wraps(grid: Grid, column: number, period: number): boolean {
  const values = Array.from(grid.rows, (row) => partOf(cellAt(row, column))).filter((value) => value !== undefined);
  const steps = values.slice(1).map((value, i) => value - values[i]);
  const isWrap = (step: number): boolean => Math.abs(step) >= period - 3;
  const keeps = (sign: number): boolean => steps.every((step) => (isWrap(step) ? -step : step) * sign >= 0);
  return steps.some(isWrap) && !steps.every(isWrap) && (keeps(1) || keeps(-1));
}

/** A long table's weeks start again with each region, which is for `where` to settle. */
function repeatsByLabel(grid: Grid, column: number): boolean {
  const repeats = distinctCells(grid.sample, column).size < grid.sample.length;
  const isLabels = (other: number): boolean => {
    const cells = sampleCells(grid.sample, other);
    return new Set(cells).size > 1 && commonKind(cells.map(kindOf)) === "text";
  };
  return repeats && grid.names.some((name, other) => timeNameOf(name) === undefined && isLabels(other));
}

function partIn(row: Row, column: number | undefined): number {
  return column === undefined ? 1 : (partOf(cellAt(row, column)) ?? Number.NaN);
}

/** Reads the years. One in merged cells stands on its first row only, and is carried down if no row was filtered out. */
function yearsIn(reader: Reader, column: number): (row: Row) => number {
  const fillsDown = Object.keys(reader.options.where ?? {}).length === 0;
  let year = Number.NaN;
  return (row) => {
    if (!fillsDown || cellAt(row, column) !== "") year = partIn(row, column);
    return year;
  };
}

/** Where there is no column of years, weeks and months are plain numbers, unless they plainly follow the calendar. */
function followsCalendar(reader: Reader, grid: Grid, column: number, period: number, day?: number): boolean {
  if (reader.options.year !== undefined) return true;
  if (sampleCells(grid.sample, column).some((cell) => spellingOf(cell)?.month)) return true;
  const startsAgain = wraps(grid, column, period) || (day !== undefined && wraps(grid, day, 30));
  return startsAgain && (reader.options.sum === true || !repeatsByLabel(grid, day ?? column));
}

/** A date that is spread over columns: year and week, or year, month and perhaps day. */
export function dateInParts(reader: Reader, grid: Grid): TimeSource | undefined {
  const [year, month, week, day] = (["year", "month", "week", "day"] as const).map((part) => partColumn(grid, part));
  const byWeek = week !== undefined && day === undefined;
  const main = byWeek ? week : month;
  const hasRunningDay = grid.names.some((name, column) => column !== day && timeNameOf(name) === "day");
  if (main === undefined || hasRunningDay) return undefined;
  if (year === undefined && !followsCalendar(reader, grid, main, byWeek ? 52 : 12, day)) return undefined;
  const isIso = grid.names.some((name) => /^iso.?(?:week|year)/i.test(name));
  const startOfWeek = byWeek ? weekDater(reader, isIso ? "iso" : "mmwr") : undefined;
  const dayIn = (row: Row, number: number): number | undefined =>
    startOfWeek ? startOfWeek(number, partIn(row, main)) : dayOfDate(number, partIn(row, main), partIn(row, day));
  const columns = [year, main, day].filter((column) => column !== undefined);
  if (year === undefined) {
    const carry = yearCarrier(reader, `column ${grid.names[main]} follows the calendar, but there is`);
    return { columns, dated: true, read: (row) => carry((number) => dayIn(row, number)) };
  }
  const yearOf = yearsIn(reader, year);
  return { columns, dated: true, read: (row) => dayIn(row, yearOf(row)) };
}

/** The day that a dated time falls on. A midnight may come out a rounding early. */
export function dayOfTime(time: number): number {
  return Math.floor(time + 1e-9);
}
