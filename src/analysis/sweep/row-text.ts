export type RowFormat = "csv" | "json";

/**
 * Rows of numbers as lines of CSV, or as JSON arrays between commas. What is not finite is left empty, or null.
 * JSON.stringify prints the same digits as String does, and several times faster than joining them one by one.
 */
export function rowsAsText(cells: Float64Array, width: number, format: RowFormat): string {
  const rows: number[][] = [];
  for (let first = 0; first < cells.length; first += width) {
    const row: number[] = [];
    for (let i = 0; i < width; i++) row.push(cells[first + i]);
    rows.push(row);
  }
  const json = JSON.stringify(rows);
  return format === "json"
    ? json.slice(1, -1)
    : `${json.slice(2, -2).replaceAll("],[", "\n").replaceAll("null", "")}\n`;
}
