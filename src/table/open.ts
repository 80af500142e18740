import { decodeText } from "../base/decode.js";
import { LIMITS } from "../base/limits.js";
import { isSeparator, NAMED_SEPARATORS, splitRows } from "./delimited.js";
import { detectSeparator } from "./separator.js";
import type { Reader, Sheet } from "./sheet.js";

const OTHER_FORMATS: [start: string, what: string, mend: string][] = [
  ["\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password", "Save it as .xlsx with no password, or as CSV."],
  ["%PDF", "a PDF", "Copy the table into a spreadsheet, and save that as .xlsx or as CSV."],
  ["\x1f\x8b", "compressed with gzip", "Unpack it first."],
];

function startsWith(bytes: Uint8Array, start: string): boolean {
  return [...start].every((character, i) => bytes[i] === character.charCodeAt(0));
}

function checkIsTable(reader: Reader, text: string): void {
  const start = text.slice(0, 2000);
  const mend = "Give a table as CSV, TSV, spaced text or .xlsx.";
  if (/^\s*<(?:!doctype|\?xml|html|table)/i.test(start)) throw reader.error("it is HTML or XML, not a table", mend);
  if (/^\s*(?:\{\s*"|\[\s*[[{])/.test(start)) throw reader.error("it is JSON, not a table", mend);
  if (start.replace(/[^\p{Cc}]|[\s\0]/gu, "").length > Math.max(8, start.length / 50)) {
    throw reader.error("it is not text", `${mend} If it is text, name its --encoding.`);
  }
}

function separatorNamed(reader: Reader, given: string): string {
  const mark = given === "\\t" ? "\t" : given === " " ? "space" : given.toLowerCase();
  if (isSeparator(mark)) return [...NAMED_SEPARATORS].find(([, other]) => other === mark)?.[0] ?? mark;
  throw reader.error(
    `"${given}" is no separator`,
    "Give one character, or comma, semicolon, tab, space, spaces or none.",
  );
}

/** Marks that take no room on a screen, and the end-of-file character of DOS. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is being removed
const INVISIBLE = /[\0\x1a\u200b\u200e\u200f\u202a-\u202e\ufeff]/g;

function openText(reader: Reader, raw: string, encoding?: string): Sheet {
  checkIsTable(reader, raw);
  const lines = raw.replace(/\r(?!\n)/g, "\n").replace(INVISIBLE, "");
  const [hint = "", hinted] = /^"?sep=(.)"?[,;\t]*(?=\r?\n)/i.exec(lines) ?? [];
  const text = lines.slice(hint.length);
  const given = reader.options.separator ?? hinted;
  const separator = given === undefined ? detectSeparator(text) : separatorNamed(reader, given);
  return { rows: () => splitRows(text, separator), source: { encoding, separator } };
}

async function openBytes(reader: Reader, bytes: Uint8Array): Promise<Sheet> {
  if (startsWith(bytes, "PK\x03\x04")) return (await import("./workbook.js")).openWorkbook(reader, bytes);
  const other = OTHER_FORMATS.find(([start]) => startsWith(bytes, start));
  if (other) throw reader.error(`it is ${other[1]}, which cannot be read`, other[2]);
  const { text, encoding } = decodeText(bytes, reader.options.encoding);
  const garbled = encoding === "windows-1251" ? /\ufffd|[ЂЃѓЉЊЌЋЏђљњќћџЎўЈҐЅѕґ]|[а-я][А-Я]{3}/ : /\ufffd/;
  if (garbled.test(text.slice(0, 100_000))) reader.warn(`some text looks garbled as ${encoding}; name its --encoding`);
  return openText(reader, text, encoding);
}

/** Opens text or a workbook, whichever the content is; the file's name plays no part. */
export async function openSheet(reader: Reader, data: Uint8Array | string): Promise<Sheet> {
  if (data.length > LIMITS.dataBytes) {
    throw reader.error(`it is too large: the limit for a data file is ${LIMITS.dataBytes / 1e6} MB`);
  }
  const sheet = typeof data === "string" ? openText(reader, data) : await openBytes(reader, data);
  if (reader.options.sheet !== undefined && !sheet.source.sheets) reader.warn("it is text, so --sheet has no effect");
  Object.assign(reader.reading, sheet.source);
  return sheet;
}
