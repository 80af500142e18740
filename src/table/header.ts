import { isValue } from "./kinds.js";
import { isNumber } from "./numbers.js";
import { hasValue, Shape, type TopRow, timesAcross, withKinds } from "./shape.js";
import { type Cell, cellAt, countOf, filledCells, type Reader, type Row, type Sheet, widthOf } from "./sheet.js";
import { isComment, isCyrillic, isUnit, timeNameOf } from "./words.js";

const TOP_ROWS = 300;

/** Where a table starts. */
export interface Head {
  /** Absent where the file names no columns. */
  header?: Row;
  /** Blank where the file gives a column no name. */
  labels: Cell[];
  firstLine: number;
  /** The columns that are times, where the times run across. */
  across?: number[];
}

function isUnitsRow(row: TopRow, above: Row | undefined): boolean {
  if (above?.line !== row.line - 1 || hasValue(row)) return false;
  const cells = filledCells(row);
  const names = new Set(filledCells(above));
  if (names.size < cells.length || widthOf(above) < widthOf(row)) return false;
  const time = above.cells.findIndex((cell) => timeNameOf(cell) !== undefined);
  if (time >= 0 && names.size === widthOf(above) && isMissingOrUnit(cellAt(row, time))) return true;
  return cells.every(isUnit) && (names.size > 1 || /^[([]/.test(String(cells[0])));
}

/** Russian and Bulgarian forms number their columns under the names: 1, 2, 3, or А, Б, 1, 2. */
function isColumnNumbers(row: Row): boolean {
  const cells = filledCells(row);
  const letters = cells.findIndex((cell) => !/^[a-cа-г]$/i.test(String(cell)));
  return cells.length > 1 && letters >= 0 && cells.slice(letters).every((cell, i) => String(cell) === String(i + 1));
}

const isMissingOrUnit = (cell: Cell): boolean => cell === "" || isUnit(cell);

/** Takes from the row above what merged cells leave out: a blank name, or the group that tells repeated names apart. */
function withGroups(header: Row, above: Row | undefined): Cell[] {
  if (above?.line !== header.line - 1) return header.cells;
  if (filledCells(above).length < 2 && timeNameOf(above.cells[0]) === undefined) return header.cells;
  const counts = new Map<Cell, number>();
  for (const cell of header.cells) counts.set(cell, (counts.get(cell) ?? 0) + 1);
  let group: Cell = "";
  return header.cells.map((name, i) => {
    group = cellAt(above, i) || group;
    if (name === "") return cellAt(above, i);
    return counts.get(name) === 1 ? name : `${group} ${name}`.trim();
  });
}

function uncommented(reader: Reader, row: Row): Row {
  const cells = row.cells.with(0, String(row.cells[0]).replace(/^(?:#+|%|\/\/)\s*/, ""));
  return { line: row.line, cells: reader.isSpaced && cells[0] === "" ? cells.slice(1) : cells };
}

/** Programs such as NumPy write the names as a comment. */
function commentedNames(reader: Reader, top: Row[], first: Row): Row | undefined {
  const comment = top.find((row) => row.line === first.line - 1 && isComment(row));
  const names = comment && uncommented(reader, comment);
  if (!names || widthOf(names) !== widthOf(first) || /:/.test(names.cells.join())) return undefined;
  return widthOf(names) > 1 || /^\S+$/.test(String(names.cells[0])) ? names : undefined;
}

/** Of the rows above the data, the header is the last that is neither units, nor flawed data, nor a lone title. */
function headAmong(reader: Reader, above: TopRow[], shape: Shape, first: TopRow): Head {
  let head: Head = { labels: [], firstLine: first.line };
  let isUnderNames = false;
  for (const [i, row] of above.entries()) {
    const filled = filledCells(row).length;
    if (row.line === (head.header?.line ?? -1) + 1 && isUnitsRow(row, head.header)) {
      reader.skip(row, "units");
    } else if (head.header && isColumnNumbers(row) && first.kinds.includes("date")) {
      reader.skip(row, "units");
    } else if (shape.isFlawedData(row, isUnderNames)) {
      head.firstLine = Math.min(head.firstLine, row.line);
    } else if (
      shape.filled === 1 ||
      (widthOf(row) > 1 && filled >= Math.min(2, shape.filled - 1)) ||
      (!head.header && timeNameOf(row.cells[0]))
    ) {
      head = { header: row, labels: withGroups(row, above[i - 1]), firstLine: first.line };
      isUnderNames = !hasValue(row) && filled >= shape.filled;
    }
  }
  return head;
}

function wideHead(rows: TopRow[]): Head | undefined {
  for (const [i, row] of rows.entries()) {
    const across = timesAcross(row, rows.slice(i + 1).find(hasValue));
    if (across) return { header: row, labels: row.cells, firstLine: row.line + 1, across };
    if (countOf(row.kinds, isValue) > 2) break;
  }
  return undefined;
}

function detectHead(reader: Reader, top: Row[]): Head {
  const rows = top.filter((row) => !isComment(row)).map(withKinds);
  const wide = wideHead(rows);
  if (wide) return wide;
  const shape = new Shape(rows);
  let start = shape.firstFit(rows);
  if (start < 0) throw reader.error(top.length === 0 ? "it is empty" : "it has no rows of numbers");
  if (start > 0 && isColumnNumbers(rows[start]) && rows[start + 1]?.kinds.includes("date")) start++;
  const head = headAmong(reader, rows.slice(0, start), shape, rows[start]);
  if (isCyrillic(head.labels.join()) && widthOf(rows[start]) > 2 && isColumnNumbers(rows[start]))
    reader.warn(`line ${rows[start].line} is read as data; delete it if it only numbers the columns`);
  const header = head.header ? undefined : commentedNames(reader, top, rows[start]);
  if (header) return { ...head, header, labels: header.cells };
  // R leaves the column of row numbers out of its header.
  const isShort = head.header && head.labels.length === rows[start].cells.length - 1;
  const isNumbered = rows.slice(start).every((row, i) => row.cells[0] === String(i + 1));
  return isShort && isNumbered && reader.reading.separator !== "comma"
    ? { ...head, labels: ["", ...head.labels] }
    : head;
}

function givenHead(reader: Reader, sheet: Sheet, line: number): Head {
  if (line === 0) return { labels: [], firstLine: 1 };
  let header: Row | undefined;
  let below: TopRow | undefined;
  for (const row of sheet.rows()) {
    if (row.line === line) header = isComment(row) ? uncommented(reader, row) : row;
    if (row.line <= line) continue;
    below = withKinds(row);
    break;
  }
  if (!header) throw reader.error("there are no column names here", "Give another --header, or leave it out.", line);
  const hasUnits = below !== undefined && isUnitsRow(below, header);
  if (below && hasUnits) reader.skip(below, "units");
  const across = timesAcross(withKinds(header), below);
  return { header, labels: header.cells, firstLine: line + (hasUnits ? 2 : 1), across };
}

/** Enough rows to show the table's shape: fewer where they are long. */
function topRows(sheet: Sheet): Row[] {
  const top: Row[] = [];
  let size = 0;
  for (const row of sheet.rows()) {
    top.push(row);
    size += isComment(row) ? 0.01 : 1 + row.cells.length / 100;
    if (size > TOP_ROWS && top.length > 3) break;
  }
  return top;
}

/** A row of data whose label starts with # looks just like one that is commented out, so that is said. */
export function skipComment(reader: Reader, { header }: Head, row: Row): void {
  reader.skip(row, "comment");
  const isRow = header && row.line > header.line && row.cells.length === header.cells.length;
  if (isRow && row.cells.some(isNumber)) reader.warn("rows that start with # are left out as comments");
}

/** Finds the column names and the first row of data, and notes what stands above them. */
export function findHead(reader: Reader, sheet: Sheet): Head {
  const top = topRows(sheet);
  const given = reader.options.header;
  const head = given === undefined ? detectHead(reader, top) : givenHead(reader, sheet, given);
  reader.reading.header = head.header?.line ?? 0;
  const noted = new Set([reader.reading.header, ...reader.reading.skipped.map(({ line }) => line)]);
  for (const row of top) {
    if (row.line >= head.firstLine || noted.has(row.line)) continue;
    if (isComment(row)) skipComment(reader, head, row);
    else reader.skip(row, "title");
  }
  return head;
}
