import { LIMITS } from "../../base/limits.js";
import type { Operator } from "../../expression/operators.js";
import { add, call, choose, div, mul, sub } from "../../expression/simplify.js";
import {
  apply,
  depthOf,
  type Expr,
  num,
  ONE,
  rewrite,
  withArguments,
  writtenSizes,
  ZERO,
} from "../../expression/tree.js";
import { asCondition, isCondition, joinsConditions } from "../conditions.js";
import { cannotExport } from "./refusal.js";

const PI = num(Math.PI);
/** Leaves room for the statement around a formula. */
const DEEPEST = LIMITS.nesting - 10;

const below = (a: Expr, b: Expr): Expr => call("lt", [a, b]);
const floor = (x: Expr): Expr => call("floor", [x]);
const half = num(0.5);

/** Operations in terms of those that every target has. */
const STAND_INS = {
  sign: (x: Expr) => choose(below(ZERO, x), ONE, choose(below(x, ZERO), num(-1), ZERO)),
  round: (x: Expr) => choose(below(x, ZERO), call("ceil", [sub(x, half)]), floor(add(x, half))),
  mod: (a: Expr, b: Expr) => sub(a, mul(b, floor(div(a, b)))),
  // These two forms keep their digits near zero.
  expm1: (x: Expr) => mul(call("tanh", [div(x, num(2))]), add(call("exp", [x]), ONE)),
  log1p: (x: Expr) =>
    choose(below(call("abs", [x]), num(1e-5)), mul(x, sub(ONE, div(x, num(2)))), call("log", [add(ONE, x)])),
  log2: (x: Expr) => div(call("log", [x]), num(Math.LN2)),
  atan2: (y: Expr, x: Expr) => {
    const [slope, turn] = [call("atan", [div(y, x)]), choose(below(y, ZERO), num(-Math.PI), PI)];
    const upright = choose(call("eq", [y, ZERO]), ZERO, div(turn, num(2)));
    return choose(below(ZERO, x), slope, choose(below(x, ZERO), add(slope, turn), upright));
  },
  eq: (a: Expr, b: Expr) => apply("and", [apply("ge", [a, b]), apply("le", [a, b])]),
  ne: (a: Expr, b: Expr) => apply("or", [apply("lt", [a, b]), apply("gt", [a, b])]),
} satisfies Partial<Record<Operator, (...args: Expr[]) => Expr>>;

type Lacking = keyof typeof STAND_INS;

const asNumber = (expr: Expr): Expr => (isCondition(expr) ? apply("if", [expr, ONE, ZERO]) : expr);

function typed(node: Expr): Expr {
  if (node.kind !== "apply") return node;
  const wantsCondition = (i: number): boolean => joinsConditions(node.op) || (node.op === "if" && i === 0);
  return withArguments(
    node,
    node.args.map((arg, i) => (wantsCondition(i) ? asCondition(arg) : asNumber(arg))),
  );
}

/** Fits formulas to a target: numbers and conditions are kept apart, and operations that it lacks are written out. */
export class Porter {
  private written = 0;

  constructor(private readonly lacking: readonly Lacking[]) {}

  number(expr: Expr): Expr {
    return this.ported(expr, asNumber);
  }

  condition(expr: Expr): Expr {
    return this.ported(expr, asCondition);
  }

  private ported(expr: Expr, convert: (expr: Expr) => Expr): Expr {
    const [result] = rewrite([convert(rewrite([expr], typed)[0])], (node) => {
      const op = this.lacking.find((lacked) => node.kind === "apply" && node.op === lacked);
      return op && node.kind === "apply" ? STAND_INS[op](node.args[0], node.args[1]) : node;
    });
    // A shared part is written out at each use.
    this.written += writtenSizes([result])[0];
    if (this.written > LIMITS.modelBytes) cannotExport("written out, its formulas would pass 5 million terms");
    if (depthOf([result]) > DEEPEST) cannotExport(`a formula is nested more than ${DEEPEST} deep`);
    return result;
  }
}
