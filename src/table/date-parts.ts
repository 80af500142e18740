import { dayOfDate, dayOfWeek, type WeekKind } from "./calendar.js";
import { type TimeReader, yearCarrier } from "./date-column.js";
import { spellingOf, weekOf } from "./date-spelling.js";
import { wholeNumberOf } from "./numbers.js";
import { type Cell, cellAt, countOf, type Grid, type Reader, type Row, sampleCells } from "./sheet.js";
import { type TimeName, timeNameOf } from "./words.js";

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
  const isIso = sampleCells(grid.rows, column).some((cell) => /^\d{4}-?W\d\d(?:-\d)?$/i.test(String(cell)));
  const dayOf = weekDater(reader, isIso && !/mmwr|epi/i.test(grid.names[column]) ? "iso" : "mmwr");
  const read = (row: Row): number | undefined => {
    const written = weekOf(cellAt(row, column), true);
    const start = written && dayOf(written.year, written.week);
    return written && start !== undefined ? start + written.day - 1 : undefined;
  };
  return { columns: [column], dated: true, read };
}

/** The number in 5, "Week 5", "W05" or "5-я неделя". */
export function labelledNumberOf(cell: Cell): number | undefined {
  const [, before, digits, after] =
    /^(?:(\p{L}+)\.? ?)?(\d{1,6})(?:(?:-\p{L}{1,2})? (\p{L}+))?$/u.exec(String(cell)) ?? [];
  const word = before ?? after;
  return word && (/^[dw]$/i.test(word) || timeNameOf(word)) ? Number(digits) : undefined;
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
    if (timeNameOf(name) !== part) return false;
    const cells = sampleCells(grid.rows, column);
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
  const values = grid.rows.map((row) => partOf(cellAt(row, column))).filter((value) => value !== undefined);
  const steps = values.slice(1).map((value, i) => value - values[i]);
  const isWrap = (step: number): boolean => Math.abs(step) >= period - 3;
  const keeps = (sign: number): boolean => steps.every((step) => (isWrap(step) ? -step : step) * sign >= 0);
  return steps.some(isWrap) && !steps.every(isWrap) && (keeps(1) || keeps(-1));
}

/** A date that is spread over columns: year and week, or year, month and perhaps day. */
export function dateInParts(reader: Reader, grid: Grid): TimeSource | undefined {
  const [year, month, week, day] = (["year", "month", "week", "day"] as const).map((part) => partColumn(grid, part));
  const part = (row: Row, column: number | undefined): number =>
    column === undefined ? 1 : (partOf(cellAt(row, column)) ?? Number.NaN);
  const byWeek = week !== undefined && (month === undefined || day === undefined);
  const main = byWeek ? week : month;
  const hasRunningDay = grid.names.some((name, column) => column !== day && timeNameOf(name) === "day");
  if (main === undefined || hasRunningDay || (byWeek && day !== undefined)) return undefined;
  const isNamed = !byWeek && sampleCells(grid.rows, main).some((cell) => spellingOf(cell)?.month);
  const needsYear = isNamed || wraps(grid, main, byWeek ? 52 : 12) || (day !== undefined && wraps(grid, day, 30));
  if (year === undefined && reader.options.year === undefined && !needsYear) return undefined;
  const carry =
    year === undefined
      ? yearCarrier(reader, `column ${grid.names[main]} follows the calendar, but there is`)
      : undefined;
  const dayOf = byWeek
    ? weekDater(reader, grid.names.some((name) => /^iso.?(?:week|year)/i.test(name)) ? "iso" : "mmwr")
    : undefined;
  const read = (row: Row): number | undefined => {
    const inYear = (number: number): number | undefined =>
      dayOf ? dayOf(number, part(row, week)) : dayOfDate(number, part(row, month), part(row, day));
    return carry ? carry(inYear) : inYear(part(row, year));
  };
  return { columns: [year, main, day].filter((column) => column !== undefined), dated: true, read };
}
