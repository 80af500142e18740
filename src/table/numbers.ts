import type { Cell } from "./sheet.js";
import { LONGEST_VALUE } from "./words.js";

export type Mark = "." | ",";

/** What a cell is worth under each decimal mark; undefined under a mark that cannot be its own. */
type Numeral = Partial<Record<Mark, number>>;

const WHOLE = /^-?\d{1,15}$/;
/** The common case, taken quickly: a fraction that is not three digits long cannot be a group of thousands. */
const PLAIN_DECIMAL = /^-?\d{1,20}\.(?:\d\d?|\d{4,30})$/;
const SHAPE = /^([+-]?)([\d.,' ]*\d[.,]?)(?:e([+-]?\d+))? ?(%?)$/i;

/** Digits in threes (or, as in India, in twos and then three), with one kind of mark between. */
function patternFor(decimal: Mark, thousands: Mark): RegExp {
  const grouped = `[1-9]\\d{0,2}([${thousands} '])\\d{3}(?:\\2\\d{3})*|[1-9]\\d?(?:,\\d\\d)+,\\d{3}`;
  return new RegExp(`^(\\d*|${grouped})(?:[${decimal}](\\d*))?$`);
}

const PATTERNS = { ".": patternFor(".", ","), ",": patternFor(",", ".") };

/** Digits, signs and spaces as ASCII, without a footnote's mark or the wrapping that keeps Excel from reformatting. */
function plainSpelling(text: string): string {
  return text
    .replace(/[！-～]/g, (wide) => wide.normalize("NFKC"))
    .replace(/^="(.*)"$|^'/, "$1")
    .replace(/(?<=[\d%]) ?(?:[*†‡]+|\[\w{1,2}\])$/, "")
    .replace(/^[−–]/, "-")
    .replace(/\s/g, " ")
    .replaceAll("’", "'");
}

/** Undefined where the cell is a number under neither mark. A percentage is a share of 1, as in a workbook. */
export function numeralOf(cell: Cell): Numeral | undefined {
  if (typeof cell === "number" || WHOLE.test(cell)) return { ".": Number(cell) + 0, ",": Number(cell) + 0 };
  if (PLAIN_DECIMAL.test(cell)) return { ".": Number(cell) };
  if (cell.length > LONGEST_VALUE || !/[\d０-９]/.test(cell)) return undefined;
  const [, sign, digits, exponent = "0", percent] = SHAPE.exec(plainSpelling(cell)) ?? [];
  if (digits === undefined) return undefined;
  const under = (mark: Mark): number | undefined => {
    const [, whole, grouping, fraction = ""] = PATTERNS[mark].exec(digits) ?? [];
    // No one groups the digits of a percentage, or of a number with an exponent, by points or commas.
    if (whole === undefined || (/[.,]/.test(grouping ?? "") && !fraction && /[e%]/i.test(cell))) return undefined;
    const value = Number(`${sign}0${whole.replace(/\D/g, "")}.${fraction}e${Number(exponent) - (percent ? 2 : 0)}`);
    return Number.isFinite(value) ? value : undefined;
  };
  const numeral = { ".": under("."), ",": under(",") };
  return numeral["."] === undefined && numeral[","] === undefined ? undefined : numeral;
}

export function isNumber(cell: Cell): boolean {
  return numeralOf(cell) !== undefined;
}

/** The number in a cell that holds a whole one in plain digits, as years, weeks and day numbers are written. */
export function wholeNumberOf(cell: Cell): number | undefined {
  return /^\d{1,15}(?:[.,]0{1,2})?$/.test(String(cell)) ? Number.parseInt(String(cell), 10) : undefined;
}
