import { resolve } from "node:path";
import type { Cell } from "../base/csv.js";
import { InputError } from "../base/errors.js";
import { checkOutputPath } from "../node/files.js";
import { printResult } from "./output.js";

/** Refuses outputs that cannot be written, or would replace an input or each other. Call it before long work. */
export function checkOutputs(paths: readonly (string | undefined)[]): void {
  const files = paths.filter((path) => path !== undefined);
  for (const [i, path] of files.entries()) {
    if (path !== "-") checkOutputPath(path);
    if (files.slice(0, i).some((other) => resolve(other) === resolve(path)))
      throw new InputError({ message: `two outputs would both go to ${path}`, mend: "Give each a file of its own." });
  }
}

/** Writes rows as CSV, whatever the file is called; "-" is standard output. */
export function writeRows(path: string, rows: Iterable<readonly Cell[]>): Promise<void> {
  return printResult({ format: "csv", out: path }, { csv: () => rows, table: () => "", json: () => ({}) });
}
