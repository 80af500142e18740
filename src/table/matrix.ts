import type { ModelTable } from "../model/model-table.js";
import { numberReaders } from "./decimal.js";
import { isNumber } from "./numbers.js";
import {
  type Cell,
  cellAt,
  filledCells,
  heldGrid,
  type Reader,
  type Row,
  type Sheet,
  shorten,
  widthOf,
} from "./sheet.js";
import { isComment, isMissing, isTotalLabel } from "./words.js";

type Matrix = ReturnType<ModelTable["matrix"]>;

const isLabel = (cell: Cell): boolean => !isNumber(cell) && !isMissing(cell);
const hasNumber = (row: Row): boolean => row.cells.some(isNumber);

/** The rows from the labels, if there are any, to the last number, without titles, notes and blank margins. */
function block(reader: Reader, sheet: Sheet): Row[] {
  const all = [...sheet.rows()].filter((row) => !isComment(row));
  const counts = all.filter(hasNumber).map((row) => filledCells(row).length);
  if (counts.length === 0) throw reader.error("it holds no numbers");
  const usual = counts.sort((a, b) => a - b)[counts.length >> 1];
  // In spaced text a title may hold a number; in any text a lone cell beside wide rows is a title or a note.
  const isPart = (row: Row): boolean => {
    const filled = filledCells(row);
    return (
      !filled.every(isLabel) &&
      filled.filter(isLabel).length <= Math.max(1, filled.length / 2) &&
      (filled.length > 1 || usual < 3)
    );
  };
  const [first, last] = [all.findIndex(isPart), all.findLastIndex(isPart)];
  if (first < 0) throw reader.error("it holds no grid of numbers", "Keep at most one row and one column of labels.");
  const above = all[first - 1];
  const isLabels = above !== undefined && filledCells(above).length >= usual - 1 && (widthOf(above) > 1 || usual === 1);
  const rows = all.slice(isLabels ? first - 1 : first, last + 1);
  const indentOf = (row: Row): number => row.cells.findIndex((cell) => cell !== "");
  const margin = rows.reduce((least, row) => Math.min(least, indentOf(row)), Infinity);
  return rows.map((row) => ({ line: row.line, cells: row.cells.slice(margin, widthOf(row)) }));
}

/** Which of the first row and first column are labels. Numbers are labels only beside a corner that is not one. */
function findLabels(rows: Row[]): { top: boolean; side: boolean } {
  const [head, ...rest] = rows;
  const [corner, ...names] = head.cells;
  const firsts = rest.map((row) => cellAt(row, 0));
  const width = rest.length > 0 ? rest[0].cells.length : head.cells.length;
  const mostlyLabels = (cells: Cell[]): boolean => cells.length > 0 && 2 * cells.filter(isLabel).length >= cells.length;
  const repeats = names.length > 0 && names.length === firsts.length && names.every((name, i) => name === firsts[i]);
  if (!isNumber(corner) && (repeats || (corner === "" && names.length > 0 && rest.length > 0)))
    return { top: true, side: true };
  if (isNumber(corner) && !names.some(isLabel) && !firsts.some(isLabel)) {
    const lacksCorner = head.cells.length === width - 1 && head.cells.every((name, i) => name === firsts[i]);
    return { top: lacksCorner, side: lacksCorner };
  }
  const top =
    rest.length > 0 &&
    (names.length === 0
      ? isLabel(corner)
      : mostlyLabels(head.cells) && (names.some(isLabel) || head.cells.length < width));
  const side =
    width > 1 &&
    (rest.length === 0 ? isLabel(corner) : mostlyLabels(firsts) || (top && head.cells.length === width - 1));
  return { top, side };
}

function withoutTotals(rows: Row[], { top, side }: { top: boolean; side: boolean }): Row[] {
  const kept =
    side && rows.length > (top ? 2 : 1) && isTotalLabel(cellAt(rows[rows.length - 1], 0)) ? rows.slice(0, -1) : rows;
  const width = kept[0].cells.length;
  if (!top || width < (side ? 3 : 2) || !isTotalLabel(cellAt(kept[0], width - 1))) return kept;
  return kept.map(({ line, cells }) => ({ line, cells: cells.length === width ? cells.slice(0, -1) : cells }));
}

/** A grid of numbers with nothing missing, and its labels. A vector is a grid of one row or one column. */
export function matrixOf(reader: Reader, sheet: Sheet): Matrix {
  const found = block(reader, sheet);
  const { top, side } = findLabels(found);
  if (top && side && found[0].cells.length === found[1].cells.length - 1) found[0].cells.unshift("");
  const rows = withoutTotals(found, { top, side });
  const body = top ? rows.slice(1) : rows;
  const width = rows[0].cells.length;
  const columns = [...rows[0].cells.keys()].slice(side ? 1 : 0);
  const names = rows[0].cells.map((cell, i) => (top ? String(cell) : String(i + 1)));
  const readers = numberReaders(reader, heldGrid(names, body), columns);
  const values = body.map((row) => {
    if (row.cells.length > width) {
      throw reader.error(`the row has ${row.cells.length} cells, but the first has ${width}`, undefined, row.line);
    }
    return columns.map((column, i) => {
      const cell = cellAt(row, column);
      const value = readers[i](cell);
      if (value !== undefined) return value;
      const fault = isMissing(cell) ? "a value is missing" : `"${shorten(cell)}" is not a number`;
      throw reader.error(
        `${fault} in column ${names[column]}`,
        "Every cell needs a number; write 0 for none.",
        row.line,
      );
    });
  });
  return {
    ...(side && { rowLabels: body.map((row) => String(row.cells[0])) }),
    ...(top && { columnLabels: columns.map((column) => names[column]) }),
    values,
  };
}
