import { type Command, Option } from "commander";
import { InputError } from "../base/errors.js";
import type { Table, TableOptions } from "../table/table.js";
import { warn } from "./output.js";

export interface TableFlags {
  where?: string[];
  sum?: boolean;
  time?: string;
  dateFormat?: string;
  year?: string;
  weeks?: "mmwr" | "iso";
  cumulative?: string[];
  missing?: string[];
  sheet?: string;
  encoding?: string;
  separator?: string;
  decimal?: string;
  header?: string;
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addTableFlags(command: Command): Command {
  return command
    .optionsGroup("Reading the table:")
    .option("--where <column=value>", "keep only these rows; repeatable", collect)
    .option("--sum", "add up the rows that share a time")
    .option("--time <column>", "the column that holds the time, or none")
    .option("--date-format <order>", "dmy, mdy, ymd, a pattern such as DD/MM/YYYY, or excel")
    .option("--year <year>", "the first row's year, for dates and weeks written without one")
    .addOption(
      new Option("--weeks <kind>", "mmwr weeks start on Sunday (the default), iso on Monday").choices(["mmwr", "iso"]),
    )
    .option("--cumulative <columns>", "turn these running totals into new counts", collect)
    .option("--missing <mark>", "another mark for a missing value, such as -999; repeatable", collect)
    .option("--sheet <name>", "the workbook's sheet, by name or number")
    .option("--encoding <name>", "utf-8, utf-16, cp1251, cp1252 or another")
    .option("--separator <mark>", "a character, or comma, semicolon, tab, space, spaces or none")
    .option("--decimal <mark>", "the decimal mark: point or comma")
    .option("--header <line>", "the line that holds the column names, or none");
}

function conditions(flags: string[]): TableOptions["where"] {
  const values = new Map<string, string[]>();
  for (const flag of flags) {
    const split = flag.indexOf("=");
    if (split < 1) throw new InputError({ message: `cannot read --where ${flag}`, mend: "Write it like region=West." });
    const column = flag.slice(0, split).trim();
    values.set(column, collect(flag.slice(split + 1), values.get(column)));
  }
  return Object.fromEntries(values);
}

function decimalMark(flag: string): "." | "," {
  if (/^(\.|point|dot)$/i.test(flag)) return ".";
  if (/^(,|comma)$/i.test(flag)) return ",";
  throw new InputError(`--decimal is point or comma, not "${flag}"`);
}

function wholeNumber(name: string, flag: string): number {
  if (!/^\d+$/.test(flag)) throw new InputError(`${name} takes a whole number, not "${flag}"`);
  return Number(flag);
}

/** Reads the table as the flags say, and prints its warnings. */
export async function tableFromFlags(path: string, flags: TableFlags): Promise<Table> {
  const { where, sum, time, dateFormat, year, weeks, cumulative, missing, sheet, encoding, separator } = flags;
  const header = flags.header === "none" ? "0" : flags.header;
  const { loadTable } = await import("../node/load-table.js");
  const table = await loadTable(path, {
    ...{ sum, time, dateFormat, weeks, cumulative, missing, sheet, encoding, separator },
    where: where && conditions(where),
    year: year === undefined ? undefined : wholeNumber("--year", year),
    decimal: flags.decimal === undefined ? undefined : decimalMark(flags.decimal),
    header: header === undefined ? undefined : wholeNumber("--header", header),
  });
  warn(table.warnings);
  return table;
}
