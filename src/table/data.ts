import { dayOfTime, type TimeSource } from "./date-parts.js";
import { memoryGuard } from "./grid.js";
import { warnOfUnevenSums } from "./oddities.js";
import { inOrderOfTime } from "./repeats.js";
import { type DataRow, eachDataRow, type Moment } from "./rows.js";
import { Sample } from "./sample.js";
import type { Grid, Reader, Row } from "./sheet.js";

/** A grid of the rows of data alone, and the rows of the finished table that they make. */
export interface Data extends Grid {
  /** In order of time. */
  moments: Moment[];
  /** Where rows are added up: for each, the place of the moment that it counts toward. */
  places?: number[];
}

/** Holds each time once and no cells, so that a sum over millions of rows takes little memory. */
function summedData(reader: Reader, grid: Grid, source: TimeSource): Data {
  const sums = new Map<number, Moment & { count: number; place: number }>();
  const times: number[] = [];
  const leftOut = new Set<number>();
  const sample = new Sample(grid.names.length);
  const hold = memoryGuard(reader);
  let expected = 0;
  eachDataRow(reader, grid, source, (row, exact, index) => {
    while (expected++ < index) leftOut.add(expected - 1);
    const time = source.dated ? dayOfTime(exact) : exact;
    const sum = sums.get(time);
    if (sum) sum.count++;
    else {
      hold(row);
      sums.set(time, { line: row.line, time, count: 1, place: 0 });
    }
    times.push(time);
    sample.add(row);
  });
  const moments = [...sums.values()].sort((a, b) => a.time - b.time);
  for (const [place, moment] of moments.entries()) moment.place = place;
  warnOfUnevenSums(reader, moments);
  function* rows(): Generator<Row> {
    let index = 0;
    for (const row of grid.rows) {
      if (index === expected) return;
      if (!leftOut.has(index++)) yield row;
    }
  }
  const places = times.map((time) => sums.get(time)?.place as number);
  return { ...grid, rows: { [Symbol.iterator]: rows }, sample: sample.rows, moments, places };
}

export function dataOf(reader: Reader, grid: Grid, source: TimeSource | undefined): Data {
  if (source && reader.options.sum) return summedData(reader, grid, source);
  const found: DataRow[] = [];
  const hold = memoryGuard(reader);
  eachDataRow(reader, grid, source, (row, time) => {
    hold(row);
    found.push({ line: row.line, cells: row.cells, time });
  });
  const rows = source ? inOrderOfTime(reader, grid, source, found) : found;
  return { ...grid, rows, sample: rows, moments: rows };
}
