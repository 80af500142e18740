import type { Position } from "../../base/errors.js";
import { DASHES, matchAt, PASTED_SIGNS } from "../scanning.js";

export interface Token extends Position {
  kind: "name" | "number" | "date" | "text" | "sign" | "exponent" | "open text" | "end";
  /** Pasted signs are in their ASCII form, and texts are without their quotes. */
  text: string;
  /** Where it starts in the whole text. */
  offset: number;
  length: number;
}

const NAME_PATTERN = String.raw`[\p{L}_][\p{L}\p{M}\p{Nd}_₀-₉]*`;
const NAME = new RegExp(NAME_PATTERN, "uy");
const SPACE = /[^\S\r\n]+|\p{Cf}|#[^\r\n]*/uy;
const DATE = /\d{4}[-‐‑–−]\d\d?[-‐‑–−]\d\d?(?![\d.])|\d\d?\.\d\d?\.\d{4}/y;
const NUMBER = /(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+−–]?\d+)?/y;
const TEXT = /"[^"\r\n]*"(?:"[^"\r\n]*"){0,1000}|["“„”][^"“”\r\n]*["“”]|«[^«»\r\n]*»/y;
const OPEN_TEXT = /["“„”«][^\r\n]*/y;
const EXPONENT = /⁻?[⁰¹²³⁴-⁹]+/y;
const SIGN = /<[-−–]>|[-−–—]{1,2}>|[<>=!]=|\.\.|\*\*|&&|\|\||<>|=>|=<|:=|\/[/*]|./suy;
const DASH = new RegExp(`[${DASHES}]`, "g");
/** A line that can only be a new statement, so that a bracket left open does not swallow the file. */
const NEW_STATEMENT = new RegExp(
  String.raw`[ \t]*(?:param|compartment|let|group|observe|prior)[ \t]+${NAME_PATTERN}[ \t]*[=[~]|[^\r\n#"“„«@]*@`,
  "uy",
);

const PASTED = new Map([
  ...PASTED_SIGNS,
  ...["→", "⟶", "➔", "➝", "-->"].map((sign) => [sign, "->"] as const),
  ...Object.entries({ "≠": "!=", "∼": "~" }),
]);

export const RESERVED = new Set(["if", "then", "else", "and", "or", "not", "t", "pi"]);

export function isName(text: string): boolean {
  return matchAt(NAME, text, 0) === text;
}

/** A label or a name as it is compared: with plain dashes, and accents in one piece with their letters. */
export function plain(text: string): string {
  return /[^ -~]/.test(text) ? text.replace(DASH, "-").normalize("NFC") : text;
}

const FORMS: [Token["kind"], RegExp, (written: string) => string][] = [
  ["name", NAME, plain],
  ["date", DATE, plain],
  ["number", NUMBER, plain],
  ["text", TEXT, (written) => written.slice(1, -1).replaceAll('""', '"')],
  ["open text", OPEN_TEXT, plain],
  ["exponent", EXPONENT, (written) => plain(written.normalize("NFKC"))],
  ["sign", SIGN, (written) => PASTED.get(plain(written)) ?? plain(written)],
];

function tokenAt(text: string, offset: number, line: number, column: number): Token {
  if ("[](),+".includes(text[offset])) return { kind: "sign", text: text[offset], offset, line, column, length: 1 };
  for (let form = 0; ; form++) {
    const written = matchAt(FORMS[form][1], text, offset);
    if (written === undefined) continue;
    return { kind: FORMS[form][0], text: FORMS[form][2](written), offset, line, column, length: written.length };
  }
}

function closed(tokens: Token[]): Token[] {
  const { offset, line, column, length } = tokens[tokens.length - 1];
  tokens.push({ kind: "end", text: "", offset: offset + length, line, column: column + length, length: 1 });
  return tokens;
}

/** The tokens of each statement, closed by an `end`. A statement is a line, or several inside brackets. */
export function* statementTokens(text: string): Generator<Token[]> {
  let tokens: Token[] = [];
  let [offset, line, lineStart, depth] = [0, 1, 0, 0];
  while (offset < text.length) {
    if (text[offset] === "\n" || text[offset] === "\r") {
      offset += text.startsWith("\r\n", offset) ? 2 : 1;
      [line, lineStart] = [line + 1, offset];
      if (tokens.length === 0 || (depth > 0 && matchAt(NEW_STATEMENT, text, offset) === undefined)) continue;
      yield closed(tokens);
      [tokens, depth] = [[], 0];
      continue;
    }
    const space = matchAt(SPACE, text, offset);
    if (space !== undefined) {
      offset += space.length;
      continue;
    }
    const token = tokenAt(text, offset, line, offset - lineStart + 1);
    if (isSign(token, "(") || isSign(token, "[")) depth++;
    else if (isSign(token, ")") || isSign(token, "]")) depth--;
    tokens.push(token);
    offset += token.length;
  }
  if (tokens.length > 0) yield closed(tokens);
}

export function isSign(token: Token, sign: string): boolean {
  return token.text === sign && token.kind === "sign";
}

export function touches(first: Token, second: Token): boolean {
  return first.offset + first.length === second.offset;
}

export function positionOf({ line, column, length }: Position): Position {
  return { line, column, length };
}
