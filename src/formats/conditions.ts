import { isComparison, type Operator } from "../expression/operators.js";
import { apply, type Expr, ZERO } from "../expression/tree.js";

export function joinsConditions(op: Operator): boolean {
  return op === "and" || op === "or" || op === "not";
}

export function isCondition(expr: Expr): boolean {
  return expr.kind === "apply" && (isComparison(expr.op) || joinsConditions(expr.op));
}

/** A number holds where it is not zero. */
export function asCondition(expr: Expr): Expr {
  return isCondition(expr) ? expr : apply("ne", [expr, ZERO]);
}
