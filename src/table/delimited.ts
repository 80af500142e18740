import { looksLikeDate } from "./date-spelling.js";
import type { Row } from "./sheet.js";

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
  while ((text[at] === " " || text[at] === "\t") && text[at] !== separator) at++;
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
      cells.push(text.slice(from + 1, closing).replaceAll('""', '"'));
      at = after;
    } else {
      while (at < text.length && text[at] !== separator && text[at] !== "\n") at++;
      cells.push(text.slice(from, at));
    }
    if (text[at] !== separator) return { cells, end: at };
  }
}

const MOST_WORDS_IN_A_DATE = 6;

/** Cuts at blanks, but keeps "11 March 2021" and "2021-03-11 18:00" whole. */
function spacedCells(line: string): string[] {
  const words = line.match(/"[^"]*"(?![^ \t])|[^ \t]+/g) ?? [];
  const cells: string[] = [];
  for (let i = 0; i < words.length; ) {
    const mayStartDate = /^\p{L}|^\d+[-./]\d+[-./]/u.test(words[i]) || /^\p{L}/u.test(words[i + 1] ?? "");
    let count = mayStartDate ? Math.min(MOST_WORDS_IN_A_DATE, words.length - i) : 1;
    while (count > 1 && !isSpacedDate(words.slice(i, i + count))) count--;
    cells.push(words.slice(i, i + count).join(" "));
    i += count;
  }
  return cells;
}

function isSpacedDate(words: string[]): boolean {
  const text = words.join(" ");
  // In "11 March 35" the last number is more likely a count than a year.
  return looksLikeDate(text) && !/^\d\d? \p{L}+\.? \d\d$|^\p{L}+\.? \d\d? \d\d$/u.test(text);
}

const unquote = (cell: string): string => cell.replace(/^"(.*)"$/, "$1");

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

/** The rows of a text whose lines end in \n. */
export function* splitRows(text: string, separator: string): Generator<Row> {
  const mark = NAMED_SEPARATORS.get(separator) ?? separator;
  const split = SPLITTERS.get(separator);
  for (let start = 0, line = 1; start < text.length; line++) {
    let end = lineEnd(text, start);
    let content = text.slice(start, end);
    const row = { line, cells: [] as string[] };
    if (mark === "|") content = content.trim().replace(/^\|(.*)\|$/, "$1");
    if (split) row.cells = split(content);
    else if (!content.includes('"')) row.cells = content.split(mark);
    else if (mark === "|") row.cells = quotedRecord(content, 0, mark).cells;
    else {
      const record = quotedRecord(text, start, mark);
      for (; end < record.end; end = lineEnd(text, end + 1)) line++;
      row.cells = record.cells;
    }
    start = end + 1;
    let filled = content === '""';
    for (let i = 0; i < row.cells.length; i++) {
      row.cells[i] = row.cells[i].trim();
      filled ||= row.cells[i] !== "";
    }
    if (filled && !isDecoration(content)) yield row;
  }
}
