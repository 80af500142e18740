interface OperatorRule {
  /** Sums and products take two or more arguments, from the left, so that a long sum is not a deep one. */
  arity: 1 | 2 | 3 | "many";
  evaluate(a: number, b: number, c: number): number;
}

const unary = (evaluate: (a: number) => number): OperatorRule => ({ arity: 1, evaluate });
const binary = (evaluate: (a: number, b: number) => number): OperatorRule => ({ arity: 2, evaluate });
const many = (evaluate: (a: number, b: number) => number): OperatorRule => ({ arity: "many", evaluate });

/** A difference is a sum with a `neg` term, which gives the same bits. */
export const OPERATORS = {
  add: many((a, b) => a + b),
  mul: many((a, b) => a * b),
  neg: unary((a) => -a),
  div: binary((a, b) => a / b),
  pow: binary((a, b) => a ** b),
  lt: binary((a, b) => +(a < b)),
  le: binary((a, b) => +(a <= b)),
  gt: binary((a, b) => +(a > b)),
  ge: binary((a, b) => +(a >= b)),
  eq: binary((a, b) => +(a === b)),
  ne: binary((a, b) => +(a !== b)),
  and: binary((a, b) => +(a !== 0 && b !== 0)),
  or: binary((a, b) => +(a !== 0 || b !== 0)),
  not: unary((a) => +(a === 0)),
  if: { arity: 3, evaluate: (condition, a, b) => (condition !== 0 ? a : b) } as OperatorRule,
  min: binary((a, b) => Math.min(a, b)),
  max: binary((a, b) => Math.max(a, b)),
  abs: unary(Math.abs),
  sign: unary(Math.sign),
  floor: unary(Math.floor),
  ceil: unary(Math.ceil),
  /** Halves go away from zero. */
  round: unary((a) => (a < 0 ? -Math.floor(0.5 - a) : Math.floor(a + 0.5))),
  /** Takes the sign of the divisor. */
  mod: binary((a, b) => a - b * Math.floor(a / b)),
  sqrt: unary(Math.sqrt),
  exp: unary(Math.exp),
  expm1: unary(Math.expm1),
  log: unary(Math.log),
  log1p: unary(Math.log1p),
  log2: unary(Math.log2),
  log10: unary(Math.log10),
  sin: unary(Math.sin),
  cos: unary(Math.cos),
  tan: unary(Math.tan),
  asin: unary(Math.asin),
  acos: unary(Math.acos),
  atan: unary(Math.atan),
  atan2: binary(Math.atan2),
  sinh: unary(Math.sinh),
  cosh: unary(Math.cosh),
  tanh: unary(Math.tanh),
  /** The running total over output rows. Only tallies and observations hold it; over one row it is its argument. */
  cumulative: unary((a) => a),
} satisfies Record<string, OperatorRule>;

export type Operator = keyof typeof OPERATORS;

export const COMPARISONS = { lt: "<", le: "<=", gt: ">", ge: ">=", eq: "==", ne: "!=" } as const;
export type Comparison = keyof typeof COMPARISONS;

export function isComparison(op: Operator): op is Comparison {
  return op in COMPARISONS;
}

export function operate(op: Operator, args: readonly number[]): number {
  const rule: OperatorRule = OPERATORS[op];
  return rule.arity === "many"
    ? args.reduce((a, b) => rule.evaluate(a, b, 0))
    : rule.evaluate(args[0], args[1], args[2]);
}
