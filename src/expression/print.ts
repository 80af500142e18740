import { COMPARISONS, isComparison } from "./operators.js";
import { type ApplyExpr, type Expr, fold, isApply, TIME_NAME, writtenSizes } from "./tree.js";

/** How tightly a piece of text binds, loosest first. */
export const BINDING = { if: 0, or: 1, and: 2, not: 3, comparison: 4, sum: 5, product: 6, power: 7, atom: 8 } as const;

export interface Printed {
  text: string;
  binding: number;
}

/** What a target language writes otherwise than `.epi` does. */
export interface Dialect {
  name?(name: string): string;
  number?(value: number): string;
  bracket?(text: string): string;
  /** Undefined keeps the usual form. `operand(i, b)` is argument i, bracketed unless it binds at least as tightly as b. */
  operation?(node: ApplyExpr, operand: (index: number, binding?: number) => string): Printed | undefined;
}

interface Piece extends Printed {
  /** For a negation, the text after its sign. */
  negated?: string;
}

function usualForm(node: ApplyExpr, args: Piece[], operand: (index: number, binding?: number) => string): Piece {
  const { op } = node;
  const infix = (sign: string, binding: number, left = binding): Piece => ({
    text: `${operand(0, left)}${sign}${operand(1, binding + 1)}`,
    binding,
  });
  if (isComparison(op)) return infix(` ${COMPARISONS[op]} `, BINDING.comparison, BINDING.sum);
  switch (op) {
    case "add": {
      const later = (i: number): string =>
        args[i].negated === undefined ? ` + ${operand(i, BINDING.product)}` : ` - ${args[i].negated}`;
      return {
        text: args.map((_, i) => (i === 0 ? operand(0, BINDING.sum) : later(i))).join(""),
        binding: BINDING.sum,
      };
    }
    case "mul":
      return {
        text: args.map((_, i) => operand(i, i === 0 ? BINDING.product : BINDING.power)).join(" * "),
        binding: BINDING.product,
      };
    case "neg": {
      const negated = operand(0, BINDING.product);
      return { text: `-${negated}`, binding: BINDING.sum, negated };
    }
    case "div":
      return infix(" / ", BINDING.product);
    case "pow":
      return infix("^", BINDING.power, BINDING.atom);
    case "and":
    case "or":
      return infix(` ${op} `, BINDING[op]);
    case "not":
      return { text: `not ${operand(0, BINDING.atom)}`, binding: BINDING.not };
    case "if": {
      const otherwise = operand(2, isApply(node.args[2], "if") ? BINDING.if : BINDING.or);
      return {
        text: `if ${operand(0, BINDING.or)} then ${operand(1, BINDING.or)} else ${otherwise}`,
        binding: BINDING.if,
      };
    }
    default:
      return { text: `${op}(${args.map((arg) => arg.text).join(", ")})`, binding: BINDING.atom };
  }
}

/** The expression as text, with only the brackets that it needs. A shared part is written out each time it is used. */
export function printExpr(expr: Expr, dialect: Dialect = {}): string {
  const { name = (n) => (n === TIME_NAME ? "t" : n), number = String, bracket = (text) => `(${text})` } = dialect;
  return fold<Piece>([expr], (node, args) => {
    if (node.kind === "name") return { text: name(node.name), binding: BINDING.atom };
    if (node.kind === "number") {
      const text = number(Math.abs(node.value));
      return node.value < 0
        ? { text: `-${text}`, binding: BINDING.sum, negated: text }
        : { text, binding: BINDING.atom };
    }
    const operand = (index: number, binding = 0): string =>
      args[index].binding < binding ? bracket(args[index].text) : args[index].text;
    return dialect.operation?.(node, operand) ?? usualForm(node, args, operand);
  })[0].text;
}

/** For messages: the text of a small expression, or a stand-in where it would run to pages. */
export function printBriefly(expr: Expr, standIn: string): string {
  const [size] = writtenSizes([expr]);
  return size > 60 ? standIn : printExpr(expr);
}
