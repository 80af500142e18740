import { splitRows } from "./delimited.js";
import { isValue, kindOf } from "./kinds.js";
import { countOf, firstOf } from "./sheet.js";
import { isComment } from "./words.js";

const SAMPLE_CHARACTERS = 200_000;
const SAMPLE_ROWS = 100;
const SAMPLE_CELLS = 30;

interface Trial {
  separator: string;
  /** The rows that it cuts into cells with a number or a date among them. */
  rows: number;
  /** Those rows again, each counted by its share of such cells, and one more for a header that fits. */
  score: number;
}

function tryOn(sample: string, separator: string): Trial {
  const rows = [...firstOf(splitRows(sample, separator), SAMPLE_ROWS)].filter((row) => !isComment(row));
  const shares = rows.map(({ cells }) => {
    const kinds = cells.slice(0, SAMPLE_CELLS).map(kindOf);
    const isCut = cells.length > 1 || (separator === "none" && kinds[0] === "number");
    return isCut && kinds.some(isValue) ? countOf(kinds, (kind) => kind !== "text") / kinds.length : 0;
  });
  const widths = rows.map(({ cells }, i) => (shares[i] > 0 ? cells.length : 0));
  const frequencies = widths.map((width) => (width > 0 ? countOf(widths, (other) => other === width) : 0));
  const usualWidth = widths[frequencies.indexOf(Math.max(...frequencies))] ?? 0;
  const first = widths.indexOf(usualWidth);
  const above = rows[first - 1];
  const hasHeader = above !== undefined && above.cells.length === usualWidth && above.line === rows[first].line - 1;
  const score = shares.reduce((sum, share, i) => sum + (widths[i] === usualWidth ? share : share / 2), 0);
  return { separator, rows: countOf(shares, (share) => share > 0), score: score + (hasHeader ? 1 : 0) };
}

/** Tabs, bars and semicolons are there only to separate. Commas and spaces also stand inside numbers and dates. */
export function detectSeparator(text: string): string {
  const sample = text.slice(0, SAMPLE_CHARACTERS);
  const trials = ["tab", "|", "semicolon", "comma", "none", "space", "spaces"].map((name) => tryOn(sample, name));
  const mostRows = Math.max(1, ...trials.map(({ rows }) => rows));
  const sure = trials.slice(0, 3).filter(({ rows }) => rows > mostRows / 2);
  const candidates = sure.length > 0 ? sure : trials.slice(3);
  return candidates.reduce((best, trial) => (trial.score > best.score + 1e-9 ? trial : best)).separator;
}
