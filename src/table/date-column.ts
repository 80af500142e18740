import { isoDateOfDay } from "../base/dates.js";
import { dayOfSerial } from "./calendar.js";
import { type DateOrder, dayOfSpelling, lacksYear, type Spelling, spellingOf } from "./date-spelling.js";
import { numeralOf } from "./numbers.js";
import { type Cell, cellAt, countOf, type Grid, type Reader, type Row, shorten } from "./sheet.js";
import { startOfSpan } from "./spans.js";
import { timeNameOf } from "./words.js";

/** A row's time, if it has one: days since 1970-01-01 with the time of day as a fraction, or a plain number. */
export type TimeReader = (row: Row) => number | undefined;

const ORDERS: DateOrder[] = ["dmy", "mdy", "ymd"];

/** The order that the user named, in whichever notation: dmy, DD/MM/YYYY, %d.%m.%Y, дд.мм.гггг or day-first. */
export function givenDateFormat(reader: Reader): DateOrder | "my" | "excel" | undefined {
  const given = reader.options.dateFormat?.toLowerCase();
  if (given === undefined) return undefined;
  if (/^(?:excel|serial)$/.test(given)) return "excel";
  if (given === "iso") return "ymd";
  const letters = given
    .replace(/[ t]+%?h.*/, "")
    .replace(/day|д|%e/g, "d")
    .replace(/month|mon|м|%b/g, "m")
    .replace(/year|г/g, "y")
    .replace(/first|[^a-z]/g, "")
    .replace(/(.)\1+/g, "$1");
  if (letters === "my") return "my";
  const order = ORDERS.find((candidate) => letters !== "" && candidate.startsWith(letters));
  if (order) return order;
  throw reader.error(`cannot follow --date-format ${reader.options.dateFormat}`, "Give dmy, mdy, ymd or excel.");
}

interface Written {
  text: string;
  line: number;
  spelling: Spelling;
}

/** The same for all the timestamps of one date, of which a list of cases may hold thousands. */
function dateKey(cell: Cell): Cell {
  return typeof cell === "string" && cell.includes(":")
    ? cell.replace(/(?<!\d)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?/, "#")
    : cell;
}

function distinctSpellings(rows: Iterable<Row>, column: number): Map<Cell, Written> {
  const written = new Map<Cell, Written>();
  for (const row of rows) {
    const cell = cellAt(row, column);
    const spelling = written.has(dateKey(cell)) || cell === "" ? undefined : spellingOf(startOfSpan(cell) ?? cell);
    if (spelling) written.set(dateKey(cell), { text: shorten(cell), line: row.line, spelling });
  }
  return written;
}

/** Stands in for a missing year while the order is settled. */
const LEAP_YEAR = "2000";

function dayIn(spelling: Spelling, order: DateOrder, year = LEAP_YEAR): number | undefined {
  if (!lacksYear(spelling)) return dayOfSpelling(spelling, order);
  const numbers = spelling.numbers.length === 0 ? ["1"] : spelling.numbers;
  return dayOfSpelling({ ...spelling, numbers: [...numbers, year] }, order === "ymd" ? "mdy" : order);
}

function spanIn(dates: Written[], order: DateOrder): number {
  const days = dates.map(({ spelling }) => dayIn(spelling, order) ?? 0).sort((a, b) => a - b);
  return (days.at(-1) ?? 0) - days[0];
}

/** The orders in which all these are dates, leaving out any order that reads them just as an earlier one does. */
function possibleOrders(reader: Reader, written: Iterable<Written>): DateOrder[] {
  const dates = [...written].filter(({ spelling }) => ORDERS.some((order) => dayIn(spelling, order) !== undefined));
  const faults = ORDERS.map((order) => dates.find(({ spelling }) => dayIn(spelling, order) === undefined));
  const valid = ORDERS.filter((_, i) => !faults[i]);
  if (valid.length === 0) {
    const [monthFirst, dayFirst] = faults as Written[];
    throw reader.error(
      `the dates follow no one order of day and month: compare "${dayFirst.text}" on line ${dayFirst.line} with "${monthFirst.text}" on line ${monthFirst.line}`,
      "Correct the one that is wrong.",
    );
  }
  const agree = (a: DateOrder, b: DateOrder): boolean =>
    dates.every(({ spelling }) => dayIn(spelling, a) === dayIn(spelling, b));
  const distinct = valid.filter((order, i) => !valid.slice(0, i).some((other) => agree(order, other)));
  // A two-digit year is seldom first. That stays possible only where it draws the dates closer together.
  const isFarFetched = (other: DateOrder): boolean => other !== "ymd" && spanIn(dates, other) <= spanIn(dates, "ymd");
  return distinct.filter((order) => order !== "ymd" || !distinct.some(isFarFetched));
}

function chooseOrder(reader: Reader, grid: Grid, column: number, written: Map<Cell, Written>): DateOrder {
  let orders = possibleOrders(reader, written.values());
  if (orders.length > 1) orders = possibleOrders(reader, distinctSpellings(grid.allRows(), column).values());
  if (orders.length === 1) return orders[0];
  const readings = ({ spelling }: Written): string[] =>
    orders.map((order) => isoDateOfDay(dayIn(spelling, order) ?? 0).slice(lacksYear(spelling) ? 5 : 0));
  const example = [...written.values()].find((date) => new Set(readings(date)).size > 1);
  if (!example) return orders[0];
  if (example.spelling.dotted && orders.join() === "dmy,mdy") {
    reader.warn(
      `"${example.text}" is read day first, as dates with points are written; --date-format mdy says otherwise`,
    );
    return "dmy";
  }
  throw reader.error(
    `"${example.text}" could be ${readings(example).join(" or ")}: no date in column ${grid.names[column]} tells the day from the month${orders.includes("ymd") ? " and the year" : ""}`,
    `Give ${orders.map((order, i) => `--date-format ${order} for ${readings(example)[i]}`).join(", or ")}.`,
    example.line,
  );
}

type DayInYear = (year: number) => number | undefined;

/** Dates rows that have no year, in the order of the file, passing into the next year (or the last) where they wrap. */
export function yearCarrier(reader: Reader, what: string, orElse = ""): (dayInYear: DayInYear) => number | undefined {
  let year = reader.options.year ?? Number.NaN;
  if (Number.isNaN(year)) throw reader.error(`${what} no year`, `Give the year of the first row with --year${orElse}.`);
  let previous: number | undefined;
  return (dayInYear) => {
    const shift = [0, 1, -1].find(
      (by) => previous === undefined || Math.abs((dayInYear(year + by) ?? Infinity) - previous) <= 183,
    );
    year += shift ?? 0;
    if (shift) reader.warn(`the dates are taken to pass into ${year} where they start again`);
    const day = dayInYear(year);
    previous = day ?? previous;
    return day;
  };
}

/** Reads Jan-21 or 01/21 as a month and a short year. */
function asMonth(spelling: Spelling): Spelling {
  const isShort = lacksYear(spelling) && spelling.numbers.length > 0;
  return isShort ? { ...spelling, numbers: ["1", ...spelling.numbers] } : spelling;
}

/** Reads a column of written dates, all in one order of day, month and year. */
export function writtenDates(reader: Reader, grid: Grid, column: number, format?: DateOrder | "my"): TimeReader {
  const written = distinctSpellings(grid.rows, column);
  const areMonths =
    format === "my" || (timeNameOf(grid.names[column]) === "month" && reader.options.year === undefined);
  if (areMonths) for (const date of written.values()) date.spelling = asMonth(date.spelling);
  const order = format === "my" ? "dmy" : (format ?? chooseOrder(reader, grid, column, written));
  const all = [...written.values()].filter(({ spelling }) => dayIn(spelling, order) !== undefined);
  const yearFirst = countOf(
    all,
    ({ spelling }) => spelling.numbers[0]?.length >= 4 && spelling.numbers[0].length !== 6,
  );
  reader.reading.dateFormat = format ?? (yearFirst === all.length && /^[12]/.test(all[0]?.text) ? "ymd" : order);
  if (yearFirst > 0 && yearFirst < all.length) {
    reader.warn(
      `column ${grid.names[column]} mixes ways of writing a date; check that a spreadsheet has not swapped day and month in some`,
    );
  }
  const yearless = all.filter(({ spelling }) => lacksYear(spelling));
  const carry =
    yearless.length > all.length / 2
      ? yearCarrier(reader, `dates such as "${yearless[0].text}" have`, ", or --date-format my for a month and a year")
      : undefined;
  const timeOf = (cell: Cell): number | undefined => {
    const key = dateKey(cell);
    const spelling = written.get(key)?.spelling;
    const clock = (key === cell ? spelling : spellingOf(cell))?.clock;
    if (!spelling || clock === undefined) return undefined;
    const day = lacksYear(spelling)
      ? carry?.((year) => dayIn(spelling, order, String(year)))
      : dayOfSpelling(spelling, order);
    return day === undefined ? undefined : day + clock;
  };
  // A long table has one date in many rows running.
  let latest: { cell: Cell; time?: number } = { cell: "" };
  return (row) => {
    const cell = cellAt(row, column);
    if (cell !== latest.cell) latest = { cell, time: timeOf(cell) };
    return latest.time;
  };
}

/** A number that counts days or seconds can only be meant with its mark as a decimal one. */
export function plainNumberOf(cell: Cell): number | undefined {
  const numeral = numeralOf(cell);
  return numeral && Math.min(numeral["."] ?? Infinity, numeral[","] ?? Infinity);
}

export function serialDates(reader: Reader, column: number): TimeReader {
  reader.reading.dateFormat = "excel";
  return (row) => {
    const serial = plainNumberOf(cellAt(row, column)) ?? 0;
    return serial >= 1 && serial < 2_958_466 ? dayOfSerial(serial) : undefined;
  };
}

/** Seconds or milliseconds since 1970, in UTC. */
export function unixDates(reader: Reader, column: number): TimeReader {
  reader.warn("the times are read as Unix timestamps, and dated in UTC");
  return (row) => {
    const stamp = plainNumberOf(cellAt(row, column)) ?? 0;
    return stamp >= 1e8 && stamp < 1e13 ? stamp / (stamp >= 1e11 ? 86_400_000 : 86_400) : undefined;
  };
}
