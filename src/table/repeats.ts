import { isoDateOfDay } from "../base/dates.js";
import { InputError } from "../base/errors.js";
import { quote } from "../base/shell.js";
import { listNames } from "../base/suggest.js";
import { describeText, isNumberColumn } from "./columns.js";
import { dayOfTime, type TimeSource } from "./date-parts.js";
import type { DataRow } from "./rows.js";
import { cellAt, type Grid, type Reader } from "./sheet.js";
import type { TextColumn } from "./table.js";
import { labelKey } from "./where.js";

const GROUPS_EXAMINED = 50;
const MOST_LISTED = 8;

/** Several rows share a time. `choices` are the columns that tell them apart, for the `where` option to pick from. */
export class SeveralRowsError extends InputError {
  constructor(
    message: string,
    mend: string,
    readonly choices: TextColumn[],
  ) {
    super({ message, mend });
  }
}

/** Runs of rows, already in order, that have one time. */
function groupsByTime(rows: readonly DataRow[]): DataRow[][] {
  const groups: DataRow[][] = [];
  for (const [i, row] of rows.entries()) {
    if (i > 0 && row.time === rows[i - 1].time) groups[groups.length - 1].push(row);
    else groups.push([row]);
  }
  return groups;
}

/** The columns of labels that differ within a time. Numbers are labels too if they recur, as a region's code does. */
function labelColumns(reader: Reader, grid: Grid, source: TimeSource, repeated: DataRow[][]): number[] {
  const groups = repeated.slice(0, GROUPS_EXAMINED);
  const rows = groups.flat();
  const keysIn = (group: DataRow[], column: number): Set<string> =>
    new Set(group.map((row) => labelKey(cellAt(row, column))));
  const differing = [...grid.names.keys()].filter(
    (column) => !source.columns.includes(column) && groups.some((group) => keysIn(group, column).size > 1),
  );
  const text = differing.filter((column) => !isNumberColumn(reader, rows, column));
  if (text.length > 0 || groups.length < 2) return text;
  const largest = groups.reduce((most, group) => Math.max(most, group.length), 0);
  return differing.filter((column) => keysIn(rows, column).size <= largest);
}

/** As few of the columns as single out one row of the group, those with the most values first. */
function fewestThatSettle(group: DataRow[], columns: number[]): number[] {
  const variety = (column: number): number => new Set(group.map((row) => cellAt(row, column))).size;
  const needed: number[] = [];
  let left = group;
  for (const column of columns.toSorted((a, b) => variety(b) - variety(a))) {
    const narrowed = left.filter((row) => cellAt(row, column) === cellAt(group[0], column));
    if (narrowed.length < left.length) needed.push(column);
    left = narrowed;
  }
  return needed;
}

function describeChoice({ name, values }: TextColumn): string {
  const listed = values.length > MOST_LISTED ? `${values.slice(0, MOST_LISTED).join(", ")}, …` : listNames(values);
  return `\n    ${name}: ${listed}`;
}

/** Whether text tells the rows of a date apart, as with regions that report at different hours. A rare note does not. */
function haveLabels(reader: Reader, grid: Grid, source: TimeSource, repeated: DataRow[][]): boolean {
  const rows = repeated.slice(0, GROUPS_EXAMINED).flat();
  const isText = (column: number): boolean =>
    !isNumberColumn(reader, rows, column) && rows.every((row) => cellAt(row, column) !== "");
  return labelColumns(reader, grid, source, repeated).some(isText);
}

function severalRows(reader: Reader, grid: Grid, source: TimeSource, repeated: DataRow[][]): InputError {
  const labels = labelColumns(reader, grid, source, repeated);
  const group = repeated.find((rows) => fewestThatSettle(rows, labels).length > 0) ?? repeated[0];
  const when = source.dated ? isoDateOfDay(group[0].time) : `${grid.names[source.columns[0]]} ${group[0].time}`;
  const lines = listNames(
    group.map(({ line }) => String(line)),
    4,
  );
  const start = grid.columnLines
    ? `${reader.file}: ${when} heads several columns`
    : `${reader.file}: several rows are for ${when} (lines ${lines})`;
  if (grid.columnLines || labels.length === 0) {
    return new SeveralRowsError(start, "Delete the one that is wrong, or add them up with --sum.", []);
  }
  const rows = repeated.flat();
  const choices = labels.map((column) => describeText(grid.names[column], rows, column));
  const listed = choices.slice(0, MOST_LISTED).map(describeChoice);
  const flags = fewestThatSettle(group, labels).map(
    (column) => `--where ${quote(`${grid.names[column]}=${cellAt(group[0], column)}`)}`,
  );
  return new SeveralRowsError(
    `${start}. They differ in:${listed.join("")}`,
    `Choose with ${flags.join(" ")}, or add them up with --sum.`,
    choices,
  );
}

/**
 * Puts the rows in order of time. The time of day counts only where it alone tells the rows of a date apart: a daily
 * report stamped 17:00 one day and 18:00 the next is still a day apart.
 */
export function inOrderOfTime(reader: Reader, grid: Grid, source: TimeSource, rows: DataRow[]): DataRow[] {
  const exact = rows.toSorted((a, b) => a.time - b.time);
  const ordered = source.dated ? exact.map((row) => ({ ...row, time: dayOfTime(row.time) })) : exact;
  const repeated = groupsByTime(ordered).filter((group) => group.length > 1);
  if (repeated.length === 0) return ordered;
  const clockSettles = exact.every((row, i) => i === 0 || row.time > exact[i - 1].time);
  if (clockSettles && !haveLabels(reader, grid, source, repeated)) {
    reader.warn("some dates have several rows, so the time of day counts: times are in fractions of a day");
    return exact;
  }
  throw severalRows(reader, grid, source, repeated);
}
