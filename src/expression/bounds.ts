import type { Operator } from "./operators.js";
import { add, call, choose, div, mul, neg, sub, sum } from "./simplify.js";
import { type ApplyExpr, type Expr, fold, num, ONE, withArguments, ZERO } from "./tree.js";

/** Expressions between which a value lies. Where it is known exactly, they are one object. */
export interface Bounds {
  low: Expr;
  high: Expr;
}

/**
 * Interval arithmetic, done on the expressions so that the result can be compiled like any other.
 * `boundsOfName` gives the range of each name that varies. Bounds may be infinite, or NaN where nothing is known.
 */
export function bound(roots: readonly Expr[], boundsOfName: (name: string) => Bounds | undefined): Bounds[] {
  return fold<Bounds>(roots, (node, args) => {
    if (node.kind === "name") return boundsOfName(node.name) ?? exactly(node);
    if (node.kind === "number" || args.every(isExact))
      return exactly(
        withArguments(
          node,
          args.map((arg) => arg.low),
        ),
      );
    return boundOperation(node, args);
  });
}

const INFINITY = num(Number.POSITIVE_INFINITY);
const exactly = (value: Expr): Bounds => ({ low: value, high: value });
const isExact = (range: Bounds): boolean => range.low === range.high;
const min = (a: Expr, b: Expr): Expr => call("min", [a, b]);
const max = (a: Expr, b: Expr): Expr => call("max", [a, b]);
const atMost = (a: Expr, b: Expr): Expr => call("le", [a, b]);
const both = (a: Expr, b: Expr): Expr => call("and", [a, b]);
const spansZero = (a: Bounds): Expr => both(atMost(a.low, ZERO), atMost(ZERO, a.high));
const rising = (op: Operator, a: Bounds): Bounds => ({ low: call(op, [a.low]), high: call(op, [a.high]) });
const falling = (op: Operator, a: Bounds): Bounds => rising(op, { low: a.high, high: a.low });
const clipped = (a: Bounds, least: number): Bounds => ({ low: max(a.low, num(least)), high: a.high });
const magnitude = (a: Bounds): Bounds => ({ low: max(ZERO, max(a.low, neg(a.high))), high: max(neg(a.low), a.high) });

/** For operations that are monotone in each argument, the extremes lie at the corners. */
function corners(op: Operator, a: Bounds, b: Bounds): Bounds {
  const ends = (range: Bounds): Expr[] => (isExact(range) ? [range.low] : [range.low, range.high]);
  const values = ends(a).flatMap((x) => ends(b).map((y) => call(op, [x, y])));
  return { low: values.reduce(min), high: values.reduce(max) };
}

function unboundedIf(condition: Expr, range: Bounds): Bounds {
  return { low: choose(condition, neg(INFINITY), range.low), high: choose(condition, INFINITY, range.high) };
}

/** Whether the range holds `phase` plus a whole number of periods. */
function holdsPhase(a: Bounds, phase: number, period: number): Expr {
  const turns = (x: Expr): Expr => div(sub(x, num(phase)), num(period));
  return atMost(turns(a.low), call("floor", [turns(a.high)]));
}

function wave(op: "sin" | "cos", a: Bounds): Bounds {
  const crest = op === "sin" ? Math.PI / 2 : 0;
  const ends = rising(op, a);
  return {
    low: choose(holdsPhase(a, crest + Math.PI, 2 * Math.PI), num(-1), min(ends.low, ends.high)),
    high: choose(holdsPhase(a, crest, 2 * Math.PI), ONE, max(ends.low, ends.high)),
  };
}

function power(a: Bounds, b: Bounds): Bounds {
  if (!isExact(b)) return corners("pow", clipped(a, 0), b);
  const whole = call("eq", [call("floor", [b.low]), b.low]);
  const base = { low: choose(whole, a.low, max(a.low, ZERO)), high: a.high };
  const ends = corners("pow", base, b);
  const throughZero = { low: choose(spansZero(base), min(ends.low, ZERO), ends.low), high: ends.high };
  return unboundedIf(both(spansZero(base), call("lt", [b.low, ZERO])), throughZero);
}

function equality(a: Bounds, b: Bounds): Bounds {
  return {
    low: both(atMost(a.high, b.low), atMost(b.high, a.low)),
    high: both(atMost(a.low, b.high), atMost(b.low, a.high)),
  };
}

function branches(condition: Bounds, a: Bounds, b: Bounds): Bounds {
  const either = (whenTrue: Expr, whenFalse: Expr, merge: (x: Expr, y: Expr) => Expr): Expr =>
    isExact(condition)
      ? choose(condition.low, whenTrue, whenFalse)
      : choose(condition.low, whenTrue, choose(condition.high, merge(whenTrue, whenFalse), whenFalse));
  return { low: either(a.low, b.low, min), high: either(a.high, b.high, max) };
}

function quotient(a: Bounds, b: Bounds): Bounds {
  return isExact(b) ? corners("div", a, b) : unboundedIf(spansZero(b), corners("div", a, b));
}

function remainder(a: Bounds, b: Bounds): Bounds {
  const turns = rising("floor", quotient(a, b));
  const taken = corners("mul", b, turns);
  return { low: max(sub(a.low, taken.high), min(b.low, ZERO)), high: min(sub(a.high, taken.low), max(b.high, ZERO)) };
}

function boundOperation({ op }: ApplyExpr, args: Bounds[]): Bounds {
  const [a, b, c] = args;
  switch (op) {
    case "add":
      return { low: sum(args.map((arg) => arg.low)), high: sum(args.map((arg) => arg.high)) };
    case "mul":
      return args.reduce((x, y) => (isExact(x) && isExact(y) ? exactly(mul(x.low, y.low)) : corners("mul", x, y)));
    case "div":
      return quotient(a, b);
    case "mod":
      return remainder(a, b);
    case "pow":
      return power(a, b);
    case "lt":
    case "le":
      return { low: call(op, [a.high, b.low]), high: call(op, [a.low, b.high]) };
    case "gt":
    case "ge":
      return { low: call(op, [a.low, b.high]), high: call(op, [a.high, b.low]) };
    case "eq":
      return equality(a, b);
    case "ne":
      return falling("not", equality(a, b));
    case "and":
    case "or":
    case "min":
    case "max":
      return { low: call(op, [a.low, b.low]), high: call(op, [a.high, b.high]) };
    case "if":
      return branches(a, b, c);
    case "neg":
    case "not":
      return falling(op, a);
    case "abs":
      return magnitude(a);
    case "cosh":
      return rising(op, magnitude(a));
    case "sin":
    case "cos":
      return wave(op, a);
    case "tan":
      return unboundedIf(holdsPhase(a, Math.PI / 2, Math.PI), rising(op, a));
    case "atan2": {
      const crossesCut = both(spansZero(a), atMost(b.low, ZERO));
      return branches(exactly(crossesCut), { low: num(-Math.PI), high: num(Math.PI) }, corners(op, a, b));
    }
    case "asin":
    case "acos":
      return (op === "asin" ? rising : falling)(op, { low: max(a.low, num(-1)), high: min(a.high, ONE) });
    case "sqrt":
    case "log":
    case "log2":
    case "log10":
      return rising(op, clipped(a, 0));
    case "log1p":
      return rising("log", clipped({ low: add(ONE, a.low), high: add(ONE, a.high) }, 0));
    case "sign":
    case "floor":
    case "ceil":
    case "round":
    case "exp":
    case "expm1":
    case "atan":
    case "sinh":
    case "tanh":
    case "cumulative":
      return rising(op, a);
  }
}
