import type { Head } from "./header.js";
import { isNumber } from "./numbers.js";
import { type Cell, cellAt, firstOf, type Grid, type Reader, type Row, type Sheet, widthOf } from "./sheet.js";
import { RowFilter } from "./where.js";
import { isComment } from "./words.js";

/** The names made distinct: a second "cases" becomes "cases 2". */
export function distinctNames(reader: Reader, wanted: string[]): string[] {
  const taken = new Set(wanted);
  const counts = new Map<string, number>();
  return wanted.map((name) => {
    let count = (counts.get(name) ?? 0) + 1;
    while (count > 1 && taken.has(`${name} ${count}`)) count++;
    if (count > 1 && (counts.get(name) ?? 0) === 1)
      reader.warn(`"${name}" is there twice; the second is "${name} ${count}"`);
    counts.set(name, count);
    return count === 1 ? name : `${name} ${count}`;
  });
}

function tidyName(label: Cell): string {
  return String(label)
    .normalize("NFC")
    .replace(/\s+/g, " ")
    .replace(/^\*\*(.+)\*\*$/, "$1");
}

function* rowsUnder(sheet: Sheet, head: Head, reader?: Reader): Generator<Row> {
  const header = head.header?.cells;
  for (const row of sheet.rows()) {
    if (row.line < head.firstLine) continue;
    if (isComment(row)) reader?.skip(row, "comment");
    else if (header?.every((cell, i) => cell === cellAt(row, i))) reader?.skip(row, "header");
    else yield row;
  }
}

/** With no header, the columns are as many as most rows of numbers have. */
function usualWidth(rows: Iterable<Row>): number {
  const lengths = firstOf(rows, 300)
    .filter(({ cells }) => cells.some(isNumber))
    .map(({ cells }) => cells.length);
  return lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? 0;
}

/** So many rows are enough to show a fault that the rest of a large file cannot mend. */
const ROWS_FOR_A_TRIAL = 30_000;

/** Names the columns and collects the rows asked for, dropping the others as they are met. */
export function gridOf(reader: Reader, sheet: Sheet, head: Head, tryEarly?: (start: Grid) => void): Grid {
  const allRows = (): Iterable<Row> => rowsUnder(sheet, head);
  const width = head.header ? head.labels.length : usualWidth(allRows());
  const labels = Array.from({ length: width }, (_, i) => tidyName(head.labels[i] ?? ""));
  const unnamed = new Set([...labels.keys()].filter((i) => labels[i] === ""));
  const wanted = labels.map((label, i) => label || `column ${i + 1}`);
  // Where the names are times, a repeated one is a repeated time, and is refused as such.
  const names = head.across ? wanted : distinctNames(reader, wanted);
  const grid: Grid = { names, unnamed, rows: [], allRows };
  const filter = new RowFilter(reader, names);
  for (const row of rowsUnder(sheet, head, reader)) {
    if (filter.keeps(row) && grid.rows.push(row) === ROWS_FOR_A_TRIAL) tryEarly?.(grid);
  }
  filter.check(grid.rows, allRows);
  return grid;
}

/** Refuses a row of data whose cells cannot be matched to the columns for sure. */
export function checkWidth(reader: Reader, grid: Grid, row: Row): void {
  const [cells, columns] = [widthOf(row), grid.names.length];
  if (cells <= columns && (cells === columns || !reader.isSpaced || cells === 1)) return;
  const mend = reader.isSpaced
    ? "Write NA for a missing value, and put quotes round a cell or a name that has a space in it."
    : "Put quotes round a cell that holds the separator, as 1,204 does; or name the --separator or the --header line.";
  throw reader.error(`the row has ${cells} cells, but the table has ${columns} columns`, mend, row.line);
}
