import { InputError, type Position, type Problem } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { matchAt, PASTED_SIGNS } from "../scanning.js";
import { refuse } from "./findings.js";

export interface Token {
  /** A keyword or a sign is `fixed`. A `fault` has its message as its text. */
  kind: "name" | "number" | "string" | "fixed" | "fault" | "eof";
  text: string;
  at: Position;
}

const KEYWORDS = new Set(
  `algorithm and annotation block break class connector constant constrainedby discrete each else elseif elsewhen
  encapsulated end equation expandable extends external false final flow for function if import impure in initial inner
  input loop model not operator or outer output package parameter partial protected public pure record redeclare
  replaceable return stream then true type when while within`.split(/\s+/),
);

/** With the marks that take no room on a screen, and the end-of-file character of DOS. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: see above
const SKIPPED = /[\s\p{Cf}\x1a]+|\/\/[^\r\n]*/uy;
const PASTED_TEXT = /[“„][^"“”\r\n]{0,1000}["“”]|«[^«»\r\n]{0,1000}»/y;
const WORD = /[\p{L}_][\p{L}\p{M}\p{N}_]*/uy;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y;
const QUOTED_NAME = /'(?:[^'\\\r\n]|\\.){1,200}'/y;
const SIGN = /\.[-+*/^]|[<>=:!]=|<>|\*\*|&&|\|\||./suy;

type Scanned = [kind: Token["kind"] | "skipped", length: number, text: string];

function scanString(text: string, offset: number): Scanned {
  let end = offset + 1;
  while (end < text.length && text[end] !== '"') end += text[end] === "\\" ? 2 : 1;
  if (end >= text.length) return ["fault", 1, 'this text has no closing "'];
  const content = text.slice(offset + 1, end).replace(/\\(.)/gs, (_, c: string) => ("nrt".includes(c) ? " " : c));
  return ["string", end + 1 - offset, content.replace(/[\s\p{Cc}]+/gu, " ")];
}

function scan(text: string, offset: number): Scanned {
  const skipped = matchAt(SKIPPED, text, offset);
  if (skipped) return ["skipped", skipped.length, ""];
  const word = matchAt(WORD, text, offset);
  if (word) return [KEYWORDS.has(word) ? "fixed" : "name", word.length, word];
  const number = matchAt(NUMBER, text, offset);
  if (number) return ["number", number.length, number];
  if (text.startsWith("/*", offset)) {
    const end = text.indexOf("*/", offset + 2);
    return end < 0
      ? ["fault", text.length - offset, "this comment has no closing */"]
      : ["skipped", end + 2 - offset, ""];
  }
  if (text[offset] === '"') return scanString(text, offset);
  const pasted = matchAt(PASTED_TEXT, text, offset);
  if (pasted) return ["string", pasted.length, pasted.slice(1, -1).replace(/[\s\p{Cc}]+/gu, " ")];
  const quoted = matchAt(QUOTED_NAME, text, offset);
  // The quotes stay where the bare name could pass for an element, a derivative or a name of our own.
  if (quoted) return ["name", quoted.length, /[#[(.]/.test(quoted) ? quoted : quoted.slice(1, -1)];
  const sign = matchAt(SIGN, text, offset) as string;
  return ["fixed", sign.length, sign === "≠" ? "<>" : (PASTED_SIGNS.get(sign) ?? sign)];
}

function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  let lineStart = 0;
  for (let offset = 0; offset < text.length; ) {
    const [kind, length, content] = scan(text, offset);
    if (kind !== "skipped") tokens.push({ kind, text: content, at: { line, column: offset - lineStart + 1, length } });
    for (const end = offset + length; offset < end; offset++) {
      if (text[offset] === "\n" || (text[offset] === "\r" && text[offset + 1] !== "\n")) {
        line++;
        lineStart = offset + 1;
      }
    }
  }
  tokens.push({ kind: "eof", text: "", at: tokens.at(-1)?.at ?? { line: 1, column: 1 } });
  return tokens;
}

const FOREIGN_SIGNS = new Map([
  ["**", "Write a power with ^."],
  ["!=", "Write <> for “not equal”."],
  ["!", "Write not."],
  ["&&", "Write and."],
  ["||", "Write or."],
  ["#", "A comment starts with //."],
  ["%", "A comment starts with //; a remainder is mod(a, b)."],
  ["'", "Write a derivative as der(x)."],
]);

const MOST_FAULTS = 500;

/** The parser's place among the tokens. */
export class Cursor {
  /** Where faults go: the list of the class being read. */
  problems: Problem[] = [];
  private readonly tokens: Token[];
  private index = 0;
  private depth = 0;
  private faults = 0;

  constructor(text: string) {
    this.tokens = tokenize(text);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.max(0, Math.min(this.index + ahead, this.tokens.length - 1))];
  }

  get done(): boolean {
    return this.peek().kind === "eof";
  }

  next(): Token {
    const token = this.peek();
    if (!this.done) this.index++;
    return token;
  }

  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.kind === "fixed" && token.text === text;
  }

  seesAny(texts: ReadonlySet<string>, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.kind === "fixed" && texts.has(token.text);
  }

  accept(text: string): boolean {
    if (!this.sees(text)) return false;
    this.index++;
    return true;
  }

  expect(text: string, mend?: string): void {
    if (!this.accept(text)) this.unexpected(`"${text}"`, mend);
  }

  name(): Token {
    if (this.peek().kind === "name") return this.next();
    const { kind, text } = this.peek();
    const decimalComma = kind === "number" && this.sees(",", -1) ? "Write decimals with a point, like 0.5." : undefined;
    return this.unexpected("a name", KEYWORDS.has(text) ? `${text} is a reserved word in Modelica.` : decimalComma);
  }

  dottedName(): Token {
    this.accept(".");
    const first = this.name();
    let { text } = first;
    while (this.sees(".") && this.peek(1).kind === "name") {
      this.next();
      text += `.${this.next().text}`;
    }
    return text === first.text ? first : { ...first, text, at: { ...first.at, length: text.length } };
  }

  /** One or more items with commas between. */
  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(",")) items.push(item());
    return items;
  }

  unexpected(wanted: string, mend?: string): never {
    const { kind, text, at } = this.peek();
    if (kind === "fault") refuse(text, at);
    const found =
      { eof: "the end of the file", string: "a text in quotes" }[kind as string] ?? `"${text.slice(0, 40)}"`;
    const likely = this.numberMend() ?? FOREIGN_SIGNS.get(text) ?? mend ?? this.productMend(wanted);
    return refuse(`expected ${wanted}, but found ${found}`, at, likely);
  }

  /** For 0,01 and 10 000. */
  private numberMend(): string | undefined {
    const [before, token, after] = [this.peek(-1), this.peek(), this.peek(1)];
    if (before === token || before.kind !== "number" || before.at.line !== token.at.line) return undefined;
    if (this.sees(",") && after.kind === "number") return `Write decimals with a point: ${before.text}.${after.text}`;
    return token.kind === "number" ? "Write a number with no spaces in it." : undefined;
  }

  private productMend(wanted: string): string | undefined {
    const { kind, text } = this.peek();
    const afterValue = ["name", "number"].includes(this.peek(-1).kind) || this.sees(")", -1);
    const startsValue = kind === "name" || kind === "number" || text === "(";
    return afterValue && startsValue && !/[a-z]/.test(wanted) ? "To multiply, write * between them." : undefined;
  }

  /** A semicolon that is missing at the end of a line spoils nothing after it. */
  semicolon(): void {
    if (this.accept(";")) return;
    const { line, column, length = 1 } = this.peek(-1).at;
    if (this.peek().at.line === line || this.peek().kind === "fault") this.unexpected('";"');
    this.report({ message: 'a ";" is missing', mend: "End the line with ;", at: { line, column: column + length } });
  }

  nested<T>(parse: () => T): T {
    if (++this.depth > LIMITS.nesting + 2)
      refuse(`this is nested too deeply; the limit is ${LIMITS.nesting} levels`, this.peek().at);
    const result = parse();
    this.depth--;
    return result;
  }

  report(problem: Problem): void {
    this.problems.push(problem);
    if (++this.faults > MOST_FAULTS) this.index = this.tokens.length - 1;
  }

  /** After a fault, goes on from the next semicolon, or from a line that starts with one of `landmarks`. */
  recovering(landmarks: ReadonlySet<string>, parse: () => void): void {
    const { depth, index } = this;
    try {
      parse();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.depth = depth;
      this.report(error.problems[0]);
      const atLandmark = (): boolean =>
        this.index > index && this.seesAny(landmarks) && this.peek().at.line > this.peek(-1).at.line;
      while (!this.done && !atLandmark() && !this.accept(";")) this.next();
    }
  }
}
