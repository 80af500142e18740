import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { listNames } from "../base/suggest.js";
import { isNumber } from "./numbers.js";
import { type Cell, countOf, filledCells, type Reader, type Row, type Sheet } from "./sheet.js";
import { indexOfName } from "./table.js";

const SAVE_AS = "Save it as .xlsx or as CSV.";
const MOST_CELLS = 50_000_000;

/** No part grows past the size that the archive declares for it, so the sum is a true bound. */
function unpack(reader: Reader, bytes: Uint8Array): Record<string, Uint8Array> {
  let size = 0;
  unzipSync(bytes, {
    filter(part) {
      size += Math.max(part.size, part.originalSize);
      return false;
    },
  });
  if (size > LIMITS.dataBytes) {
    throw reader.error(`it is too large once unpacked: the limit for a data file is ${LIMITS.dataBytes / 1e6} MB`);
  }
  const parts = unzipSync(bytes, { filter: ({ name }) => /^xl\/.*\.(?:xml|rels)$/.test(name) });
  if (!parts["xl/workbook.xml"]) throw reader.error("it is a zip archive, but not an .xlsx workbook", SAVE_AS);
  return parts;
}

/** The library fills the whole rectangle, so one far-off cell could take all the memory there is. */
function checkExtent(reader: Reader, xml: string): void {
  let [rows, columns] = [0, 0];
  for (const [, letters, row] of xml.matchAll(/[<:]c [^<>]{0,200}?\br=["']([A-Z]+)(\d+)[^<>/]{0,200}>/g)) {
    rows = Math.max(rows, Number(row));
    columns = Math.max(
      columns,
      [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0),
    );
  }
  if (rows * columns <= MOST_CELLS) return;
  throw reader.error(
    `a sheet spans ${rows} rows and ${columns} columns; the limit is 50 million cells`,
    "Delete the stray cells far from the table, or save the sheet as CSV.",
  );
}

/** Respells what the library would misread: the 1904 flag as LibreOffice writes it, and dates with no time zone. */
function repack(reader: Reader, parts: Record<string, Uint8Array>): ArrayBuffer {
  for (const name of Object.keys(parts)) {
    if (!/^xl\/(?:workbook|worksheets\/[^/]*)\.xml$/.test(name)) continue;
    const xml = strFromU8(parts[name]);
    checkExtent(reader, xml);
    const mended = xml
      .replace(/date1904=["']true["']/, 'date1904="1"')
      .replace(/(v>\d{4}-\d\d-\d\dT[\d:.]+)</g, "$1Z<");
    if (mended !== xml) parts[name] = strToU8(mended);
  }
  return zipSync(parts, { level: 0 }).buffer as ArrayBuffer;
}

function cellOf(value: unknown): Cell {
  if (typeof value === "number") return value;
  if (!(value instanceof Date)) return String(value ?? "").trim();
  const rounded = new Date(Math.round(value.getTime() / 1000) * 1000);
  if (Number.isNaN(rounded.getTime())) return "(a date out of range)";
  // A time of day alone is stored as a moment of day 0.
  return rounded.toISOString().replace(/^1899-12-30T|(?:T00:00:00)?\.000Z$/g, "");
}

function rowsOf(data: unknown[][]): Row[] {
  const rows = data.map((values, i) => ({ line: i + 1, cells: values.map(cellOf) }));
  return rows.filter((row) => filledCells(row).length > 0);
}

function chooseSheet(reader: Reader, sheets: { name: string; rows: Row[] }[]): number {
  const names = sheets.map(({ name }) => name);
  const wanted = reader.options.sheet;
  if (wanted !== undefined) {
    const named = typeof wanted === "string" ? indexOfName(names, wanted) : -1;
    const index = named >= 0 ? named : Number(wanted) - 1;
    if (sheets[index]) return index;
    throw reader.error(`there is no sheet "${wanted}"`, `Choose from ${listNames(names, 40)}.`);
  }
  const numberRows = sheets.map(({ rows }) => countOf(rows, ({ cells }) => cells.some(isNumber)));
  // A cover sheet may hold a number or two.
  const enough = [3, 1].find((least) => numberRows.some((count) => count >= least)) ?? 0;
  const chosen = numberRows.findIndex((count) => count >= enough);
  const others = names.filter((_, i) => i !== chosen && numberRows[i] > 0);
  if (others.length > 0) reader.warn(`sheet ${names[chosen]} is read; --sheet chooses from ${listNames(others)}`);
  return chosen;
}

/** One sheet of an .xlsx workbook. A formula gives the value that was saved with it. */
export async function openWorkbook(reader: Reader, bytes: Uint8Array): Promise<Sheet> {
  let sheets: { name: string; rows: Row[] }[];
  try {
    const book = await readWorkbook(repack(reader, unpack(reader, bytes)));
    sheets = book.map(({ sheet, data }) => ({ name: sheet, rows: rowsOf(data) }));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw reader.error(`the workbook is damaged (${(error as Error).message})`, "Open it and save it again.");
  }
  if (sheets.length === 0) throw reader.error("the workbook has no sheets");
  const { name, rows } = sheets[chooseSheet(reader, sheets)];
  return { rows: () => rows, source: { sheet: name, sheets: sheets.map((sheet) => sheet.name) } };
}
