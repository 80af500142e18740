import { type Head, skipComment } from "./header.js";
import { isNumber } from "./numbers.js";
import { Sample } from "./sample.js";
import {
  type Cell,
  cellAt,
  firstOf,
  type Grid,
  heldGrid,
  type Reader,
  type Row,
  type Sheet,
  widthOf,
} from "./sheet.js";
import { RowFilter } from "./where.js";
import { isComment, isMissing } from "./words.js";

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

export function tidyName(label: Cell): string {
  return String(label)
    .normalize("NFC")
    .replace(/\s+/g, " ")
    .replace(/^\*\*(.+)\*\*$/, "$1");
}

function* rowsUnder(sheet: Sheet, head: Head, reader?: Reader): Generator<Row> {
  const header = head.header?.cells;
  for (const row of sheet.rows()) {
    if (row.line < head.firstLine) continue;
    const isHeader = header?.every((cell, i) => cell === cellAt(row, i));
    if (!isHeader && !isComment(row)) yield row;
    else if (isHeader) reader?.skip(row, "header");
    else if (reader) skipComment(reader, head, row);
  }
}

/** With no header, the columns are as many as most rows of numbers have. */
function usualWidth(rows: Iterable<Row>): number {
  const lengths = [...firstOf(rows, 300)].filter(({ cells }) => cells.some(isNumber)).map(({ cells }) => cells.length);
  return lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? 0;
}

/** So many rows are enough to show a fault that the rest of a large file cannot mend. */
const ROWS_FOR_A_TRIAL = 30_000;
/** About 1.5 GB, short of where the engine would stop the program without a word. */
const MOST_CELLS_HELD = 30_000_000;
const CELLS_A_ROW_COSTS = 4;

/** Gives a function to call for each row that is held. */
export function memoryGuard(reader: Reader): (row: Row) => void {
  let held = 0;
  return (row) => {
    held += row.cells.length + CELLS_A_ROW_COSTS;
    if (held > MOST_CELLS_HELD)
      throw reader.error("it has too many rows to hold in memory", "Choose fewer with --where.", row.line);
  };
}

function* keptRows(rows: Iterable<Row>, filter: RowFilter): Generator<Row> {
  for (const row of rows) if (filter.keeps(row)) yield row;
}

/** Names the columns and picks the rows asked for, dropping the others as they are met. */
export function gridOf(reader: Reader, sheet: Sheet, head: Head, tryEarly?: (start: Grid) => void): Grid {
  const allRows = (): Iterable<Row> => rowsUnder(sheet, head);
  const width = head.header ? head.labels.length : usualWidth(allRows());
  const labels = Array.from({ length: width }, (_, i) => tidyName(head.labels[i] ?? ""));
  const unnamed = new Set([...labels.keys()].filter((i) => labels[i] === ""));
  const wanted = labels.map((label, i) => label || `column ${i + 1}`);
  // Where the names are times, a repeated one is a repeated time, and is refused as such.
  const names = head.across ? wanted : distinctNames(reader, wanted);
  const filter = new RowFilter(reader, names);
  const asked = keptRows(rowsUnder(sheet, head, reader), filter);
  const held: Row[] = [];
  const grid: Grid = { ...heldGrid(names, held, unnamed), allRows };
  let count = 0;
  if (reader.options.sum && !head.across) {
    const sample = new Sample(width);
    for (const row of asked) sample.add(row);
    count = sample.count;
    grid.sample = sample.rows;
    grid.rows = grid.sample.length === count ? grid.sample : { [Symbol.iterator]: () => keptRows(allRows(), filter) };
  } else {
    const hold = memoryGuard(reader);
    for (const row of asked) {
      hold(row);
      count = held.push(row);
      if (count === ROWS_FOR_A_TRIAL) tryEarly?.(grid);
    }
  }
  if (!head.across) filter.warnOfBlanks(count);
  filter.check(grid.rows, count, allRows);
  return head.header || count > 1 ? grid : uprightRow(grid);
}

/** A lone row of bare numbers is one series, written across. */
function uprightRow(grid: Grid): Grid {
  const [row] = grid.rows;
  const { line, cells } = row;
  if (cells.length < 3 || !cells.every((cell) => isNumber(cell) || isMissing(cell))) return grid;
  const rows = cells.slice(0, widthOf(row)).map((cell) => ({ line, cells: [cell] }));
  return heldGrid(["value"], rows, new Set([0]));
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
