import { LIMITS } from "../../base/limits.js";
import { fail } from "../problems.js";
import { isSign, type Token, touches } from "./tokens.js";

const MENDS = new Map(
  Object.entries({
    "**": "Write a power with ^.",
    "&&": "Write and.",
    "&": "Write and.",
    "||": "Write or.",
    "|": "Write or; for an absolute value, write abs(x).",
    "!": "Write not.",
    "<>": "Write != for not equal.",
    "=>": "Write -> for a flow, or >= to compare.",
    "=<": "Write <=.",
    ":=": "Write = alone.",
    "<->": "Write two flows, one each way.",
    "//": "A comment starts with #.",
    "/*": "A comment starts with #.",
    "%": "Write a share, like 0.05, for a percentage, and mod(a, b) for a remainder.",
    "{": "Use round brackets in a formula, and square ones for a list.",
    "'": 'Put text in double quotes. For a derivative, write flows, like "S -> I @ rate".',
    "‘": "Put text in double quotes.",
    "√": "Write sqrt(x).",
    "?": "Write if condition then a else b.",
    ";": "Put each statement on its own line.",
    ")": "Check that the brackets pair up.",
    "]": "Check that the brackets pair up.",
  }),
);

/** A reading place in one statement's tokens. */
export class Cursor {
  private index = 0;
  private depth = 0;

  constructor(readonly tokens: Token[]) {}

  peek(ahead = 0): Token {
    return this.tokens[Math.max(0, Math.min(this.index + ahead, this.tokens.length - 1))];
  }

  take(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.index++;
    return token;
  }

  /** Where the last token taken ends. */
  get offset(): number {
    return this.peek(-1).offset + this.peek(-1).length;
  }

  /** Whether a sign or a word comes next. */
  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && token.kind !== "text";
  }

  accept(text: string): boolean {
    const seen = this.sees(text);
    if (seen) this.index++;
    return seen;
  }

  acceptText(): string | undefined {
    return this.peek().kind === "text" ? this.take().text : undefined;
  }

  expect(text: string, mend?: string): Token {
    return this.sees(text) ? this.take() : this.unexpected(`"${text}"`, mend);
  }

  expectKind(kind: Token["kind"], wanted: string, mend?: string): Token {
    return this.peek().kind === kind ? this.take() : this.unexpected(wanted, mend);
  }

  /** One or more items with commas between them. */
  separated<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(",")) items.push(item());
    return items;
  }

  close(opening: Token): void {
    const closing = opening.text === "(" ? ")" : "]";
    if (this.accept(closing)) return;
    if (this.peek().kind === "end" || this.peek().line > this.peek(-1).line)
      fail(`this "${opening.text}" is not closed`, opening, `Add the missing "${closing}", or a comma between items.`);
    this.unexpected(`"${closing}"`);
  }

  nested<T>(parse: () => T): T {
    if (++this.depth > LIMITS.nesting)
      fail(`nesting is deeper than the limit of ${LIMITS.nesting}`, this.peek(), "Name some of the parts with let.");
    const result = parse();
    this.depth--;
    return result;
  }

  unexpected(wanted: string, mend?: string): never {
    const token = this.peek();
    if (token.kind === "open text") fail("this text has no closing quote", token, 'End it with " on the same line.');
    const found = token.kind === "end" ? "the line ends" : `found "${token.text.slice(0, 40)}"`;
    return fail(`expected ${wanted}, but ${found}`, token, this.usualMend(mend));
  }

  private usualMend(otherwise?: string): string | undefined {
    const [before, token, after] = [this.peek(-1), this.peek(), this.peek(1)];
    if (isSign(token, ",") && before.kind === "number" && after.kind === "number" && touches(token, after))
      return `Write decimals with a point, and thousands with no mark: ${before.text}.${after.text} or ${before.text}${after.text}.`;
    if (token.kind === "sign") return MENDS.get(token.text) ?? otherwise;
    if (before.kind === "number" && token.kind === "number") return "Write a number with no spaces in it.";
    if (token.text === "where") return "Put where inside the brackets: [a in age where a != child].";
    const followsValue = before.kind === "number" || before.kind === "name" || /^[)\]]$/.test(before.text);
    const product = `To multiply, write * between them: ${before.text} * ${token.text}.`;
    if (token.kind === "name" && before.kind === "number" && touches(before, token)) return product;
    const startsValue = token.kind === "name" || token.kind === "number";
    return otherwise ?? (followsValue && startsValue ? `${product} A comment starts with #.` : undefined);
  }
}
