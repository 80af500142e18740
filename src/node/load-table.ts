import { existsSync, fstatSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { readTable } from "../table/read.js";
import type { Table, TableOptions } from "../table/table.js";
import { checkFileSize, readInput } from "./files.js";

const LIMIT = { bytes: LIMITS.dataBytes, what: "a data file" };
const SHIPPED = ["school-bmj", "school-table", "college", "consett"];

async function readStandardInput(): Promise<Uint8Array> {
  if (process.stdin.isTTY) {
    throw new InputError({ message: "nothing is piped to standard input", mend: "Name a file, or pipe a table in." });
  }
  // A file behind standard input is an input like any other, which no output may replace.
  if (fstatSync(0).isFile() && existsSync("/dev/stdin")) return readInput("/dev/stdin", LIMIT);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin) {
    size += chunk.length;
    checkFileSize("standard input", size, LIMIT);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function locate(path: string): string {
  if (existsSync(path) || !SHIPPED.includes(path)) return path;
  // Built code sits directly in dist/, beside data/.
  return fileURLToPath(new URL(`../data/${path}.csv`, import.meta.url));
}

/** Reads a table from a file, from standard input ("-"), or from a series that ships with Kermack, by its name. */
export async function loadTable(path: string, options: TableOptions = {}): Promise<Table> {
  if (path === "-") return readTable(await readStandardInput(), { file: "standard input", ...options });
  return readTable(readInput(locate(path), LIMIT), { file: path, ...options });
}
