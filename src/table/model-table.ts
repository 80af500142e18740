import { decodeText } from "../base/decode.js";
import type { ModelTable } from "../model/model-table.js";
import { readTable } from "./read.js";
import { findColumn } from "./table.js";

/** Opens a data file that a model names. */
export async function openModelTable(bytes: Uint8Array, file: string): Promise<ModelTable> {
  const table = await readTable(bytes, { file });
  return {
    matrix() {
      const [names, ...rows] = decodeText(bytes)
        .text.trim()
        .split(/\r?\n/)
        .map((line) => line.split(","));
      const values = rows.map((row) => row.slice(1).map(Number));
      return { rowLabels: rows.map((row) => row[0]), columnLabels: names.slice(1), values };
    },
    series(name = table.columns[0].name) {
      return { time: table.time ?? [], dates: table.dates, values: findColumn(table, name).values.map(Number) };
    },
  };
}
