import { InputError } from "../base/errors.js";
import { listNames } from "../base/suggest.js";
import type { ModelTable } from "../model/model-table.js";
import { matrixOf } from "./matrix.js";
import { openSheet } from "./open.js";
import { tableOf } from "./read.js";
import { Reader, type Sheet } from "./sheet.js";
import { findColumn, type Table } from "./table.js";

function seriesOf(table: Table, name: string | undefined): ReturnType<ModelTable["series"]> {
  const { file, time, dates, columns } = table;
  if (!time) throw new InputError({ message: `${file} has no time`, mend: "Add a column of dates, or one named day." });
  if (name === undefined && columns.length > 1) {
    const names = listNames(columns.map((column) => column.name));
    throw new InputError({ message: `${file} has several columns of numbers`, mend: `Name one of ${names}.` });
  }
  const column = findColumn(table, name ?? columns[0].name);
  const rows = [...time.keys()].filter((row) => column.values[row] !== null);
  if (rows.length === 0) throw new InputError(`${file}: column ${column.name} has no values`);
  const start = dates ? Math.floor(time[rows[0]]) : 0;
  return {
    time: rows.map((row) => time[row] - start),
    ...(dates && { dates: rows.map((row) => dates[row]) }),
    values: rows.map((row) => column.values[row] as number),
  };
}

/** A model takes no table flags, so what a flag would settle has to be settled in the file. */
function withoutFlags<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError) || !error.problems[0].mend?.includes("--")) throw error;
    const mend = "In a table that a model names, write dates like 2021-03-11 and numbers like 1204.5, one row a time.";
    throw new InputError({ message: error.problems[0].message, mend });
  }
}

/** A warning without its advice on flags. One about a column that cannot be used is for when it is used. */
function withoutAdvice(warning: string): string[] {
  return warning.includes("--missing") ? [] : [warning.replace(/; (?:name its )?--.*$/, "")];
}

/** Opens a data file that a model names. It is read as a matrix or as a series only when the model says which. */
export async function openModelTable(bytes: Uint8Array, file: string): Promise<ModelTable> {
  const opener = new Reader({ file });
  const sheet = await openSheet(opener, bytes);
  const warnings = new Set(opener.warnings);
  const read = <T>(shape: (reader: Reader, sheet: Sheet) => T): T => {
    const reader = new Reader({ file }, sheet.source);
    const result = shape(reader, sheet);
    for (const warning of reader.warnings) warnings.add(warning);
    return result;
  };
  // A grouped parameter asks for a series once for each of its members.
  let table: Table | undefined;
  return {
    matrix: () => withoutFlags(() => read(matrixOf)),
    series: (name) =>
      withoutFlags(() => {
        table ??= read(tableOf);
        return seriesOf(table, name);
      }),
    warnings: () => [...warnings].flatMap(withoutAdvice),
  };
}
