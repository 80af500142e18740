import { closestName } from "../../base/suggest.js";
import { COMPARISONS, type Comparison, OPERATORS, type Operator } from "../../expression/operators.js";
import { fail } from "../problems.js";
import type { Cursor } from "./cursor.js";
import type { Reference, Subscript, Subscripted, Term } from "./syntax.js";
import { isSign, plain, positionOf, RESERVED, type Token, touches } from "./tokens.js";

const COMPARISON_OF = new Map<string, Comparison>(
  Object.entries(COMPARISONS).map(([op, sign]) => [sign, op as Comparison]),
);
const WRITTEN_WITH_SIGNS = new Set(["add", "mul", "neg", "div", "and", "or", "not", "if", ...COMPARISON_OF.values()]);
const FUNCTIONS = new Map<string, Operator>([
  ...Object.keys(OPERATORS).flatMap((op) => (WRITTEN_WITH_SIGNS.has(op) ? [] : [[op, op] as [string, Operator]])),
  ["ln", "log"],
]);
const SHIFTS = new Map(Object.entries({ next: 1, previous: -1 }));

export function parseTerm(cursor: Cursor): Term {
  return parseChain(cursor, "or", () => parseChain(cursor, "and", () => parseNegation(cursor)));
}

function parseChain(cursor: Cursor, op: "and" | "or", operand: () => Term): Term {
  const args = [operand()];
  while (cursor.accept(op)) args.push(operand());
  return args.length === 1 ? args[0] : { kind: "apply", op, args, at: args[0].at };
}

function parseNegation(cursor: Cursor): Term {
  const at = cursor.peek();
  if (cursor.accept("not")) return { kind: "apply", op: "not", args: [cursor.nested(() => parseNegation(cursor))], at };
  const left = parseSum(cursor);
  const comparison = (): Comparison | undefined =>
    cursor.peek().kind === "sign" ? COMPARISON_OF.get(cursor.peek().text) : undefined;
  const op = comparison();
  if (cursor.sees("=")) fail('"=" cannot stand inside a formula', cursor.peek(), "To compare, write ==.");
  if (!op) return left;
  cursor.take();
  const right = parseSum(cursor);
  if (comparison()) fail("comparisons cannot be chained", cursor.peek(), "Join two with and: a < b and b < c.");
  return { kind: "apply", op, args: [left, right], at };
}

function parseSum(cursor: Cursor): Term {
  const args = [parseProduct(cursor)];
  while (cursor.sees("+") || cursor.sees("-")) {
    const at = cursor.take();
    const term = parseProduct(cursor);
    args.push(at.text === "+" ? term : { kind: "apply", op: "neg", args: [term], at });
  }
  return args.length === 1 ? args[0] : { kind: "apply", op: "add", args, at: args[0].at };
}

function parseProduct(cursor: Cursor): Term {
  const args = [parseFactor(cursor)];
  const divides = [false];
  while (cursor.sees("*") || cursor.sees("/")) {
    divides.push(cursor.take().text === "/");
    args.push(parseFactor(cursor));
  }
  if (cursor.sees("(")) fail("a sign is missing before this bracket", cursor.peek(), "To multiply, write * before it.");
  return args.length === 1 ? args[0] : { kind: "product", args, divides, at: args[0].at };
}

function parseFactor(cursor: Cursor): Term {
  const at = cursor.peek();
  const inner = (): Term => cursor.nested(() => parseFactor(cursor));
  if (cursor.accept("-")) return { kind: "apply", op: "neg", args: [inner()], at };
  if (cursor.accept("+")) return inner();
  const base = parseAtom(cursor);
  if (cursor.peek().kind === "exponent") return { kind: "apply", op: "pow", args: [base, numberOf(cursor.take())], at };
  return cursor.accept("^") ? { kind: "apply", op: "pow", args: [base, inner()], at } : base;
}

function numberOf(token: Token): Term {
  const value = Number(token.text);
  if (!Number.isFinite(value)) fail("this number is too large", token, "The largest is about 1.8e308.");
  return { kind: "number", value, at: token };
}

function parseAtom(cursor: Cursor): Term {
  const at = cursor.peek();
  if (at.kind === "number" && /^0\d/.test(at.text) && cursor.sees(",", -1) && touches(cursor.peek(-1), at))
    fail("a number has a comma in it", at, "Write decimals with a point, and thousands with no mark.");
  if (at.kind === "number") return numberOf(cursor.take());
  if (at.kind === "text") return { kind: "text", text: plain(cursor.take().text), at };
  if (at.kind === "date")
    fail("a date cannot stand in a formula", at, `Use an event, like "at ${at.text}: beta = 0.1", or steps(…).`);
  if (cursor.accept("(")) {
    const term = cursor.nested(() => parseTerm(cursor));
    cursor.close(at);
    return term;
  }
  if (cursor.sees("if")) return cursor.nested(() => parseCases(cursor));
  if (cursor.accept("pi")) return { kind: "number", value: Math.PI, at };
  if (at.kind !== "name" || (RESERVED.has(at.text) && at.text !== "t")) {
    const mend = at.kind === "end" ? "To go on to the next line, put the formula in brackets." : undefined;
    cursor.unexpected("a value", isSign(at, "[") ? "Use round brackets in a formula." : mend);
  }
  if (cursor.sees("(", 1)) return cursor.nested(() => parseCall(cursor));
  const reference = parseReference(cursor);
  if (reference.where) fail("where cannot stand here", reference.where.at, "Write sum(a in age where …, S[a]).");
  return reference;
}

function parseCases(cursor: Cursor): Term {
  const at = cursor.peek();
  const mend = "Write if condition then a else b.";
  const args: Term[] = [];
  while (cursor.accept("if")) {
    args.push(parseTerm(cursor));
    cursor.expect("then", mend);
    args.push(parseTerm(cursor));
    cursor.expect("else", mend);
  }
  args.push(parseTerm(cursor));
  return { kind: "cases", args, at };
}

function refuseFunction(name: Token): never {
  if (["table", "steps", "linear"].includes(name.text))
    fail(`${name.text}(…) must be the whole value of a param`, name, "Give it a param line, and use that name here.");
  const closest = name.text.length > 2 ? closestName(name.text, [...FUNCTIONS.keys(), "sum"]) : undefined;
  const mend = `To multiply, write ${name.text} * (…); for its present value, write ${name.text} alone.`;
  return fail(`there is no function called ${name.text}`, name, closest ? `Did you mean ${closest}?` : mend);
}

function parseCall(cursor: Cursor): Term {
  const at = cursor.take();
  const opening = cursor.take();
  if (at.text === "sum") return parseGroupSum(cursor, at, opening);
  const op = FUNCTIONS.get(at.text) ?? refuseFunction(at);
  const args = cursor.separated(() => parseTerm(cursor));
  cursor.close(opening);
  const wanted = OPERATORS[op].arity as number;
  if (op === "min" || op === "max" ? args.length < 2 : args.length !== wanted) {
    const message = `${at.text} takes ${wanted === 1 ? "one value" : "two values"}, not ${args.length}`;
    fail(message, at, args.length > wanted ? "Write decimals with a point, not a comma." : undefined);
  }
  return { kind: "apply", op, args, at };
}

function parseGroupSum(cursor: Cursor, at: Token, opening: Token): Term {
  const mend = "Write it like sum(a in age, S[a]). A grouped name alone, like S, is already its sum.";
  const over: Subscripted = { subscripts: [], at };
  if (!cursor.sees("in", 1)) cursor.unexpected("an index and its group", mend);
  while (cursor.sees("in", 1) && !over.where) {
    over.subscripts.push(parseSubscript(cursor));
    if (cursor.accept("where")) over.where = parseTerm(cursor);
    cursor.expect(",", mend);
  }
  const body = parseTerm(cursor);
  cursor.close(opening);
  return { kind: "sum", over, body, at };
}

/** A quoted label, or tokens with no space between them, like `0-4` and `65+`. */
export function parseLabel(cursor: Cursor): Subscript {
  const first = cursor.peek();
  if (first.kind === "text") return { text: plain(cursor.take().text).trim(), quoted: true, at: first };
  const fits = ({ kind, text }: Token): boolean =>
    kind === "sign" ? /^(?:[-+<>_./]|[<>]=)$/.test(text) : kind === "name" || kind === "number" || kind === "date";
  if (!fits(first)) cursor.unexpected("a label");
  let text = cursor.take().text;
  while (fits(cursor.peek()) && touches(cursor.peek(-1), cursor.peek())) text += cursor.take().text;
  return { text, at: { ...positionOf(first), length: cursor.offset - first.offset } };
}

function parseSubscript(cursor: Cursor): Subscript {
  const at = cursor.peek();
  if (at.kind === "name" && cursor.sees("in", 1)) {
    cursor.take();
    cursor.take();
    const group = cursor.expectKind("name", "a group's name");
    return { text: at.text, group: { name: group.text, at: group }, at };
  }
  const by = SHIFTS.get(at.text);
  if (by && cursor.sees("(", 1)) {
    cursor.take();
    const opening = cursor.take();
    const index = cursor.expectKind("name", "an index").text;
    cursor.close(opening);
    return { text: `${at.text}(${index})`, shift: { index, by }, at };
  }
  const shifted = at.kind === "name" && (cursor.sees("+", 1) || cursor.sees("-", 1));
  if (!shifted || !/^\d+$/.test(cursor.peek(2).text) || !/^[,\]]$/.test(cursor.peek(3).text)) return parseLabel(cursor);
  const [index, sign, count] = [cursor.take().text, cursor.take().text, cursor.take().text];
  return { text: index + sign + count, shift: { index, by: Number(sign + count) }, at };
}

/** Square brackets and what they hold, where they come next. */
export function parseBrackets(cursor: Cursor, at: Token): Subscripted {
  const opening = cursor.peek();
  if (!cursor.accept("[")) return { subscripts: [], at };
  const subscripts = cursor.separated(() => parseSubscript(cursor));
  const where = cursor.accept("where") ? cursor.nested(() => parseTerm(cursor)) : undefined;
  if (cursor.peek().kind === "name" && cursor.peek().line === opening.line)
    cursor.unexpected('"]"', "Put a label that has spaces in quotes.");
  cursor.close(opening);
  return { subscripts, where, at };
}

export function parseReference(cursor: Cursor, wanted = "a name", mend?: string): Reference {
  const token = cursor.expectKind("name", wanted, mend);
  const { subscripts, where } = parseBrackets(cursor, token);
  return { kind: "name", name: token.text, subscripts, where, at: token };
}
