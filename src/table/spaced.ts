import { looksLikeDate } from "./date-spelling.js";
import { DATE_FILLERS, MONTH_OF_WORD } from "./words.js";

const MOST_WORDS_IN_A_DATE = 6;
const MONTH = `(?<!\\p{L})(?:${[...MONTH_OF_WORD.keys()].join("|")})(?!\\p{L})`;
/** A date has blanks in it only beside a month's name, a time of day or "г.". */
const SIGN_OF_SPACED_DATE = new RegExp(`\\d:\\d| г\\.|${MONTH}`, "iu");

function mayBeInDate(word: string): boolean {
  const bare = word.toLowerCase().replace(/[.,]$/, "");
  return /^[+\d]|^(?:[ap]m|utc|gmt)$/.test(bare) || MONTH_OF_WORD.has(bare) || DATE_FILLERS.has(bare);
}

function isSpacedDate(text: string): boolean {
  // In "11 March 35" the last number is more likely a count than a year.
  const endsInCount = /^\d\d? \p{L}+\.? \d\d$|^\p{L}+\.? \d\d? \d\d$/u.test(text);
  return !endsInCount && SIGN_OF_SPACED_DATE.test(text) && looksLikeDate(text);
}

/** Cuts a line at its blanks, but keeps "11 March 2021" and "2021-03-11 18:00" whole. */
export function spacedCells(line: string): string[] {
  const words = line.match(/"[^"]*"(?![^ \t\r])|[^ \t\r]+/g) ?? [];
  if (!SIGN_OF_SPACED_DATE.test(line)) return words;
  const cells: string[] = [];
  for (let i = 0; i < words.length; ) {
    let end = i;
    while (end < Math.min(words.length, i + MOST_WORDS_IN_A_DATE) && mayBeInDate(words[end])) end++;
    while (end > i + 1 && !isSpacedDate(words.slice(i, end).join(" "))) end--;
    end = Math.max(end, i + 1);
    cells.push(words.slice(i, end).join(" "));
    i = end;
  }
  return cells;
}
