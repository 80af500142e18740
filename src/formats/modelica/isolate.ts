import { LIMITS } from "../../base/limits.js";
import { partialDerivatives } from "../../expression/derivative.js";
import { add, call, choose, div, mul, neg, pow, product, sub, sum } from "../../expression/simplify.js";
import {
  type ApplyExpr,
  dependence,
  type Expr,
  fold,
  isNumber,
  namesIn,
  num,
  ONE,
  ZERO,
} from "../../expression/tree.js";
import { type Equation, residualOf } from "./flat.js";
import { replacer } from "./replacer.js";

/** Whether the expression is linear in all the chosen names together. */
export function isLinear(expr: Expr, chosen: (name: string) => boolean): boolean {
  const [degree] = fold<number>([expr], (node, degrees) => {
    if (node.kind !== "apply") return +(node.kind === "name" && chosen(node.name));
    const highest = degrees.reduce((a, b) => Math.max(a, b));
    if (node.op === "add" || node.op === "neg") return highest;
    if (node.op === "mul") return degrees.reduce((a, b) => a + b);
    const passesThrough = (node.op === "div" && degrees[1] === 0) || (node.op === "if" && degrees[0] === 0);
    return passesThrough ? highest : 2 * Math.sign(highest);
  });
  return degree <= 1;
}

function root(base: Expr, exponent: Expr, target: Expr, guessed: (base: Expr) => Expr | undefined): Expr | undefined {
  const principal = (x: Expr): Expr => (isNumber(exponent, 2) ? call("sqrt", [x]) : pow(x, div(ONE, exponent)));
  if (exponent.kind === "number" && exponent.value % 2 !== 0) {
    if (!Number.isInteger(exponent.value)) return principal(target);
    return mul(call("sign", [target]), principal(call("abs", [target])));
  }
  // Of two roots, the one on the side of the start value is meant.
  const guess = guessed(base);
  return guess && choose(call("lt", [guess, ZERO]), neg(principal(target)), principal(target));
}

/** The value that argument `index` must have for the operation to give `target`, where only one value does. */
function invert(
  node: ApplyExpr,
  index: number,
  target: Expr,
  guessed: (base: Expr) => Expr | undefined,
): Expr | undefined {
  const [a, b] = node.args;
  const others = node.args.filter((_, i) => i !== index);
  switch (node.op) {
    case "add":
      return sum([target, ...others.map(neg)]);
    case "mul":
      return div(target, product(others));
    case "neg":
    case "not":
      return call(node.op, [target]);
    case "div":
      return index === 0 ? mul(target, b) : div(a, target);
    case "pow":
      return index === 0 ? root(a, b, target, guessed) : div(call("log", [target]), call("log", [a]));
    case "sqrt":
      // Not target², which would also answer for a negative target.
      return pow(call("sqrt", [target]), num(4));
    case "exp":
      return call("log", [target]);
    case "log":
      return call("exp", [target]);
    case "log10":
      return pow(num(10), target);
    case "tanh":
      return div(call("log", [div(add(ONE, target), sub(ONE, target))]), num(2));
    default:
      return undefined;
  }
}

/** A formula for the unknown, where it occurs linearly, or once under operations that can be undone. */
export function isolate(equation: Equation, unknown: string, guess: Expr): Expr | undefined {
  const isUnknown = (name: string): boolean => name === unknown;
  const depends = dependence(isUnknown);
  const at = (value: Expr, expr: Expr): Expr => replacer((name) => (name === unknown ? value : undefined))(expr);
  const guessed = (base: Expr): Expr | undefined => (namesIn([base]).size === 1 ? at(guess, base) : undefined);
  const linearly = (side: Expr, target: Expr): Expr | undefined => {
    if (!isLinear(side, isUnknown)) return undefined;
    const [slope] = partialDerivatives([side], unknown);
    return isNumber(slope, 0) ? undefined : div(sub(target, at(ZERO, side)), slope);
  };
  const solve = (side: Expr, value: Expr, depth: number): Expr | undefined => {
    let node = side;
    let target: Expr | undefined = value;
    while (node.kind === "apply" && target) {
      const index = node.args.findIndex(depends);
      if (index < 0) return undefined;
      if (node.op === "if" && index > 0 && depth < LIMITS.nesting) {
        const [a, b] = [solve(node.args[1], target, depth + 1), solve(node.args[2], target, depth + 1)];
        return a && b && choose(node.args[0], a, b);
      }
      if (node.op === "if" || index !== node.args.findLastIndex(depends)) return linearly(node, target);
      target = invert(node, index, target, guessed);
      node = node.args[index];
    }
    return depends(node) ? target : undefined;
  };
  const { left, right } = equation;
  if (!depends(right)) return solve(left, right, 0);
  return depends(left) ? solve(residualOf(equation), ZERO, 0) : solve(right, left, 0);
}
