import { isoDateOfDay } from "../base/dates.js";
import type { Moment } from "./rows.js";
import type { Reader } from "./sheet.js";

/** With no time, a row's place is its time, so it matters whether a blank line is a row. */
export function warnOfBlankLines(reader: Reader, rows: Moment[]): void {
  const skipped = new Set(reader.reading.skipped.map(({ line }) => line));
  const gap = rows.find(({ line }, i) => i > 0 && line > rows[i - 1].line + 1 && !skipped.has(line - 1));
  if (gap) reader.warn(`line ${gap.line - 1} is blank and counts as no row; write NA there if it is a missing value`);
}

/** A mistyped year puts one row at an end of the table, far from all the rest. */
export function warnOfStrayDate(reader: Reader, rows: Moment[]): void {
  if (rows.length < 3) return;
  for (const fromEnd of [rows, rows.toReversed()]) {
    const [end, next] = fromEnd;
    const gap = Math.round(Math.abs(end.time - next.time));
    const usualGap = Math.abs(fromEnd[rows.length - 1].time - next.time) / (rows.length - 2);
    if (gap < 180 || gap < 50 * usualGap) continue;
    reader.warn(`${isoDateOfDay(end.time)} on line ${end.line} is ${gap} days from any other date; check it`);
  }
}

/** A region with no row for one day lowers that day's sum. */
export function warnOfUnevenSums(reader: Reader, sums: (Moment & { count: number })[]): void {
  const odd = sums.find(({ count }) => count !== sums[0].count);
  if (!odd) return;
  const [usual, other] = [sums[0], odd].map(({ count, line }) => `${count} at the time of line ${line}`);
  reader.warn(`the sums are over different numbers of rows: ${usual}, ${other}`);
}
