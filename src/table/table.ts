import { InputError } from "../base/errors.js";
import { closestName, listNames } from "../base/suggest.js";

/** How to read a table. Whatever is left out is worked out from the file. */
export interface TableOptions {
  /** The name that messages use. */
  file?: string;
  /** Keeps the rows whose cell in each named column is the given value, or one of the given values. */
  where?: Record<string, string | string[]>;
  /** Adds up the rows that share a time. */
  sum?: boolean;
  /** The column that holds the time, or "none". */
  time?: string;
  /** "dmy", "mdy", "ymd", "my", a pattern such as "DD/MM/YYYY", or "excel" for a spreadsheet's day numbers. */
  dateFormat?: string;
  /** The year of the first row, for dates and weeks written without one. */
  year?: number;
  weeks?: "mmwr" | "iso";
  /** A sheet's name, or its place counted from 1. */
  sheet?: string | number;
  encoding?: string;
  /** One character, or "comma", "semicolon", "tab", "space", "spaces" (two or more) or "none". */
  separator?: string;
  decimal?: "." | ",";
  /** The line that holds the column names, or 0 where there is none. */
  header?: number;
  /** More marks for a missing value, such as "-999" or "<5". */
  missing?: string[];
  /** Columns of running totals, to be turned into new counts. */
  cumulative?: string[];
}

export interface Column {
  name: string;
  /** Null where the value is missing. */
  values: (number | null)[];
  /** The first cells that are neither numbers nor marks for a missing value. `findColumn` refuses such a column. */
  unreadable?: { line: number; cell: string }[];
}

export interface TextColumn {
  name: string;
  /** Its distinct values in the order met, at most 1,000. */
  values: string[];
}

/** What was understood. Where a key is also in `TableOptions`, its value may be given there. */
export interface Reading {
  /** "rows": a row for each time. "wide": times across the columns. */
  layout: "rows" | "wide";
  encoding?: string;
  separator?: string;
  sheet?: string;
  sheets?: string[];
  decimal: "." | ",";
  header: number;
  dateFormat?: string;
  weeks?: "mmwr" | "iso";
  /** The first 100 lines that hold something other than data. */
  skipped: { line: number; reason: "title" | "comment" | "units" | "header" | "total" | "note"; text: string }[];
  textColumns: TextColumn[];
}

/** Columns of numbers, in order of time, with one row for each time. Plain data. */
export interface Table {
  file: string;
  /** Increasing. With `dates`, days from the start of the first date. Absent where the table has no time. */
  time?: number[];
  /** As YYYY-MM-DD. */
  dates?: string[];
  timeColumn?: string;
  columns: Column[];
  /** Each row's line in the file. */
  lines: number[];
  reading: Reading;
  warnings: string[];
}

/** A name or a label without its letter case, spacing and choice of Unicode form. */
export function foldText(text: string): string {
  return text.normalize("NFKC").toLowerCase().replaceAll("ё", "е").replace(/\s+/g, " ").trim();
}

/** The place of a name among others: as written, else in any letter case, else with spaces for underscores. Or -1. */
export function indexOfName(names: readonly string[], name: string): number {
  const asWords = (text: string): string => foldText(text.replaceAll("_", " "));
  for (const fold of [(text: string): string => text, foldText, asWords]) {
    const wanted = fold(name);
    const index = names.findIndex((candidate) => fold(candidate) === wanted);
    if (index >= 0) return index;
  }
  return -1;
}

export function unknownColumn(file: string, name: string, names: readonly string[]): InputError {
  const closest = closestName(name, names);
  return new InputError({
    message: `${file} has no column "${name}"`,
    mend: `${closest === undefined ? "" : `Did you mean ${closest}? `}Choose from ${listNames(names, 40)}.`,
  });
}

export function unreadableColumn(file: string, { name, unreadable = [] }: Column): InputError {
  return new InputError(
    unreadable.map(({ line, cell }) => ({
      message: `${file}, line ${line}: "${cell}" in column ${name} is not a number`,
      mend: `Correct it, or read it as a missing value with --missing "${cell}".`,
    })),
  );
}

/** Whether the table has a column of numbers by this name, in any letter case. */
export function hasColumn(table: Table, name: string): boolean {
  const names = table.columns.map((column) => column.name);
  return indexOfName(names, name) >= 0;
}

/** A column by its name, in any letter case. Refuses one that is absent, or that holds a cell that is not a number. */
export function findColumn(table: Table, name: string): Column {
  const names = table.columns.map((column) => column.name);
  const column = table.columns[indexOfName(names, name)];
  if (column?.unreadable) throw unreadableColumn(table.file, column);
  if (column) return column;
  const text = table.reading.textColumns.find((other) => foldText(other.name) === foldText(name));
  if (!text) throw unknownColumn(table.file, name, names);
  throw new InputError({
    message: `${table.file}: column ${text.name} holds text, such as "${text.values.find((value) => Number.isNaN(Number(value))) ?? text.values[0]}"`,
    mend: `The columns of numbers are ${listNames(names, 40)}.`,
  });
}
