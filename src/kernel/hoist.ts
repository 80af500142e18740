import { Interner } from "../expression/intern.js";
import { call, choose, div, mul, neg, product } from "../expression/simplify.js";
import {
  dependence,
  type Expr,
  fold,
  isApply,
  isNumber,
  ONE,
  ref,
  rewrite,
  withArguments,
  ZERO,
} from "../expression/tree.js";

/** 1 − aᵇ and 1 − eˣ, the usual chances of infection, lose every digit when cases are few. These forms lose none. */
export function withoutCancellation(roots: readonly Expr[]): Expr[] {
  return rewrite(roots, (node) => {
    if (!isApply(node, "add") || node.args.length !== 2) return node;
    const [one, negated] = node.args;
    if (!isNumber(one, 1) || !isApply(negated, "neg")) return node;
    const [spared] = negated.args;
    if (isApply(spared, "exp")) return neg(call("expm1", spared.args));
    if (!isApply(spared, "pow") || spared.args[1].kind === "number") return node;
    const [base, exponent] = spared.args;
    return choose(call("gt", [base, ZERO]), neg(call("expm1", [mul(exponent, call("log", [base]))])), node);
  });
}

interface Factored {
  steady: Expr;
  moving: Expr;
  whole: Expr;
}

const EXACT_OPERATORS = new Set(["lt", "le", "gt", "ge", "eq", "ne", "sign", "floor", "ceil", "round", "mod"]);

/**
 * Gathers the steady factors of each product, so that β S I / N becomes (β / N) S I. That changes last digits, so
 * what is compared or rounded stays as written.
 */
function gatherFactors(roots: readonly Expr[], moves: (expr: Expr) => boolean): Expr[] {
  const joined = (steady: Expr, moving: Expr): Factored => ({ steady, moving, whole: mul(steady, moving) });
  return fold<Factored>(roots, (node, args) => {
    if (!moves(node)) return { steady: node, moving: ONE, whole: node };
    if (isApply(node, "mul"))
      return joined(product(args.map((arg) => arg.steady)), product(args.map((arg) => arg.moving)));
    if (isApply(node, "div")) return joined(div(args[0].steady, args[1].steady), div(args[0].moving, args[1].moving));
    const exact = node.kind === "apply" && EXACT_OPERATORS.has(node.op);
    const whole = exact
      ? node
      : withArguments(
          node,
          args.map((arg) => arg.whole),
        );
    return { steady: ONE, moving: whole, whole };
  }).map((factored) => factored.whole);
}

export interface Hoisted {
  /** With common parts shared, and a name in place of each part that does not move. */
  roots: Expr[];
  /** Those parts, to be computed once for each set of parameters. */
  steady: { name: string; value: Expr }[];
}

/** Takes out of a hot loop whatever uses none of the names that move. */
export function hoist(exprs: readonly Expr[], isMoving: (name: string) => boolean): Hoisted {
  const moves = dependence(isMoving);
  const shared = new Interner().all(gatherFactors(exprs, moves));
  const names = new Map<Expr, string>();
  const named = (expr: Expr): Expr => {
    if (expr.kind !== "apply" || moves(expr)) return expr;
    if (!names.has(expr)) names.set(expr, `#steady${names.size}`);
    return ref(names.get(expr) as string);
  };
  const roots = fold<Expr>(shared, (node, args) => {
    if (node.kind !== "apply" || !moves(node)) return node;
    return withArguments(
      node,
      args.map((arg, i) => (moves(node.args[i]) ? arg : named(arg))),
    );
  }).map((root, i) => (moves(shared[i]) ? root : named(root)));
  return { roots, steady: [...names].map(([value, name]) => ({ name, value })) };
}
