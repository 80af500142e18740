import { InputError } from "../base/errors.js";
import type { Reading, TableOptions } from "./table.js";

/** Trimmed text, or a number that a workbook stores as one. */
export type Cell = string | number;

export interface Row {
  line: number;
  cells: Cell[];
}

/** A file as rows of cells. Blank rows are left out. */
export interface Sheet {
  /** Goes through the rows afresh, so that a large file is never held as cells. */
  rows(): Iterable<Row>;
  source: Pick<Reading, "encoding" | "separator" | "sheet" | "sheets">;
}

/** Named columns, and the rows under them that were asked for. */
export interface Grid {
  names: string[];
  /** Those of a long table that is to be summed are not held, but cut from the file afresh at each pass. */
  rows: Iterable<Row>;
  /** Enough of them to judge a column by: all of them, where they are held. */
  sample: readonly Row[];
  /** Every row under the names, asked for or not: they may settle what the chosen ones leave open. */
  allRows(): Iterable<Row>;
  /** The columns that the file gives no name. */
  unnamed: Set<number>;
  /** Where a column was a row of the file, the line that it came from. */
  columnLines?: number[];
}

const MOST_SKIPPED_KEPT = 100;
const LONGEST_QUOTE = 60;

/** One reading of one file: what was asked, and what has been found so far. */
export class Reader {
  readonly file: string;
  readonly warnings = new Set<string>();
  readonly reading: Reading;

  constructor(
    readonly options: TableOptions,
    source: Sheet["source"] = {},
  ) {
    this.file = options.file ?? "the table";
    this.reading = {
      ...source,
      layout: "rows",
      decimal: options.decimal ?? ".",
      header: 0,
      skipped: [],
      textColumns: [],
    };
  }

  /** Whether blanks separate the cells, so that an empty cell leaves no trace. */
  get isSpaced(): boolean {
    return this.reading.separator?.startsWith("space") === true;
  }

  warn(message: string): void {
    this.warnings.add(`${this.file}: ${message}`);
  }

  error(message: string, mend?: string, line?: number): InputError {
    return new InputError({ message: `${this.file}${line === undefined ? "" : `, line ${line}`}: ${message}`, mend });
  }

  skip(row: Row, reason: Reading["skipped"][number]["reason"]): void {
    if (this.reading.skipped.length >= MOST_SKIPPED_KEPT) return;
    this.reading.skipped.push({ line: row.line, reason, text: shorten(filledCells(row).join(" ")) });
  }
}

export function cellAt(row: Row, column: number): Cell {
  return row.cells[column] ?? "";
}

export function filledCells(row: Row): Cell[] {
  return row.cells.filter((cell) => cell !== "");
}

/** How many cells a row has, up to its last filled one. */
export function widthOf(row: Row): number {
  return row.cells.findLastIndex((cell) => cell !== "") + 1;
}

/** A cell as a message quotes it. */
export function shorten(cell: Cell): string {
  const text = String(cell);
  return (text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text).replace(/\s+/g, " ");
}

export function* firstOf<T>(items: Iterable<T>, count: number): Generator<T> {
  let left = count;
  for (const item of items) {
    yield item;
    if (--left === 0) return;
  }
}

const SAMPLE_SIZE = 500;

/** Cells from all over a column, enough to judge it by: the first filled one of each stretch of rows. */
export function sampleCells(rows: readonly Row[], column: number): Cell[] {
  const stretch = Math.ceil(rows.length / SAMPLE_SIZE);
  const cells: Cell[] = [];
  for (let i = 0; i < rows.length; i++) {
    if (cellAt(rows[i], column) === "") continue;
    cells.push(rows[i].cells[column]);
    i += stretch - 1;
  }
  return cells;
}

export function countOf<T>(items: Iterable<T>, test: (item: T) => boolean): number {
  let count = 0;
  for (const item of items) if (test(item)) count++;
  return count;
}

/** A grid whose rows are all at hand. */
export function heldGrid(names: string[], rows: Row[], unnamed = new Set<number>()): Grid {
  return { names, rows, sample: rows, allRows: () => rows, unnamed };
}

/** The distinct cells of a column, in the order met. */
export function distinctCells(rows: Iterable<Row>, column: number): Set<Cell> {
  const cells = new Set<Cell>();
  for (const row of rows) cells.add(cellAt(row, column));
  return cells;
}
