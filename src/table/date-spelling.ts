import { dayOfDate } from "./calendar.js";
import type { Cell } from "./sheet.js";
import { DATE_FILLERS, LONGEST_VALUE, MONTH_OF_WORD } from "./words.js";

export type DateOrder = "dmy" | "mdy" | "ymd";

/** A date taken apart, before anyone has said which number is the day. */
export interface Spelling {
  numbers: string[];
  /** Where it is written as a word. */
  month?: number;
  /** The time of day as written, as a share of the day. A zone or an offset never moves the date. */
  clock: number;
  dotted: boolean;
}

const CLOCK =
  /(?:^|t|[ ,_]+|(?<=\d{4}):)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?: ?([ap])\.?m\.?| ?ч\.?)?(?: ?(?:z|utc|gmt|msk|мск|[a-z]{1,3}[sde]t)(?![a-z]))?(?: ?[+-]\d\d?(?::?\d\d)?)?(?: \(.*\))?/;
const ROMAN_MONTHS = "i ii iii iv v vi vii viii ix x xi xii".split(" ");

/** Bulgarian keyboards type Roman numerals with Cyrillic letters. */
const inLatinLetters = (numeral: string): string => numeral.replaceAll("і", "i").replaceAll("х", "x");

function shareOfDay([, hours, minutes, seconds = "0", half]: RegExpExecArray): number {
  const hour = half ? (Number(hours) % 12) + (half === "p" ? 12 : 0) : Number(hours);
  return (hour * 3600 + Number(minutes) * 60 + Number(seconds.replace(",", "."))) / 86_400;
}

/** A time of day that stands alone in its cell. */
export function clockOf(cell: Cell): number | undefined {
  const text = String(cell).toLowerCase();
  const clock = text.length <= LONGEST_VALUE ? CLOCK.exec(text) : null;
  return clock?.[0] === text ? shareOfDay(clock) : undefined;
}

/** Takes apart whatever might be a date or a piece of one. */
export function spellingOf(cell: Cell): Spelling | undefined {
  if (String(cell).length > LONGEST_VALUE) return undefined;
  const whole = String(cell)
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[‐-―−]/g, "-")
    .replace(/^[«"“„](\d\d?)[»"”“]/, "$1");
  const clock = CLOCK.exec(whole);
  const text = whole.replace(CLOCK, " ").replace(/^="(.*)"$|^'|[*†‡]+$/g, "$1");
  if (/[^\p{L}\d\s.,/_()-]|^-/u.test(text)) return undefined;
  const spelling: Spelling = {
    numbers: [],
    clock: clock ? shareOfDay(clock) : 0,
    dotted: /^\D*\d+\. ?\d+\b|^\d\d,\d\d,/.test(text),
  };
  for (const token of text.match(/\d+|\p{L}+/gu) ?? []) {
    const roman = spelling.numbers.length === 1 ? ROMAN_MONTHS.indexOf(inLatinLetters(token)) + 1 : 0;
    const month = MONTH_OF_WORD.get(token) ?? roman;
    if (/\d/.test(token)) spelling.numbers.push(token);
    else if (month && !spelling.month && spelling.numbers.length < 2) spelling.month = month;
    else if (!DATE_FILLERS.has(token)) return undefined;
  }
  // In "March 2021 35" the last number is no part of the date.
  const runsOn = /^\D+\d{4}\D+\d/.test(text) && spelling.month !== undefined;
  return spelling.clock <= 1 && !runsOn ? spelling : undefined;
}

const LAST_SHORT_YEAR = 2049;

function yearOf(digits: string): number {
  if (digits.length !== 2) return digits.length === 4 ? Number(digits) : Number.NaN;
  return Number(digits) + (2000 + Number(digits) <= LAST_SHORT_YEAR ? 2000 : 1900);
}

/** Digits run together, as in 20210311, cut where the order says. */
function cut(digits: string, order: DateOrder): string[] {
  const year = digits.length === 8 ? "(\\d{4})" : "(\\d\\d)";
  const pattern = order === "ymd" ? `^${year}(\\d\\d)(\\d\\d)$` : `^(\\d\\d)(\\d\\d)${year}$`;
  return new RegExp(pattern).exec(digits)?.slice(1) ?? [];
}

/**
 * Days since 1970-01-01, or undefined where the spelling is no date in that order. A spelling that can be read one way
 * only, such as 2021-03-11 or 11 March 2021, is read so in any order. A month alone is its first day.
 */
export function dayOfSpelling({ numbers, month }: Spelling, order: DateOrder): number | undefined {
  const parts = numbers.length === 1 && !month ? cut(numbers[0], order) : numbers;
  const [a = "", b = "", c = ""] = parts;
  const small = (digits: string): number => (digits.length <= 2 ? Number(digits) : Number.NaN);
  const yearFirst = a.length === 4 || (order === "ymd" && parts.at(-1)?.length !== 4);
  if (month && parts.length === 1) return a.length === 4 ? dayOfDate(Number(a), month, 1) : undefined;
  if (month && parts.length === 2) return dayOfDate(yearOf(yearFirst ? a : b), month, small(yearFirst ? b : a));
  if (month) return undefined;
  if (parts.length === 2 && a.length === 4) return dayOfDate(Number(a), small(b), 1);
  if (parts.length === 2 && b.length === 4) return dayOfDate(Number(b), small(a), 1);
  if (parts.length !== 3) return undefined;
  if (yearFirst) return dayOfDate(yearOf(a), small(b), small(c));
  if (order === "ymd") return undefined;
  return order === "dmy" ? dayOfDate(yearOf(c), small(b), small(a)) : dayOfDate(yearOf(c), small(a), small(b));
}

/** Whether it is a day and a month, or a month's name, with no year. */
export function lacksYear({ numbers, month }: Spelling): boolean {
  return numbers.every((digits) => digits.length <= 2) && (month ? numbers.length <= 1 : numbers.length === 2);
}

const WEEK_WORD = "(?:w|wk|ew|week|нед\\.?|неделя|седмица)";
const YEAR_THEN_WEEK = new RegExp(`^(?<year>\\d{4})[-_/, ]*${WEEK_WORD}[- ]?(?<week>\\d\\d?)(?:-(?<day>[1-7]))?$`, "i");
const WEEK_THEN_YEAR = new RegExp(`^${WEEK_WORD} ?(?<week>\\d\\d?)(?:[-/, ]+| of )(?<year>\\d{4})$`, "i");
const BARE_WEEKS = [
  /^(?<year>(?:1[89]|20)\d\d)[-_/ ]?(?<week>\d\d)$/,
  /^(?<year>\d{4})[-_/ ](?<week>\d)$/,
  /^(?<week>\d\d?)[-/](?<year>\d{4})$/,
];

/** A year and a week in one cell: 2021-W05, or, in a column known to hold weeks, 2021-05 and 202105 too. */
export function weekOf(cell: Cell, bare = false): { year: number; week: number; day: number } | undefined {
  for (const pattern of [YEAR_THEN_WEEK, WEEK_THEN_YEAR, ...(bare ? BARE_WEEKS : [])]) {
    const groups = pattern.exec(String(cell))?.groups;
    if (groups) return { year: Number(groups.year), week: Number(groups.week), day: Number(groups.day ?? 1) };
  }
  return undefined;
}

/** Whether a cell that is not a number has the shape of a date, real or not. */
export function looksLikeDate(cell: Cell): boolean {
  if (typeof cell === "number" || !/\d/.test(cell)) return false;
  if (/^\d{4}-\d\d-\d\d$/.test(cell) || weekOf(cell)) return true;
  const spelling = spellingOf(cell);
  if (!spelling) return false;
  const lengths = spelling.numbers.map((digits) => digits.length).join("");
  if (spelling.month) return /^(?:[124]|[12][24]|4[12])$/.test(lengths);
  if (/^(?:(?:1[6-9]|20)\d\d[-/]\d\d?|\d\d?[-/](?:1[6-9]|20)\d\d)$/.test(cell)) return true;
  return (
    /^(?:4[12][12]|[12][12][24])$/.test(lengths) &&
    /\d+([-/.]|\. ) ?\d+ ?\1 ?\d|^\d{4}[ _]\d\d[ _]\d\d$|^\d\d([ ,])\d\d\2\d{4}$/.test(cell)
  );
}
