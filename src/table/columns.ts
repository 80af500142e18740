import { tidyDecimal } from "../base/numbers.js";
import { numberReaders } from "./decimal.js";
import { isNumber } from "./numbers.js";
import { type Cell, cellAt, countOf, type Grid, type Reader, type Row, sampleCells, shorten } from "./sheet.js";
import type { Column, TextColumn } from "./table.js";
import { labelKey } from "./where.js";
import { isMissing } from "./words.js";

const MOST_LABELS = 1000;
const MOST_UNREADABLE = 5;

export function describeText(name: string, rows: Iterable<Row>, column: number): TextColumn {
  const values = new Set<string>();
  for (const row of rows) {
    if (cellAt(row, column) !== "" && values.add(String(row.cells[column])).size >= MOST_LABELS) break;
  }
  return { name, values: [...values] };
}

/** Whether a cell is a missing value, by the usual marks or the user's own. */
function missingTest(reader: Reader): (cell: Cell) => boolean {
  const own = new Set(reader.options.missing?.map(labelKey));
  return own.size === 0 ? isMissing : (cell) => isMissing(cell) || own.has(labelKey(cell));
}

/** A column is of numbers where half its values are; counts hidden as "<5" are on the side of the numbers. */
export function isNumberColumn(reader: Reader, rows: readonly Row[], column: number): boolean {
  const isAbsent = missingTest(reader);
  const present = sampleCells(rows, column).filter((cell) => !isAbsent(cell));
  const isNumeric = (cell: Cell): boolean => isNumber(cell) || /^[<≤]=? ?\d+$/.test(String(cell));
  return 2 * countOf(present, isNumeric) >= present.length;
}

/**
 * Reads the given columns as numbers. A cell that is none is missing, and its column is marked.
 * With `places`, each row is added to the value in its place, and a sum with a part missing is missing.
 */
export function numberColumns(
  reader: Reader,
  grid: Grid,
  indices: number[],
  count: number,
  places?: number[],
): Column[] {
  const readers = numberReaders(reader, grid, indices);
  const isAbsent = missingTest(reader);
  const columns = indices.map((index): Column => ({ name: grid.names[index], values: new Array(count).fill(0) }));
  const withPercent = new Set<Column>();
  let turn = 0;
  for (const row of grid.rows) {
    const place = places ? places[turn++] : turn++;
    for (let i = 0; i < columns.length; i++) {
      const column = columns[i];
      const cell = cellAt(row, indices[i]);
      const value = isAbsent(cell) ? null : readers[i](cell);
      const before = column.values[place];
      column.values[place] = typeof value !== "number" || before === null ? null : before + value;
      if (typeof value === "number" && typeof cell === "string" && cell.includes("%")) withPercent.add(column);
      if (value !== undefined || column.unreadable?.length === MOST_UNREADABLE) continue;
      column.unreadable ??= [];
      column.unreadable.push({ line: grid.columnLines?.[indices[i]] ?? row.line, cell: shorten(cell) });
    }
  }
  for (const column of columns) {
    if (withPercent.has(column)) reader.warn(`percentages in column ${column.name} are read as shares: 12% is 0.12`);
    if (places) column.values = column.values.map((sum) => sum && tidyDecimal(sum));
  }
  return columns;
}
