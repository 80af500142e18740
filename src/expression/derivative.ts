import { add, call, choose, div, mul, neg, pow, product, sub, sum } from "./simplify.js";
import { type ApplyExpr, type Expr, fold, isNumber, num, ONE, ZERO } from "./tree.js";

/**
 * The derivative of each root along a direction, given as the change in each name (none where undefined).
 * Conditions and whole-number parts count as constant: their jumps are the solver's business.
 */
export function differentiate(roots: readonly Expr[], changeIn: (name: string) => Expr | undefined): Expr[] {
  return fold<Expr>(roots, (node, changes) => {
    if (node.kind === "name") return changeIn(node.name) ?? ZERO;
    return node.kind === "number" || changes.every((change) => isNumber(change, 0)) ? ZERO : chainRule(node, changes);
  });
}

export function partialDerivatives(roots: readonly Expr[], name: string): Expr[] {
  return differentiate(roots, (other) => (other === name ? ONE : undefined));
}

const square = (a: Expr): Expr => mul(a, a);

/** Where the slope is infinite or undefined, as for a root at zero, no change in the argument is still no change. */
function unlessStill(change: Expr, result: Expr): Expr {
  return choose(call("eq", [change, ZERO]), ZERO, result);
}

function productRule(factors: Expr[], changes: Expr[]): Expr {
  if (factors.length <= 4) {
    return sum(changes.map((change, i) => product(factors.map((factor, j) => (i === j ? change : factor)))));
  }
  // Halving keeps the derivative of a long product from growing with its square.
  const half = factors.length >> 1;
  const [left, right] = [factors.slice(0, half), factors.slice(half)];
  return add(
    mul(productRule(left, changes.slice(0, half)), product(right)),
    mul(product(left), productRule(right, changes.slice(half))),
  );
}

function powerRule(node: ApplyExpr, [da, db]: Expr[]): Expr {
  const [a, b] = node.args;
  const throughBase = mul(b, pow(a, sub(b, ONE)), da);
  const smooth = b.kind === "number" && b.value >= 1;
  return add(smooth ? throughBase : unlessStill(da, throughBase), unlessStill(node, mul(node, call("log", [a]), db)));
}

function chainRule(node: ApplyExpr, changes: Expr[]): Expr {
  const [a, b] = node.args;
  const [da, db, dc] = changes;
  switch (node.op) {
    case "add":
      return sum(changes);
    case "mul":
      return productRule(node.args, changes);
    case "neg":
      return neg(da);
    case "div":
      return div(sub(da, mul(node, db)), b);
    case "pow":
      return powerRule(node, changes);
    case "if":
      return choose(a, db, dc);
    case "min":
      return choose(call("le", [a, b]), da, db);
    case "max":
      return choose(call("ge", [a, b]), da, db);
    case "abs":
      return choose(call("ge", [a, ZERO]), da, neg(da));
    case "mod":
      return sub(da, mul(db, call("floor", [div(a, b)])));
    case "sqrt":
      return unlessStill(da, div(da, mul(num(2), node)));
    case "exp":
      return mul(node, da);
    case "expm1":
      return mul(add(node, ONE), da);
    case "log":
      return div(da, a);
    case "log1p":
      return div(da, add(ONE, a));
    case "log2":
      return div(da, mul(a, num(Math.LN2)));
    case "log10":
      return div(da, mul(a, num(Math.LN10)));
    case "sin":
      return mul(call("cos", [a]), da);
    case "cos":
      return neg(mul(call("sin", [a]), da));
    case "tan":
      return mul(add(ONE, square(node)), da);
    case "asin":
      return unlessStill(da, div(da, call("sqrt", [sub(ONE, square(a))])));
    case "acos":
      return unlessStill(da, neg(div(da, call("sqrt", [sub(ONE, square(a))]))));
    case "atan":
      return div(da, add(ONE, square(a)));
    case "atan2":
      return div(sub(mul(b, da), mul(a, db)), add(square(a), square(b)));
    case "sinh":
      return mul(call("cosh", [a]), da);
    case "cosh":
      return mul(call("sinh", [a]), da);
    case "tanh":
      return mul(sub(ONE, square(node)), da);
    case "cumulative":
      return call("cumulative", [da]);
    case "lt":
    case "le":
    case "gt":
    case "ge":
    case "eq":
    case "ne":
    case "and":
    case "or":
    case "not":
    case "sign":
    case "floor":
    case "ceil":
    case "round":
      return ZERO;
  }
}
