import { listNames } from "../base/suggest.js";
import { givenDateFormat, plainNumberOf, serialDates, unixDates, writtenDates } from "./date-column.js";
import { dateInParts, type TimeSource, weekCells } from "./date-parts.js";
import { clockOf, dayOfSpelling, spellingOf, weekOf } from "./date-spelling.js";
import { numberReaders } from "./decimal.js";
import { commonKind, kindOf } from "./kinds.js";
import { isNumber, wholeNumberOf } from "./numbers.js";
import { type Cell, cellAt, countOf, distinctCells, type Grid, type Reader, type Row, sampleCells } from "./sheet.js";
import { startOfSpan } from "./spans.js";
import { indexOfName, unknownColumn } from "./table.js";
import { isCyrillic, isDayOfMonthName, isMissing, isTotalLabel, labelledNumberOf, timeNameOf } from "./words.js";

type DateStyle = "written" | "weeks" | "serial" | "unix";

function mostly(cells: Cell[], test: (cell: Cell) => boolean): boolean {
  const present = cells.filter((cell) => !isMissing(cell) && !isTotalLabel(cell));
  return present.length > 0 && 2 * countOf(present, test) >= present.length;
}

function isCompactDate(cell: Cell): boolean {
  const spelling = /^(?:19|20)\d{6}$/.test(String(cell)) ? spellingOf(cell) : undefined;
  return spelling !== undefined && dayOfSpelling(spelling, "ymd") !== undefined;
}

/** Under a name like "day", 30.01 and 01.02 are no decimals where a day has a leading zero, or decimals take a comma. */
function areDaysAndMonths(name: string, cells: Cell[]): boolean {
  if (timeNameOf(name) !== "day" && !isDayOfMonthName(name)) return false;
  const texts = cells.filter((cell) => typeof cell === "string" && /^\d/.test(cell)).map(String);
  const isDate = (text: string): boolean => /^(?:0?[1-9]|[12]\d|3[01])\.(?:0[1-9]|1[0-2])\.?$/.test(text);
  if (texts.length < 2 || !texts.every(isDate)) return false;
  return isCyrillic(name) || texts.some((text) => text[0] === "0");
}

/** How a column holds dates, if it does. Numbers are dates only under a name or a flag that says so. */
function dateStyleOf(reader: Reader, grid: Grid, column: number, isChosen = false): DateStyle | undefined {
  const cells = sampleCells(grid.sample, column);
  const name = timeNameOf(grid.names[column]);
  const within = (least: number, most: number): boolean =>
    mostly(cells, (cell) => (plainNumberOf(cell) ?? 0) >= least && (plainNumberOf(cell) ?? 0) < most);
  const isWeeks =
    name === "week" || (reader.options.weeks !== undefined && name !== "month" && (isChosen || column === 0));
  if (mostly(cells, (cell) => weekOf(cell, isWeeks) !== undefined)) return "weeks";
  if (commonKind(cells.map(kindOf)) === "date") return "written";
  const format = givenDateFormat(reader);
  const isMeant = name === "date" || (format !== undefined && (isChosen || name !== undefined || column === 0));
  if ((isMeant || name || column === 0) && format !== "excel" && mostly(cells, isCompactDate)) return "written";
  if ((isMeant || name === "time") && within(9e8, 1e13)) return "unix";
  if (format === "excel" ? isMeant && within(1, 3e6) : name === "date" && within(5000, 80_000)) return "serial";
  if (!reader.options.decimal && areDaysAndMonths(grid.names[column], cells)) return "written";
  const isShortDate = (cell: Cell): boolean => /^(?:\d\d?[./-]\d\d|\d\d?\/\d)\.?$|^\d{6}(?:\d\d)?$/.test(String(cell));
  return isMeant && mostly(cells, isShortDate) ? "written" : undefined;
}

function datesIn(reader: Reader, grid: Grid, column: number, style: DateStyle): TimeSource {
  if (style === "weeks") return weekCells(reader, grid, column);
  const format = givenDateFormat(reader);
  if (style === "serial" && !format) reader.warn(`the numbers in column ${grid.names[column]} are read as Excel dates`);
  const readDate =
    style === "written"
      ? writtenDates(reader, grid, column, format === "excel" ? undefined : format)
      : style === "serial"
        ? serialDates(reader, column)
        : unixDates(reader, column);
  const clocks = column + 1;
  if (!mostly(sampleCells(grid.sample, clocks), (cell) => clockOf(cell) !== undefined)) {
    return { columns: [column], dated: true, read: readDate };
  }
  const read = (row: Row): number | undefined => {
    const day = readDate(row);
    return day === undefined ? undefined : day + (clockOf(cellAt(row, clocks)) ?? 0);
  };
  return { columns: [column, clocks], dated: true, read };
}

function numbersIn(reader: Reader, grid: Grid, column: number): TimeSource {
  // The other columns may settle the decimal mark; their own doubts are raised when they are read.
  const witnesses = [...grid.names.keys()].filter((other) => holdsNumbers(grid, other));
  const [read] = numberReaders(reader, grid, [column], witnesses);
  const timeOf = (cell: Cell): number | undefined => read(cell) ?? labelledNumberOf(cell);
  return { columns: [column], dated: false, read: (row) => timeOf(cellAt(row, column)) };
}

function holdsNumbers(grid: Grid, column: number): boolean {
  return mostly(sampleCells(grid.sample, column), (cell) => isNumber(cell) || labelledNumberOf(cell) !== undefined);
}

function dateColumn(reader: Reader, grid: Grid): TimeSource | undefined {
  const found = [...grid.names.keys()].flatMap((column) => {
    const style = dateStyleOf(reader, grid, column);
    const distinct = style && new Set(sampleCells(grid.sample, column)).size;
    return style && distinct ? [{ column, style, distinct }] : [];
  });
  // A column such as "last updated", with one date throughout, or a few dates among the notes, is not the time.
  const isFull = (column: number): boolean =>
    2 * countOf(grid.sample, (row) => !isMissing(cellAt(row, column))) >= grid.sample.length;
  const isNamed = (column: number): boolean => timeNameOf(grid.names[column]) !== undefined;
  const full = found.filter(({ column }) => isFull(column) || (isNamed(column) && found.length === 1));
  const varying = full.filter(({ distinct }) => distinct > 1);
  const hasOtherTime = grid.names.some(
    (_, column) => isNamed(column) && holdsNumbers(grid, column) && !found.some((date) => date.column === column),
  );
  const candidates = varying.length > 0 || (hasOtherTime && grid.sample.length > 1) ? varying : full;
  const chosen = candidates.find(({ column }) => timeNameOf(grid.names[column]) === "date") ?? candidates[0];
  if (!chosen) return undefined;
  const others = candidates.filter((other) => other !== chosen).map(({ column }) => grid.names[column]);
  if (others.length > 0)
    reader.warn(`the time is column ${grid.names[chosen.column]}; --time may name ${listNames(others)} instead`);
  return datesIn(reader, grid, chosen.column, chosen.style);
}

/** Of several columns named like a time, such as week and day, the finest. */
function namedColumn(grid: Grid): number | undefined {
  const named = [...grid.names.keys()].filter((column) => {
    const name = timeNameOf(grid.names[column]);
    // A capital T among other columns is a compartment: the treated.
    return name !== undefined && (name !== "year" || column === 0) && (grid.names[column] !== "T" || column === 0);
  });
  const usable = named.filter((column) => holdsNumbers(grid, column));
  if (usable.length === 1) return usable[0];
  const counts = usable.map((column) => distinctCells(grid.rows, column).size);
  if (usable.length > 0) return usable[counts.indexOf(counts.reduce((a, b) => Math.max(a, b)))];
  // Times in a spelling that is not known are to be refused. Words alone, such as weekdays, are only labels.
  return named.find((column) => mostly(sampleCells(grid.sample, column), (cell) => /\d/.test(String(cell))));
}

/** Whether a column with no name only numbers the rows, as pandas and R add one. */
export function isRowNumbering(grid: Grid, column: number): boolean {
  if (column !== 0 || !grid.unnamed.has(0) || grid.unnamed.size === grid.names.length) return false;
  return sampleCells(grid.sample, 0).every((cell) => wholeNumberOf(cell) !== undefined);
}

function firstColumnIfIncreasing(reader: Reader, grid: Grid): TimeSource | undefined {
  const [first, second] = [...grid.names.keys()].filter((column) => sampleCells(grid.sample, column).length > 0);
  if (second === undefined || !holdsNumbers(grid, first)) return undefined;
  if (!grid.names.some((_, column) => column > first && holdsNumbers(grid, column))) return undefined;
  const source = numbersIn(reader, grid, first);
  const times = Array.from(grid.rows, source.read).filter((time) => time !== undefined);
  if (times.length < 2 || times.some((time, i) => i > 0 && time <= times[i - 1])) return undefined;
  if (!grid.unnamed.has(first))
    reader.warn(`column ${grid.names[first]} increases, so it is the time; --time none says otherwise`);
  return source;
}

/** A column of periods such as 04.01-10.01.2021, each dated by its first day. */
function spansIn(reader: Reader, grid: Grid, columns: number[]): TimeSource | undefined {
  const column = columns.find((i) => mostly(sampleCells(grid.sample, i), (cell) => startOfSpan(cell) !== undefined));
  if (column === undefined) return undefined;
  reader.warn(`the periods in column ${grid.names[column]} are dated by their first day`);
  return { columns: [column], dated: true, read: writtenDates(reader, grid, column, "dmy") };
}

/** The date column; else a column named like a time; else the first column if it increases. */
export function findTime(reader: Reader, grid: Grid): TimeSource | undefined {
  const given = grid.columnLines ? grid.names[0] : reader.options.time;
  if (given !== undefined) {
    const column = indexOfName(grid.names, given);
    if (column < 0 && given.toLowerCase() === "none") return undefined;
    if (column < 0) throw unknownColumn(reader.file, given, grid.names);
    const style = dateStyleOf(reader, grid, column, true);
    return style
      ? datesIn(reader, grid, column, style)
      : (spansIn(reader, grid, [column]) ?? numbersIn(reader, grid, column));
  }
  const dates = dateColumn(reader, grid) ?? dateInParts(reader, grid);
  if (dates) return dates;
  const named = namedColumn(grid);
  const spans =
    named !== undefined && holdsNumbers(grid, named) ? undefined : spansIn(reader, grid, [...grid.names.keys()]);
  if (spans) return spans;
  const blank = grid.names.find(
    (name, column) => timeNameOf(name) === "date" && sampleCells(grid.sample, column).length === 0,
  );
  if (named === undefined && blank !== undefined) {
    throw reader.error(`column ${blank} is blank in every row that is read`, "Fill it in, or give --time none.");
  }
  return named === undefined ? firstColumnIfIncreasing(reader, grid) : numbersIn(reader, grid, named);
}
