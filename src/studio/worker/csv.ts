import { type Cell, csvRow } from "../../base/csv.js";

export function csvText(rows: Iterable<readonly Cell[]>): string {
  return Array.from(rows, csvRow).join("");
}
