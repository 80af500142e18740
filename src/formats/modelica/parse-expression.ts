import { refuse, unsupported } from "./findings.js";
import type { Loop, Node } from "./syntax.js";
import type { Cursor } from "./tokens.js";

const OR = new Set(["or"]);
const AND = new Set(["and"]);
const RELATIONS = new Set(["<", "<=", ">", ">=", "==", "<>"]);
const SUMS = new Set(["+", "-", ".+", ".-"]);
const PRODUCTS = new Set(["*", "/", ".*", "./"]);
const POWERS = new Set(["^", ".^"]);

export function parseExpression(cursor: Cursor): Node {
  return cursor.nested(() => (cursor.sees("if") ? conditional(cursor) : range(cursor)));
}

export function parseCondition(cursor: Cursor, closing: "then" | "loop"): Node {
  const condition = parseExpression(cursor);
  cursor.expect(closing, cursor.sees("=") ? "To compare two values, write ==." : undefined);
  return condition;
}

export function parseLoops(cursor: Cursor): Loop[] {
  return cursor.list(() => {
    const name = cursor.name().text;
    cursor.expect("in", `Give the range, like "for ${name} in 1:n".`);
    return { name, range: parseExpression(cursor) };
  });
}

export function parseSubscripts(cursor: Cursor): Node[] {
  if (!cursor.accept("[")) return [];
  const subscripts = cursor.list((): Node => {
    const { at } = cursor.peek();
    return cursor.accept(":") ? { kind: "colon", at } : parseExpression(cursor);
  });
  cursor.expect("]");
  return subscripts;
}

function conditional(cursor: Cursor): Node {
  const { at } = cursor.next();
  const branches: { condition: Node; value: Node }[] = [];
  for (;;) {
    branches.push({ condition: parseCondition(cursor, "then"), value: parseExpression(cursor) });
    if (cursor.accept("elseif")) continue;
    cursor.expect("else", "An if-expression needs a value for every case.");
    if (!cursor.accept("if")) return { kind: "if", branches, otherwise: parseExpression(cursor), at };
  }
}

function range(cursor: Cursor): Node {
  const from = disjunction(cursor);
  if (!cursor.accept(":")) return from;
  const second = disjunction(cursor);
  if (!cursor.accept(":")) return { kind: "range", from, to: second, at: from.at };
  return { kind: "range", from, step: second, to: disjunction(cursor), at: from.at };
}

function chain(cursor: Cursor, signs: Set<string>, operand: (cursor: Cursor) => Node, once?: string): Node {
  const first = operand(cursor);
  if (!cursor.seesAny(signs)) return first;
  const rest: { sign: string; operand: Node }[] = [];
  while (cursor.seesAny(signs)) {
    const { text, at } = cursor.next();
    if (once && rest.length > 0) refuse(`a second "${text}" is ambiguous here`, at, once);
    rest.push({ sign: text, operand: operand(cursor) });
  }
  return { kind: "chain", first, rest, at: first.at };
}

function disjunction(cursor: Cursor): Node {
  return chain(cursor, OR, conjunction);
}

function conjunction(cursor: Cursor): Node {
  return chain(cursor, AND, relation);
}

function relation(cursor: Cursor): Node {
  const { at } = cursor.peek();
  if (cursor.accept("not")) return { kind: "not", operand: cursor.nested(() => relation(cursor)), at };
  return chain(cursor, RELATIONS, sum, "Write a < x and x < b.");
}

function sum(cursor: Cursor): Node {
  return chain(cursor, SUMS, product);
}

function product(cursor: Cursor): Node {
  return chain(cursor, PRODUCTS, power);
}

function signed(cursor: Cursor, operand: (cursor: Cursor) => Node): Node {
  const { text, at } = cursor.next();
  const value = cursor.nested(() => operand(cursor));
  return text.endsWith("-") ? { kind: "neg", operand: value, at } : value;
}

function power(cursor: Cursor): Node {
  if (cursor.seesAny(SUMS)) return signed(cursor, power);
  return chain(cursor, POWERS, primary, "Write (a^b)^c or a^(b^c).");
}

function primary(cursor: Cursor): Node {
  const { kind, text, at } = cursor.peek();
  if (cursor.seesAny(SUMS)) return signed(cursor, primary);
  if (kind === "name" || cursor.sees(".")) return reference(cursor);
  if (kind === "number" || kind === "string") {
    cursor.next();
    if (kind === "number" && !Number.isFinite(Number(text))) refuse("this number is too large", at);
    return kind === "number" ? { kind, value: Number(text), at } : { kind, text, at };
  }
  if (cursor.accept("true") || cursor.accept("false")) return { kind: "number", value: +(text === "true"), at };
  if (cursor.sees("end") && cursor.peek(-1).at.line === at.line && cursor.accept("end")) return { kind: "end", at };
  if (cursor.sees("(", 1) && cursor.accept("initial")) return callOf(cursor, text, at);
  if (cursor.accept("(")) {
    const inner = parseExpression(cursor);
    if (cursor.sees(","))
      unsupported("a list in round brackets", at, "Write decimals with a point, and take one output from a function.");
    cursor.expect(")");
    return inner;
  }
  if (cursor.accept("{")) {
    const items = cursor.list(() => parseExpression(cursor));
    const array = items.length === 1 && cursor.sees("for") ? comprehension(cursor, items[0]) : undefined;
    cursor.expect("}");
    return array ?? { kind: "array", items, at };
  }
  if (!cursor.accept("["))
    return cursor.unexpected("a value", text === "if" ? "Put the if-expression in brackets." : undefined);
  const rows: Node[][] = [];
  do rows.push(cursor.list(() => parseExpression(cursor)));
  while (cursor.accept(";"));
  cursor.expect("]");
  return { kind: "matrix", rows, at };
}

function comprehension(cursor: Cursor, item: Node): Node {
  cursor.expect("for");
  return { kind: "comprehension", item, loops: parseLoops(cursor), at: item.at };
}

function reference(cursor: Cursor): Node {
  const { text: name, at } = cursor.dottedName();
  return cursor.sees("(") ? callOf(cursor, name, at) : { kind: "name", name, subscripts: parseSubscripts(cursor), at };
}

function callOf(cursor: Cursor, name: string, at: Node["at"]): Node {
  const args: Node[] = [];
  const named = new Map<string, Node>();
  const argument = (): void => {
    if (cursor.sees("=", 1) && cursor.peek().kind === "name") {
      const key = cursor.next();
      if (named.has(key.text)) refuse(`${key.text} is given twice`, key.at);
      cursor.next();
      named.set(key.text, parseExpression(cursor));
      return;
    }
    const value = parseExpression(cursor);
    args.push(cursor.sees("for") ? comprehension(cursor, value) : value);
  };
  cursor.expect("(");
  if (!cursor.sees(")")) cursor.list(argument);
  cursor.expect(")");
  return { kind: "call", name, args, named, at };
}
