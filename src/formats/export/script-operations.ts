import type { Operator } from "../../expression/operators.js";
import { BINDING, type Dialect, type Printed } from "../../expression/print.js";

export interface Spellings {
  and: string;
  or: string;
  not: string;
  power: string;
  choice(condition: string, then: string, otherwise: string): string;
  /** The sign for a remainder, where it is not a function. */
  remainder?: string;
  /** What stands around the terms of a long sum, which a parser would otherwise nest too deeply. */
  sum: [open: string, close: string];
  functionName(op: Operator): string;
}

const MOST_TERMS = 100;

export function operations(spelt: Spellings): NonNullable<Dialect["operation"]> {
  return ({ op, args }, operand): Printed | undefined => {
    const all = (): string => args.map((_, i) => operand(i)).join(", ");
    const infix = (sign: string, binding: number, left: number): Printed => ({
      text: `${operand(0, left)}${sign}${operand(1, binding + 1)}`,
      binding,
    });
    if (op === "and" || op === "or") return infix(` ${spelt[op]} `, BINDING[op], BINDING[op]);
    if (op === "not") return { text: `${spelt.not}${operand(0, BINDING.atom)}`, binding: BINDING.not };
    if (op === "pow") return infix(spelt.power, BINDING.power, BINDING.atom);
    if (op === "if")
      return { text: spelt.choice(operand(0, BINDING.or), operand(1, BINDING.or), operand(2)), binding: BINDING.if };
    if (op === "mod" && spelt.remainder)
      return { text: `(${infix(spelt.remainder, BINDING.power, BINDING.atom).text})`, binding: BINDING.atom };
    if (op === "add" && args.length > MOST_TERMS) return { text: spelt.sum.join(all()), binding: BINDING.atom };
    if (/^(add|mul|neg|div|lt|le|gt|ge|eq|ne)$/.test(op)) return undefined;
    return { text: `${spelt.functionName(op)}(${all()})`, binding: BINDING.atom };
  };
}

/** The functions that formulas may call. */
export const FUNCTION_NAMES =
  "min max abs sign floor ceil mod sqrt exp expm1 log log1p log2 log10 sin cos tan asin acos atan atan2 sinh cosh tanh sum";

export const escapedString = (text: string): string => `"${text.replace(/["\\]/g, "\\$&")}"`;
