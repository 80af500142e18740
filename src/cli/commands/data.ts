import type { Command } from "commander";
import { tableRows, tableText } from "../../report/table-text.js";
import { addOutputFlags, type OutputFlags, printResult } from "../output.js";
import { addTableFlags, type TableFlags, tableFromFlags } from "../table-flags.js";

const EXAMPLES = `
Examples:
  kermack data school-bmj
  kermack data cases.csv --where region=West --date-format dmy
  kermack data report.xlsx --sheet Daily --cumulative confirmed --out clean.csv
  cat cases.txt | kermack data -

The series school-bmj, school-table, college and consett ship with Kermack.`;

export function define(command: Command): void {
  command
    .description("show how a table is read")
    .argument("<file>", "a CSV, TSV, text or .xlsx file, - for standard input, or a shipped series");
  addOutputFlags(addTableFlags(command))
    .addHelpText("after", EXAMPLES)
    .action(async (file: string, flags: TableFlags & OutputFlags) => {
      const table = await tableFromFlags(file, flags);
      const { time, dates, timeColumn, columns, lines, reading, warnings } = table;
      const series = Object.fromEntries(columns.map(({ name, values }) => [name, values]));
      await printResult(flags, {
        table: () => tableText(table),
        csv: () => tableRows(table),
        json: () => ({ time, dates, series, timeColumn, lines, reading, warnings }),
      });
    });
}
