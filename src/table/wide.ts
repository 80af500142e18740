import { describeText } from "./columns.js";
import { checkWidth, distinctNames, tidyName } from "./grid.js";
import type { Head } from "./header.js";
import { commonKind, kindOf } from "./kinds.js";
import { isNumber } from "./numbers.js";
import { subtotalTest } from "./rows.js";
import { cellAt, type Grid, heldGrid, type Reader, type Row, sampleCells } from "./sheet.js";
import { indexOfName } from "./table.js";
import { isMissing, isTotalLabel, timeNameOf } from "./words.js";

/** A name for each row: from a column that tells them all apart, or else from all the columns that vary. */
function rowNames(reader: Reader, grid: Grid, rows: Row[], textColumns: number[]): string[] {
  const labelsIn = (column: number): string[] => rows.map((row) => String(cellAt(row, column)));
  const asked = Object.keys(reader.options.where ?? {}).map((name) => indexOfName(grid.names, name));
  const isUnique = (column: number): boolean => new Set(["", ...labelsIn(column)]).size === rows.length + 1;
  const unique = [...asked, ...textColumns].find(isUnique);
  if (unique !== undefined) return labelsIn(unique);
  const varying = textColumns.filter((column) => new Set(labelsIn(column)).size > 1);
  return rows.map((row) => {
    const parts = (varying.length > 0 ? varying : textColumns).map((column) => cellAt(row, column));
    return parts.filter((part) => part !== "").join(", ") || (rows.length === 1 ? "value" : `line ${row.line}`);
  });
}

/** The times, and whatever stands between them: a misspelt date is to be refused, not dropped. */
function timeColumns(head: Head, across: number[]): number[] {
  const isSpoilt = (column: number): boolean => /^\d+[-./]\d/.test(String(head.labels[column]));
  const isBetween = (column: number): boolean => column > across[0] && column < (across.at(-1) ?? 0);
  const times = new Set(across);
  return [...head.labels.keys()].filter((i) => {
    const label = head.labels[i];
    return times.has(i) || isSpoilt(i) || (isBetween(i) && label !== "" && !isTotalLabel(label));
  });
}

/** Turns a table whose times run across into one whose times run down, with a column for each of its rows. */
export function turnWide(reader: Reader, grid: Grid, head: Head, across: number[]): Grid {
  reader.reading.layout = "wide";
  const times = timeColumns(head, across);
  const isTime = new Set(times);
  const isSubtotal = subtotalTest(reader, grid);
  const rows = [...grid.rows].filter((row) => {
    const cells = times.map((column) => cellAt(row, column));
    const isData =
      cells.some(isNumber) ||
      (row.cells.length > times[0] && cells.every(isMissing) && cells.some(Boolean) && !row.cells.every(isMissing));
    const isTotal = isSubtotal(row);
    if (!isData || isTotal) reader.skip(row, isData ? "total" : "note");
    else checkWidth(reader, grid, row);
    return isData && !isTotal;
  });
  if (rows.length === 0) throw reader.error("the rows asked for hold no numbers");
  const others = [...grid.names.keys()].filter((column) => !isTime.has(column));
  const textColumns = others.filter((column) => commonKind(sampleCells(rows, column).map(kindOf)) === "text");
  reader.reading.textColumns = textColumns.map((column) => describeText(grid.names[column], rows, column));
  const corner = String(head.labels[times[0] - 1] ?? "");
  const first = head.labels[times[0]];
  const isDate = kindOf(first) === "date" || Number(first) > 20_000;
  const timeName = isNumber(first) && timeNameOf(corner) ? corner : isDate ? "date" : "time";
  const labels = textColumns.length > 0 ? textColumns : others.filter((column) => column < times[0]);
  const turned = times.map((column) => ({
    line: reader.reading.header,
    cells: [head.labels[column], ...rows.map((row) => cellAt(row, column))],
  }));
  return {
    ...heldGrid(distinctNames(reader, [timeName, ...rowNames(reader, grid, rows, labels).map(tidyName)]), turned),
    columnLines: [reader.reading.header, ...rows.map(({ line }) => line)],
  };
}
