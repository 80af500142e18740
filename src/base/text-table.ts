import type { Cell } from "./csv.js";
import { formatNumber } from "./numbers.js";

/** Aligned columns: numbers to the right, text to the left. */
export function textTable(rows: readonly (readonly Cell[])[], digits = 6): string {
  const show = (cell: Cell): string => {
    if (typeof cell === "string") return cell;
    return cell === null || cell === undefined || Number.isNaN(cell) ? "" : formatNumber(cell, digits);
  };
  const texts = rows.map((row) => row.map(show));
  const columns = (texts[0] ?? []).map((_, column) => ({
    width: texts.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
    numeric: rows.some((row) => typeof row[column] === "number"),
  }));
  const line = (row: string[]): string =>
    columns
      .map(({ width, numeric }, i) => (numeric ? (row[i] ?? "").padStart(width) : (row[i] ?? "").padEnd(width)))
      .join("  ");
  return texts.map((row) => line(row).trimEnd()).join("\n");
}

/** Evenly spaced row numbers for a compact table, always with the last. */
export function someRows(count: number, most = 21): number[] {
  const needed = Math.max(1, (count - 1) / (most - 1));
  const unit = 10 ** Math.floor(Math.log10(needed));
  const stride = unit * ([1, 2, 5].find((factor) => factor * unit >= needed) ?? 10);
  const rows = Array.from({ length: Math.ceil((count - 1) / stride) }, (_, i) => i * stride);
  return count > 0 ? [...rows, count - 1] : [];
}
