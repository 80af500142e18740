import type { Row } from "./sheet.js";
import { spacedCells } from "./spaced.js";

/** Where a cell that starts with a quote ends, or -1 where the quote is only a character of its text. */
function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

function lineEnd(text: string, from: number): number {
  const end = text.indexOf("\n", from);
  return end < 0 ? text.length : end;
}

function skipBlanks(text: string, from: number, separator: string): number {
  let at = from;
  while ((text[at] === " " || text[at] === "\t" || text[at] === "\r") && text[at] !== separator) at++;
  return at;
}

/** Cuts the record that starts at `start`; a quoted cell may run over line ends. */
function quotedRecord(text: string, start: number, separator: string): { cells: string[]; end: number } {
  const cells: string[] = [];
  for (let at = start; ; at++) {
    at = skipBlanks(text, at, separator);
    const closing = text[at] === '"' ? closingQuote(text, at) : -1;
    const after = closing < 0 ? -1 : skipBlanks(text, closing + 1, separator);
    const from = at;
    if (after === text.length || text[after] === separator || text[after] === "\n") {
      const quoted = text.slice(from + 1, closing);
      cells.push(/["\r]/.test(quoted) ? quoted.replaceAll('""', '"').replaceAll("\r\n", "\n") : quoted);
      at = after;
    } else {
      while (at < text.length && text[at] !== separator && text[at] !== "\n") at++;
      cells.push(text.slice(from, at));
    }
    if (text[at] !== separator) return { cells, end: at };
  }
}

/** Quicker than `split` on a short line. A list that starts at the right `width` takes no spare room. */
function cutAt(line: string, mark: string, width: number): string[] {
  const cells = new Array<string>(width);
  let count = 0;
  let from = 0;
  for (let at = line.indexOf(mark); at >= 0; at = line.indexOf(mark, from)) {
    cells[count++] = line.slice(from, at);
    from = at + 1;
  }
  cells[count++] = line.slice(from);
  if (count < width) cells.length = count;
  return cells;
}

const unquote = (cell: string): string => (cell[0] === '"' ? cell.replace(/^"(.*)"$/, "$1") : cell);

/** The separators that are not one character. */
const SPLITTERS = new Map<string, (line: string) => string[]>([
  ["space", (line) => spacedCells(line).map(unquote)],
  [
    "spaces",
    (line) =>
      line
        .trim()
        .split(/[ \t]{2,}|\t/)
        .map(unquote),
  ],
  ["none", (line) => [unquote(line.trim())]],
]);

export const NAMED_SEPARATORS: ReadonlyMap<string, string> = new Map([
  ["comma", ","],
  ["semicolon", ";"],
  ["tab", "\t"],
]);

export function isSeparator(separator: string): boolean {
  return /^[^"\n\r]$/.test(separator) || NAMED_SEPARATORS.has(separator) || SPLITTERS.has(separator);
}

/** A code fence, or a rule drawn across a table. */
function isDecoration(line: string): boolean {
  if (!/^\s*[-=+|:`~]/.test(line)) return false;
  const isRule = /^[-=+|:\s]*$/.test(line) && /[-=]{3}|-[-:]? ?\|/.test(line) && line.trim() !== "---";
  return isRule || /^\s*(?:```|~~~)/.test(line);
}

/** The rows of a text whose lines end in \n or \r\n. */
export function* splitRows(text: string, separator: string): Generator<Row> {
  const mark = NAMED_SEPARATORS.get(separator) ?? separator;
  const split = SPLITTERS.get(separator);
  for (let start = 0, line = 1, width = 1; start < text.length; line++) {
    let end = lineEnd(text, start);
    let content = text.slice(start, end);
    const row = { line, cells: [] as string[] };
    if (mark === "|") content = content.trim().replace(/^\|(.*)\|$/, "$1");
    if (split) row.cells = split(content);
    else if (!content.includes('"')) row.cells = cutAt(content, mark, width);
    else if (mark === "|") row.cells = quotedRecord(content, 0, mark).cells;
    else {
      const record = quotedRecord(text, start, mark);
      for (; end < record.end; end = lineEnd(text, end + 1)) line++;
      row.cells = record.cells;
    }
    start = end + 1;
    width = row.cells.length;
    let filled = row.cells.length === 1 && content.startsWith('""');
    for (let i = 0; i < row.cells.length; i++) {
      row.cells[i] = row.cells[i].trim();
      filled ||= row.cells[i] !== "";
    }
    if (filled && !isDecoration(content)) yield row;
  }
}
