import { type Operator, operate } from "./operators.js";
import { apply, type Expr, isApply, isNumber, type NumberExpr, num, ONE, rewrite, ZERO } from "./tree.js";

/** One operation, tidied by local rules. Terms are never reordered, so values keep their bits; 0 × x is taken as 0. */
export function call(op: Operator, args: Expr[]): Expr {
  return tidy(op, args) ?? apply(op, args);
}

export function simplify(roots: readonly Expr[]): Expr[] {
  return rewrite(roots, (node) => (node.kind === "apply" ? (tidy(node.op, node.args) ?? node) : node));
}

export const sum = (terms: Expr[]): Expr => call("add", terms);
export const product = (factors: Expr[]): Expr => call("mul", factors);
export const add = (...terms: Expr[]): Expr => sum(terms);
export const mul = (...factors: Expr[]): Expr => product(factors);
export const neg = (a: Expr): Expr => call("neg", [a]);
export const sub = (a: Expr, b: Expr): Expr => add(a, neg(b));
export const div = (a: Expr, b: Expr): Expr => call("div", [a, b]);
export const pow = (a: Expr, b: Expr): Expr => call("pow", [a, b]);
export const choose = (condition: Expr, a: Expr, b: Expr): Expr => call("if", [condition, a, b]);

function withoutNeutral(op: "add" | "mul", args: Expr[], neutral: number): Expr | undefined {
  const kept = args.filter((arg) => !isNumber(arg, neutral));
  if (kept.length < 2) return kept[0] ?? num(neutral);
  return kept.length < args.length ? apply(op, kept) : undefined;
}

function tidy(op: Operator, args: Expr[]): Expr | undefined {
  if (op === "cumulative") return isNumber(args[0], 0) ? ZERO : undefined;
  if (args.length > 0 && args.every((arg): arg is NumberExpr => arg.kind === "number")) {
    return num(
      operate(
        op,
        args.map((arg) => arg.value),
      ) + 0,
    );
  }
  const [a, b, c] = args;
  switch (op) {
    case "add":
      return withoutNeutral(op, args, 0);
    case "mul":
      return args.some((arg) => isNumber(arg, 0)) ? ZERO : withoutNeutral(op, args, 1);
    case "neg":
      return isApply(a, "neg") ? a.args[0] : undefined;
    case "div":
      return isNumber(a, 0) || isNumber(b, 1) ? a : undefined;
    case "pow":
      if (isNumber(b, 0)) return ONE;
      return isNumber(b, 1) ? a : undefined;
    case "and":
      return isNumber(a, 0) || isNumber(b, 0) ? ZERO : undefined;
    case "or":
      return isNumber(a, 1) || isNumber(b, 1) ? ONE : undefined;
    case "if":
      if (a.kind === "number") return a.value !== 0 ? b : c;
      return b === c || (c.kind === "number" && isNumber(b, c.value)) ? b : undefined;
    default:
      return undefined;
  }
}
