import { dayOfIsoDate } from "../base/dates.js";
import { decodeText } from "../base/decode.js";
import type { Table, TableOptions } from "./table.js";

/** Reads comma-separated text with a header, and a time in its first column. */
export async function readTable(data: Uint8Array | string, options: TableOptions = {}): Promise<Table> {
  const text = typeof data === "string" ? data : decodeText(data, options.encoding).text;
  const [names, ...rows] = text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  const days = rows.map((row) => dayOfIsoDate(row[0]));
  const number = (cell: string): number | null => (cell && Number.isFinite(Number(cell)) ? Number(cell) : null);
  return {
    file: options.file ?? "the table",
    time: rows.map((row, i) => (days[0] === undefined ? Number(row[0]) : Number(days[i]) - days[0])),
    dates: days[0] === undefined ? undefined : rows.map((row) => row[0]),
    timeColumn: names[0],
    columns: names.slice(1).map((name, i) => ({ name, values: rows.map((row) => number(row[i + 1])) })),
    lines: rows.map((_, i) => i + 2),
    reading: { layout: "rows", decimal: ".", header: 1, skipped: [], textColumns: [] },
    warnings: [],
  };
}
