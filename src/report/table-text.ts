import type { Cell } from "../base/csv.js";
import { counted, listNames } from "../base/suggest.js";
import { textTable } from "../base/text-table.js";
import type { Column, Reading, Table } from "../table/table.js";

const MOST_COLUMNS_DESCRIBED = 40;
const MOST_COLUMNS_SHOWN = 6;
const MOST_ROWS_SHOWN = 20;

const DATE_FORMATS = new Map([
  ["dmy", "day first"],
  ["mdy", "month first"],
  ["ymd", "year first"],
  ["my", "month and year"],
  ["excel", "Excel dates"],
]);

export function describeReading({ sheet, sheets = [], encoding, separator, decimal, header, layout }: Reading): string {
  const parts =
    sheet === undefined
      ? [encoding, `separator ${separator}`]
      : [`sheet ${sheet} (${sheets.indexOf(sheet) + 1} of ${sheets.length})`];
  parts.push(`decimal ${decimal === "." ? "point" : "comma"}`, header ? `header on line ${header}` : "no header");
  if (layout === "wide") parts.push("times across the columns");
  return parts.join(", ");
}

export function describeTableTime({ time, dates, timeColumn, reading }: Table): string {
  if (!time) return "none: each row is one output step, from the model's start";
  const form = reading.weeks ? `${reading.weeks.toUpperCase()} weeks` : DATE_FORMATS.get(reading.dateFormat ?? "");
  const ends = dates ?? time;
  const steps = time.slice(1).map((value, i) => Number((value - time[i]).toPrecision(6)));
  const [least, most] = [steps.reduce((a, b) => Math.min(a, b), Infinity), steps.reduce((a, b) => Math.max(a, b), 0)];
  const unit = dates ? ` day${most === 1 ? "" : "s"}` : "";
  const spacing = steps.length === 0 ? "" : `, ${least === most ? most : `${least} to ${most}`}${unit} apart`;
  return `${timeColumn}${form ? ` (${form})` : ""}, from ${ends[0]} to ${ends.at(-1)}${spacing}`;
}

function describeColumn({ name, values, unreadable }: Column): Cell[] {
  const present = values.filter((value) => value !== null);
  const extreme = (pick: (a: number, b: number) => number): Cell =>
    present.length > 0 ? present.reduce((a, b) => pick(a, b)) : null;
  const fault = unreadable && `"${unreadable[0].cell}" on line ${unreadable[0].line} is not a number`;
  return [name, present.length, values.length - present.length, extreme(Math.min), extreme(Math.max), fault];
}

function header({ time, dates }: Table, columns: Column[]): Cell[] {
  return [...(dates ? ["date"] : []), ...(time ? ["time"] : []), ...columns.map(({ name }) => name)];
}

function cellsOf({ time, dates }: Table, columns: Column[], row: number): Cell[] {
  return [...(dates ? [dates[row]] : []), ...(time ? [time[row]] : []), ...columns.map(({ values }) => values[row])];
}

function preview(table: Table): string {
  const columns = table.columns
    .filter(({ values }) => values.some((value) => value !== null))
    .slice(0, MOST_COLUMNS_SHOWN);
  const all = [...table.lines.keys()];
  const isCut = all.length > MOST_ROWS_SHOWN;
  const cells = (row: number): Cell[] => cellsOf(table, columns, row).map((cell) => cell ?? "NA");
  const rows = isCut ? [...all.slice(0, 6).map(cells), ["…"], ...all.slice(-4).map(cells)] : all.map(cells);
  const more = isCut || columns.length < table.columns.length ? "\n\n--format csv prints every row and column." : "";
  return textTable([header(table, columns), ...rows], 10) + more;
}

export function tableText(table: Table): string {
  const { reading, columns } = table;
  const facts = [
    ["read as", describeReading(reading)],
    ["time", describeTableTime(table)],
    ...reading.textColumns.map(({ name, values }) => [
      "text",
      `${name}: ${listNames(
        values.map((value) => value.slice(0, 40).replace(/\s+/g, " ")),
        4,
      )}`,
    ]),
    ...reading.skipped.slice(0, 10).map(({ line, reason, text }) => ["skipped", `line ${line} (${reason}): ${text}`]),
    ...(reading.skipped.length > 10 ? [["skipped", "and more"]] : []),
  ];
  const described = columns.slice(0, MOST_COLUMNS_DESCRIBED).map(describeColumn);
  if (described.length < columns.length) described.push([`and ${columns.length - described.length} more`]);
  return [
    `${table.file}: ${counted(table.lines.length, "row")}, ${counted(columns.length, "column")} of numbers\n${textTable(facts)}`,
    textTable([["column", "values", "missing", "least", "greatest", ""], ...described], 10),
    preview(table),
  ].join("\n\n");
}

export function* tableRows(table: Table): Generator<Cell[]> {
  yield header(table, table.columns);
  for (const row of table.lines.keys()) yield cellsOf(table, table.columns, row);
}
