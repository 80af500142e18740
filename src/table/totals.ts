import { tidyDecimal } from "../base/numbers.js";
import { listNames } from "../base/suggest.js";
import type { Reader } from "./sheet.js";
import { type Column, findColumn, hasColumn, type Table } from "./table.js";
import { isTotalLabel } from "./words.js";

/** A sum with a part missing is missing. */
function sumOf(values: (number | null)[]): number | null {
  let sum = 0;
  for (const value of values) {
    if (value === null) return null;
    sum += value;
  }
  return tidyDecimal(sum);
}

export function sumColumns(name: string, columns: Column[]): Column {
  const unreadable = columns.find((column) => column.unreadable)?.unreadable;
  const values = columns[0].values.map((_, row) => sumOf(columns.map((column) => column.values[row])));
  return unreadable ? { name, values, unreadable } : { name, values };
}

/** Of a wide table's series, drops a last one that is named a total and is the sum of the others. */
export function withoutTotalSeries(reader: Reader, columns: Column[], line: number): Column[] {
  const [parts, last] = [columns.slice(0, -1), columns[columns.length - 1]];
  if (parts.length === 0 || !isTotalLabel(last.name)) return columns;
  const sums = sumColumns(last.name, parts).values;
  if (last.values.some((value, row) => sums[row] !== null && value !== sums[row])) return columns;
  reader.skip({ line, cells: [last.name] }, "total");
  return parts;
}

function differences(reader: Reader, table: Table, { name, values }: Column): (number | null)[] {
  const falls: string[] = [];
  const counts = values.map((total, row) => {
    // What came before the first total is unknown, unless there was nothing.
    const before = row === 0 && total === 0 ? 0 : (values[row - 1] ?? null);
    if (total === null || before === null) return null;
    if (total >= before) return tidyDecimal(total - before, total);
    const when = table.dates?.[row] ?? `line ${table.lines[row]}`;
    falls.push(`${when} (from ${before} to ${total})`);
    return null;
  });
  if (falls.length > 0)
    reader.warn(`the total ${name} is corrected downward at ${listNames(falls, 10)}; the new count is missing there`);
  const first = values.findIndex((total) => total !== null);
  if (values[first])
    reader.warn(`the first total of ${name}, ${values[first]}, covers an unknown time, so it gives no new count`);
  if (values.some((total, row) => total !== null && values[row - 1] === null && row > first)) {
    reader.warn(`a total of ${name} that follows a missing one gives no new count`);
  }
  return counts;
}

/** Rows with no value at all say nothing about a total, and without them the next count spans the gap. */
function withoutEmptyRows(table: Table): Table {
  const isKept = table.lines.map((_, row) => table.columns.some(({ values }) => values[row] !== null));
  const kept = <T>(items: T[]): T[] => items.filter((_, row) => isKept[row]);
  if (!table.time || !isKept.includes(true)) return table;
  const time = kept(table.time);
  const start = table.dates ? Math.floor(time[0]) : 0;
  return {
    ...table,
    time: time.map((value) => value - start),
    dates: table.dates && kept(table.dates),
    lines: kept(table.lines),
    columns: table.columns.map((column) => ({ ...column, values: kept(column.values) })),
  };
}

/** Turns the named columns of running totals into the number new since the row before. */
export function withNewCounts(reader: Reader, whole: Table, names: string[]): Table {
  const table = withoutEmptyRows(whole);
  const listed = names.flatMap((name) => (hasColumn(table, name) ? [name] : name.split(",")));
  const totals = new Set(listed.map((name) => findColumn(table, name)));
  const columns = table.columns.map((column) =>
    totals.has(column) ? { ...column, values: differences(reader, table, column) } : column,
  );
  return { ...table, columns };
}
