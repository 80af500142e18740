import type { InputError } from "../base/errors.js";
import type { TimeSource } from "./date-parts.js";
import { checkWidth } from "./grid.js";
import { commonKind, kindOf } from "./kinds.js";
import { isNumber } from "./numbers.js";
import { type Cell, cellAt, filledCells, type Grid, type Reader, type Row, sampleCells, shorten } from "./sheet.js";
import { isMissing, isTotalLabel } from "./words.js";

/** A row of the finished table. */
export interface Moment {
  line: number;
  /** Zero throughout where the table has no time. */
  time: number;
}

export type DataRow = Row & Moment;

/** `index` counts among all the grid's rows. */
type Visit = (row: Row, time: number, index: number) => void;

const isWords = (cell: Cell): boolean => /^[^\d]*\p{L}{2}/u.test(String(cell).slice(0, 80)) && !isMissing(cell);

/** Finds the rows that a sum would count twice. A label that every row has, as after "where age=Total", marks none. */
export function subtotalTest(reader: Reader, { rows, sample }: Grid): (row: Row) => boolean {
  if (!reader.options.sum) return () => false;
  const isThroughout = sample[0].cells.map((cell, column) => {
    if (!isTotalLabel(cell)) return false;
    for (const row of rows) if (!isTotalLabel(cellAt(row, column))) return false;
    return true;
  });
  return ({ cells }) => {
    const label = cells.find((cell, column) => !isThroughout[column] && isTotalLabel(cell));
    if (label !== undefined) reader.warn(`rows labelled "${shorten(label)}" are left out of the sum`);
    return label !== undefined;
  };
}

/** Sorts the rows under the header into data, totals and notes. What may be data, but cannot be read, is refused. */
class RowSorter {
  private readonly numeric: number[];

  constructor(
    private readonly reader: Reader,
    private readonly grid: Grid,
    private readonly source: TimeSource | undefined,
  ) {
    const holdsNumbers = (column: number): boolean =>
      commonKind(sampleCells(grid.sample, column).map(kindOf)) === "number";
    this.numeric = [...grid.names.keys()].filter((column) => !source?.columns.includes(column) && holdsNumbers(column));
  }

  /** Gives the number of rows of data. */
  sort(visit: Visit): number {
    const { reader, grid, source } = this;
    const isSubtotal = subtotalTest(reader, grid);
    let [index, count] = [0, 0];
    const place = (row: Row, read: number | undefined, isInside: boolean): void => {
      // A word amid a lone column is a faulty value; dropping it would shift the rows below.
      const time = read ?? (!source && isInside && grid.names.length === 1 ? 0 : undefined);
      const mayBeTotal = !source || time === undefined;
      if (isSubtotal(row) || (mayBeTotal && row.cells.some(isTotalLabel))) reader.skip(row, "total");
      else if (time === undefined) this.leaveOut(row, isInside);
      else {
        checkWidth(reader, grid, row);
        visit(row, time, index);
        count++;
      }
      index++;
    };
    // A row with no time waits until it is known whether the data goes on below it.
    const waiting: Row[] = [];
    for (const row of grid.rows) {
      const time = source ? source.read(row) : this.isProse(row) ? undefined : 0;
      if (time === undefined) waiting.push(row);
      else {
        if (waiting.length > 0) for (const above of waiting.splice(0)) place(above, undefined, true);
        place(row, time, true);
      }
    }
    for (const row of waiting) place(row, undefined, false);
    return count;
  }

  private hasNumber(row: Row): boolean {
    // Cut at its blanks, a sentence may put a number under any column.
    if (this.reader.isSpaced && row.cells.length !== this.grid.names.length && isWords(row.cells[0])) return false;
    return this.numeric.some((column) => isNumber(cellAt(row, column)));
  }

  private isProse(row: Row): boolean {
    const hasMissingMark = this.numeric.some((column) => cellAt(row, column) !== "" && isMissing(cellAt(row, column)));
    const isFullRow = row.cells.length > 1 && this.numeric.every((column) => row.cells[column] === "");
    const isLabel = isFullRow && String(row.cells[0]).split(" ").length < 3;
    return !this.hasNumber(row) && !hasMissingMark && !isLabel && row.cells.some(isWords);
  }

  private isAnotherHeader(row: Row): boolean {
    const isName = (cell: Cell): boolean => kindOf(cell) === "text";
    // In spaced text a sentence, too, is cut into words.
    const isFull = !this.reader.isSpaced || row.cells.length === this.grid.names.length;
    return (
      isFull &&
      this.numeric.length > 0 &&
      this.numeric.every((column) => isName(cellAt(row, column))) &&
      filledCells(row).every(isName)
    );
  }

  private leaveOut(row: Row, isInside: boolean): void {
    const { reader, source } = this;
    const text = shorten(source?.columns.map((column) => cellAt(row, column)).join(" ") ?? "").trim();
    const hasNumber = this.hasNumber(row);
    if (source && hasNumber && (isInside || /\d/.test(text))) throw this.unreadableTime(source, text, row.line);

    if (isInside && this.isAnotherHeader(row)) {
      const mend = "Keep one table in a file, or name this line with --header to read the second.";
      throw reader.error("another table seems to start here", mend, row.line);
    }
    if (hasNumber) reader.warn(`line ${row.line} has no time, and is left out as a total or a note`);
    reader.skip(row, "note");
  }

  private unreadableTime(source: TimeSource, text: string, line: number): InputError {
    const { reader } = this;
    const name = source.columns.map((column) => this.grid.names[column]).join(" and ");
    const { weeks, dateFormat } = reader.reading;
    if (text === "") return reader.error(`the row has numbers but no ${name}`, "Fill it in, or delete the row.", line);
    if (weeks) {
      const other = weeks === "iso" ? "mmwr" : "iso";
      const mend = `Correct it, or try --weeks ${other}: the two give week 53 to different years.`;
      return reader.error(`"${text}" in ${name} is not an ${weeks.toUpperCase()} week`, mend, line);
    }
    const order = reader.options.dateFormat === undefined || !dateFormat ? "" : ` in the order ${dateFormat}`;
    const what = source.dated ? `a date${order}` : "a date or a number";
    return reader.error(
      `"${text}" in column ${name} is not ${what}`,
      "Correct it, name another column with --time, or give --time none.",
      line,
    );
  }
}

export function eachDataRow(reader: Reader, grid: Grid, source: TimeSource | undefined, visit: Visit): void {
  if (new RowSorter(reader, grid, source).sort(visit) === 0) throw reader.error("it has no rows of numbers");
}
