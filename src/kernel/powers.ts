import { add, call, choose, mul, neg, sub } from "../expression/simplify.js";
import {
  type ApplyExpr,
  type Expr,
  fold,
  isApply,
  isNumber,
  num,
  ONE,
  rewrite,
  survey,
  withArguments,
  ZERO,
} from "../expression/tree.js";

/** The aᵇ or eˣ of a node that is 1 less such a power, as the usual chances of infection are. */
function sparedIn(node: Expr): ApplyExpr | undefined {
  if (!isApply(node, "add") || node.args.length !== 2) return undefined;
  const [one, negated] = node.args;
  const spared = isNumber(one, 1) && isApply(negated, "neg") && negated.args[0];
  return spared && (isApply(spared, "exp") || isApply(spared, "pow")) ? spared : undefined;
}

/** Those chances lose every digit when cases are few. These forms lose none, and call the host. */
export function withoutCancellation(roots: readonly Expr[]): readonly Expr[] {
  if (!survey(roots).has("exp", "pow")) return roots;
  return rewrite(roots, (node) => {
    const spared = sparedIn(node);
    if (spared?.op === "exp") return neg(call("expm1", spared.args));
    if (!spared || spared.args[1].kind === "number") return node;
    const [base, exponent] = spared.args;
    return choose(call("gt", [base, ZERO]), neg(call("expm1", [mul(exponent, call("log", [base]))])), node);
  });
}

/** 1 − eˣ, keeping its digits where x is small. */
function complement(x: Expr): Expr {
  const series = [1, 2, 6, 24, 120]
    .map((factorial): Expr => num(-1 / factorial))
    .reduceRight((higher, term) => add(mul(higher, x), term));
  return choose(call("lt", [call("abs", [x]), num(0.004)]), mul(series, x), sub(ONE, call("exp", [x])));
}

function logOfPower([base, exponent]: Expr[]): Expr {
  return mul(exponent, call("log", [call("abs", [base])]));
}

function power(args: Expr[]): Expr {
  const [base, exponent] = args;
  const parity = call("mod", [exponent, num(2)]);
  const sign = choose(call("eq", [parity, ZERO]), ONE, choose(call("eq", [parity, ONE]), num(-1), num(Number.NaN)));
  const size = call("exp", [logOfPower(args)]);
  return choose(call("eq", [exponent, ZERO]), ONE, mul(size, choose(call("lt", [base, ZERO]), sign, ONE)));
}

function isSlowPower(node: ApplyExpr): boolean {
  return isApply(node, "pow") && !(node.args[1].kind === "number" && Number.isInteger(node.args[1].value));
}

/**
 * Writes powers through exp and log, which the kernel has in lanes, where `pow` is a call to the host. That moves last
 * digits, so it is done only where a rate is a sum or product of them, and not where one is compared or subtracted.
 */
export function withFastPowers(rates: readonly Expr[]): Expr[] {
  return fold<Expr>(rates, (node, args) => {
    if (node.kind !== "apply") return node;
    if (isSlowPower(node)) return power(node.args);
    if (node.op === "if") return withArguments(node, [node.args[0], args[1], args[2]]);
    if (node.op === "mul" || node.op === "div") return withArguments(node, args);
    if (node.op !== "add") return node;
    const spared = sparedIn(node);
    if (spared?.op === "exp") return complement(spared.args[0]);
    if (spared && isSlowPower(spared)) {
      const positive = call("gt", [spared.args[0], ZERO]);
      return choose(positive, complement(logOfPower(spared.args)), add(ONE, neg(power(spared.args))));
    }
    return node.args.some((arg) => isApply(arg, "neg")) ? node : withArguments(node, args);
  });
}
