import { commonKind, isValue, type Kind, kindOf } from "./kinds.js";
import { wholeNumberOf } from "./numbers.js";
import { type Cell, cellAt, countOf, filledCells, type Row, widthOf } from "./sheet.js";
import { isMissing, labelledNumberOf, timeNameOf } from "./words.js";

/** A row near the top of a file, with the kind of each cell. */
export interface TopRow extends Row {
  kinds: Kind[];
}

export function withKinds(row: Row): TopRow {
  return { ...row, kinds: row.cells.map(kindOf) };
}

export function hasValue(row: TopRow): boolean {
  return row.kinds.some(isValue);
}

function areSerials(numbers: number[]): boolean {
  return numbers.every((n, i) => n > 20_000 && n < 60_000 && (i === 0 || [1, 7].includes(n - numbers[i - 1])));
}

function areYears(numbers: number[]): boolean {
  return numbers.every((n, i) => n >= 1800 && n <= 2100 && (i === 0 || n === numbers[i - 1] + 1));
}

/** Cells like "Day 1", where no other cell names a time and the rows below start with their names. */
function labelledTimes(row: TopRow, below: TopRow | undefined): number[] {
  if (below?.kinds[0] !== "text" || row.cells.some((cell) => timeNameOf(cell) !== undefined)) return [];
  // D1 and W2 may as well be compartments.
  const isTime = (cell: Cell): boolean => /\p{L}{3}/u.test(String(cell)) && labelledNumberOf(cell) !== undefined;
  const times = [...row.cells.keys()].filter((i) => isTime(row.cells[i]));
  const areOneSeries =
    new Set(
      times.map((i) =>
        String(row.cells[i])
          .replace(/[^\p{L}]/gu, "")
          .slice(-3),
      ),
    ).size === 1;
  return times.length > 2 && areOneSeries && !below.kinds.includes("date") ? times : [];
}

/** The cells of a header that are times: dates, years, a spreadsheet's day numbers, or numbers named like "day". */
export function timesAcross(row: TopRow, below: TopRow | undefined): number[] | undefined {
  const ofKind = (kind: Kind): number[] => [...row.kinds.keys()].filter((i) => row.kinds[i] === kind);
  const [dates, numbers] = [ofKind("date"), ofKind("number")];
  const corner = (numbers[0] ?? 0) - 1;
  const isNamed = timeNameOf(cellAt(row, corner)) !== undefined && below?.kinds[corner] === "text";
  const wholes = numbers.map((i) => wholeNumberOf(row.cells[i]) ?? 0);
  const isCalendar =
    corner >= 0 && (areSerials(wholes) || (areYears(wholes) && dates.length === 0 && below?.kinds[corner] === "text"));
  const areNumbered = numbers.length > 2 && (isNamed || isCalendar);
  const times = dates.length > Math.max(1, numbers.length) ? dates : areNumbered ? numbers : labelledTimes(row, below);
  const under = times.map((i) => below?.kinds[i] ?? "missing");
  return commonKind(under) === "number" && !under.includes("date") ? times : undefined;
}

/** What the bulk of the rows look like, by which titles and headers are told from data. */
export class Shape {
  /** How many cells a row usually fills. */
  readonly filled: number;
  private readonly usual: Kind[];
  /** The column that best shows a row to be data: the first of dates, or else of numbers. */
  private readonly key?: number;

  constructor(rows: TopRow[]) {
    const valued = rows.filter(hasValue);
    const kindsIn = (column: number): Kind[] => valued.map(({ kinds }) => kinds[column] ?? "missing");
    const width = valued.reduce((widest, row) => Math.max(widest, widthOf(row)), 0);
    this.usual = Array.from({ length: width }, (_, i) => commonKind(kindsIn(i)));
    this.filled = valued.map((row) => filledCells(row).length).sort((a, b) => a - b)[valued.length >> 1] ?? 0;
    const firstFull = (wanted: Kind): number =>
      this.usual.findIndex((kind, i) => kind === wanted && 2 * countOf(kindsIn(i), isValue) > valued.length);
    this.key = [firstFull("date"), firstFull("number")].find((column) => column >= 0);
  }

  fits(row: TopRow): boolean {
    return this.key === undefined ? hasValue(row) : isValue(row.kinds[this.key] ?? "missing");
  }

  /** The place of the first row that is plainly data, or -1. Details such as "Population, 763" may stand above it. */
  firstFit(rows: TopRow[]): number {
    const isNames = (row: TopRow): boolean => !hasValue(row) && countOf(row.kinds, (kind) => kind === "text") > 1;
    const names = rows.findIndex((row, i) => isNames(row) && i + 1 < rows.length && this.fits(rows[i + 1]));
    const isDetail = (row: TopRow): boolean => filledCells(row).length <= (row.kinds[0] === "text" ? 2 : 1);
    return rows.findIndex((row, i) => this.fits(row) && !(i < names && isDetail(row)));
  }

  /** Whether a row above the first plain one is data with a gap or a fault in it, which must not pass for a header. */
  isFlawedData(row: TopRow, isUnderNames: boolean): boolean {
    if (row.cells.some((cell) => timeNameOf(cell) !== undefined)) return false;
    // At the top, x is a column's name sooner than a mark for a missing value.
    if (!isUnderNames && !hasValue(row) && row.cells.some((cell) => /^[xх]$/i.test(String(cell)))) return false;
    const keyCell = String(cellAt(row, this.key ?? 0));
    const isEmpty = this.usual.every((kind, i) => !isValue(kind) || isMissing(cellAt(row, i)));
    if (isEmpty) return filledCells(row).some(isMissing);
    if (hasValue(row)) return isUnderNames || /^\d/.test(keyCell) || (keyCell !== "" && isMissing(keyCell));
    const isRough = /^(?:[<>~≈≤≥]|about|approx\.?|около) ?\d|^-?inf(?:inity)?$/i.test(keyCell);
    return this.filled === 1 && (isRough || (isUnderNames && /^\d/.test(keyCell)));
  }
}
