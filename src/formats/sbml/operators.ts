import type { Comparison, Operator } from "../../expression/operators.js";
import { add, call, choose, div, mul, neg, pow, product, sub, sum } from "../../expression/simplify.js";
import { type Expr, isNumber, num, ONE, ZERO } from "../../expression/tree.js";

export interface MathOperator {
  /** The fewest and the most arguments. */
  arity: [number, number];
  /** The element that may stand before the arguments, and the value without it. */
  qualifier?: [name: string, otherwise: number];
  build(args: Expr[], qualifier: Expr): Expr;
}

/** MathML's names for operations that we have too. */
export const SAME_OPERATORS = {
  ceiling: "ceil",
  ln: "log",
  arcsin: "asin",
  arccos: "acos",
  arctan: "atan",
  ...Object.fromEntries("abs floor exp not sin cos tan sinh cosh tanh".split(" ").map((name) => [name, name])),
} as Record<string, Operator>;
export const RELATIONS: Record<string, Comparison> = { lt: "lt", leq: "le", gt: "gt", geq: "ge", eq: "eq", neq: "ne" };

const ANY = Number.POSITIVE_INFINITY;
const LARGEST_FACTORIAL = 170;

const unary = (build: (x: Expr) => Expr): MathOperator => ({ arity: [1, 1], build: ([x]) => build(x) });
const binary = (build: (a: Expr, b: Expr) => Expr): MathOperator => ({ arity: [2, 2], build: ([a, b]) => build(a, b) });
const of =
  (op: Operator) =>
  (...args: Expr[]): Expr =>
    call(op, args);
const [log, not, abs, sqrt] = (["log", "not", "abs", "sqrt"] as const).map(of);
const chain = (op: Operator, args: Expr[]): Expr => args.reduce((a, b) => call(op, [a, b]));
const inverse = (x: Expr): Expr => div(ONE, x);
const truth = (x: Expr): Expr => not(not(x));
const truncated = (x: Expr): Expr => mul(call("sign", [x]), call("floor", [abs(x)]));
const arcsinh = (x: Expr): Expr => mul(call("sign", [x]), log(add(abs(x), sqrt(add(mul(x, x), ONE)))));
const arccosh = (x: Expr): Expr => log(add(x, sqrt(sub(mul(x, x), ONE))));
const arctanh = (x: Expr): Expr => div(log(div(add(ONE, x), sub(ONE, x))), num(2));

function logical(join: (a: Expr, b: Expr) => Expr, empty: Expr): MathOperator {
  return { arity: [0, ANY], build: (args) => (args.length > 1 ? args.reduce(join) : truth(args[0] ?? empty)) };
}

function relation(op: Comparison): MathOperator {
  const neighbours = (args: Expr[]): Expr[] => args.slice(1).map((right, i) => call(op, [args[i], right]));
  return { arity: [2, op === "ne" ? 2 : ANY], build: (args) => chain("and", neighbours(args)) };
}

function root([x]: Expr[], degree: Expr): Expr {
  if (isNumber(degree, 2)) return sqrt(x);
  const isOdd = degree.kind === "number" && Math.abs(degree.value % 2) === 1;
  return isOdd ? mul(call("sign", [x]), pow(abs(x), inverse(degree))) : pow(x, inverse(degree));
}

function factorial(n: Expr): Expr {
  const factors = Array.from({ length: LARGEST_FACTORIAL }, (_, i) =>
    choose(call("gt", [n, num(i + 1.5)]), num(i + 2), ONE),
  );
  const isWhole = call("lt", [abs(sub(n, call("round", [abs(n)]))), num(1e-9)]);
  return choose(isWhole, product(factors), num(Number.NaN));
}

const reciprocals = { sec: "cos", csc: "sin", cot: "tan", sech: "cosh", csch: "sinh", coth: "tanh" } as const;
const ofReciprocals = {
  arcsec: of("acos"),
  arccsc: of("asin"),
  arccot: of("atan"),
  arcsech: arccosh,
  arccsch: arcsinh,
  arccoth: arctanh,
};

function table<T>(entries: Record<string, T>, make: (value: T) => MathOperator): Record<string, MathOperator> {
  return Object.fromEntries(Object.entries(entries).map(([name, value]) => [name, make(value)]));
}

/** Every operator in SBML's part of MathML. */
export const MATH_OPERATORS = new Map<string, MathOperator>(
  Object.entries({
    ...table(SAME_OPERATORS, (op) => unary(of(op))),
    ...table(RELATIONS, relation),
    ...table(reciprocals, (op) => unary((x) => inverse(call(op, [x])))),
    ...table(ofReciprocals, (outer) => unary((x) => outer(inverse(x)))),
    ...table({ arcsinh, arccosh, arctanh, factorial }, unary),
    plus: { arity: [0, ANY], build: sum },
    times: { arity: [0, ANY], build: product },
    minus: { arity: [1, 2], build: ([a, b]) => (b ? sub(a, b) : neg(a)) },
    divide: binary(div),
    power: binary(pow),
    quotient: binary((a, b) => truncated(div(a, b))),
    rem: binary((a, b) => sub(a, mul(b, truncated(div(a, b))))),
    min: { arity: [1, ANY], build: (args) => chain("min", args) },
    max: { arity: [1, ANY], build: (args) => chain("max", args) },
    root: { arity: [1, 1], qualifier: ["degree", 2], build: root },
    log: {
      arity: [1, 1],
      qualifier: ["logbase", 10],
      build: ([x], base) => (isNumber(base, 10) ? call("log10", [x]) : div(log(x), log(base))),
    },
    and: logical((a, b) => call("and", [a, b]), ONE),
    or: logical((a, b) => call("or", [a, b]), ZERO),
    xor: logical((a, b) => call("or", [call("and", [a, not(b)]), call("and", [not(a), b])]), ZERO),
    implies: binary((a, b) => call("or", [not(a), b])),
  } satisfies Record<string, MathOperator>),
);
