import type { Position } from "../../base/errors.js";
import { counted } from "../../base/suggest.js";
import type { Operator } from "../../expression/operators.js";
import { add, call, choose, div, mul, product, sub, sum } from "../../expression/simplify.js";
import { type Expr, num, ONE, ZERO } from "../../expression/tree.js";
import { refuse, unsupported } from "./findings.js";
import type { Translator } from "./scope.js";
import {
  elementCount,
  elementsOf,
  elementwise,
  scalar,
  sizesOf,
  stacked,
  tabulate,
  transpose,
  type Value,
} from "./values.js";

export const CONSTANTS = new Map(
  Object.entries({
    pi: Math.PI,
    e: Math.E,
    gamma: 0.5772156649015329,
    D2R: Math.PI / 180,
    R2D: 180 / Math.PI,
    eps: 1e-15,
    small: 1e-60,
    inf: 1e60,
    Integer_inf: 2147483647,
    g_n: 9.80665,
    G: 6.6743e-11,
    c: 299792458,
    h: 6.62607015e-34,
    k: 1.380649e-23,
    q: 1.602176634e-19,
    N_A: 6.02214076e23,
    R: 1.380649e-23 * 6.02214076e23,
    T_zero: -273.15,
  }),
);

export interface Builtin {
  /** The fewest and the most arguments. */
  arity: [number, number];
  build(args: Value[], at: Position, translator: Translator): Value;
}

function each(arity: number, build: (...args: Expr[]) => Expr): Builtin {
  return { arity: [arity, arity], build: (args, at) => elementwise(args, at, (elements) => build(...elements)) };
}

function extreme(op: "min" | "max"): Builtin {
  const build: Builtin["build"] = (args, at) => {
    const elements = args.flatMap(args.length === 1 ? elementsOf : (arg) => [scalar(arg, at)]);
    if (elements.length === 0) refuse(`${op} of an empty array has no value`, at);
    return elements.reduce((a, b) => call(op, [a, b]));
  };
  return { arity: [1, 2], build };
}

function filled(value: Value, dimensions: Value[], at: Position, translator: Translator): Value {
  const sizes = dimensions.map((size) => translator.constant(scalar(size, at), at));
  if (!sizes.every((size) => Number.isInteger(size) && size >= 0)) refuse("a size must be a whole number", at);
  translator.findings.spend(elementCount([...sizes, ...sizesOf(value)].map((size) => size || 1)), at);
  return tabulate(sizes, () => value);
}

function size([array, dimension]: Value[], at: Position, translator: Translator): Value {
  const sizes = sizesOf(array).map(num);
  if (!dimension) return sizes;
  return sizes[translator.constant(scalar(dimension, at), at) - 1] ?? refuse("the array has no such dimension", at);
}

function linspace([from, to, points]: Value[], at: Position, translator: Translator): Value {
  const [first, last] = [scalar(from, at), scalar(to, at)];
  const zeros = filled(ZERO, [points], at, translator) as Value[];
  if (zeros.length < 2) refuse("linspace needs two points or more", at);
  return zeros.map((_, i) => add(first, div(mul(sub(last, first), num(i)), num(zeros.length - 1))));
}

function diagonal(vector: Value, at: Position, translator: Translator): Value {
  if (sizesOf(vector).length !== 1) refuse("diagonal takes a vector", at);
  const entries = elementsOf(vector);
  translator.findings.spend(entries.length ** 2, at);
  return entries.map((entry, row) => entries.map((_, column) => (row === column ? entry : ZERO)));
}

function concatenated([dimension, ...arrays]: Value[], at: Position, translator: Translator): Value {
  if (translator.constant(scalar(dimension, at), at) !== 1) unsupported("cat along any dimension but the first", at);
  if (!arrays.every(Array.isArray)) refuse("cat joins arrays", at, "Put a single value in braces, like {x}.");
  return stacked(arrays.flat(), at);
}

const truncated = (x: Expr): Expr => choose(call("lt", [x, ZERO]), call("ceil", [x]), call("floor", [x]));
const log = (x: Expr): Expr => call("log", [x]);
const hyperbolicInverse = (x: Expr, shift: number): Expr => log(add(x, call("sqrt", [add(mul(x, x), num(shift))])));
const PLAIN = "abs sign sqrt floor ceil exp log log10 sin cos tan asin acos atan sinh cosh tanh".split(
  " ",
) as Operator[];

/** The built-in functions and those of Modelica.Math. */
export const FUNCTIONS = new Map<string, Builtin>([
  ...PLAIN.map((op): [string, Builtin] => [op, each(1, (x) => call(op, [x]))]),
  ["atan2", each(2, (y, x) => call("atan2", [y, x]))],
  ["asinh", each(1, (x) => mul(call("sign", [x]), hyperbolicInverse(call("abs", [x]), 1)))],
  ["acosh", each(1, (x) => hyperbolicInverse(x, -1))],
  ["integer", each(1, (x) => call("floor", [x]))],
  ["div", each(2, (a, b) => truncated(div(a, b)))],
  ["mod", each(2, (a, b) => call("mod", [a, b]))],
  ["rem", each(2, (a, b) => sub(a, mul(b, truncated(div(a, b)))))],
  ["semiLinear", each(3, (x, above, below) => mul(x, choose(call("ge", [x, ZERO]), above, below)))],
  ["noEvent", each(1, (x) => x)],
  ["smooth", each(2, (_, x) => x)],
  ["homotopy", each(2, (actual) => actual)],
  ["min", extreme("min")],
  ["max", extreme("max")],
  ["sum", { arity: [1, 1], build: ([array]) => sum(elementsOf(array)) }],
  ["product", { arity: [1, 1], build: ([array]) => product(elementsOf(array)) }],
  ["transpose", { arity: [1, 1], build: ([matrix], at) => transpose(matrix, at) }],
  ["size", { arity: [1, 2], build: size }],
  ["cat", { arity: [2, 100], build: concatenated }],
  ["linspace", { arity: [3, 3], build: linspace }],
  ["diagonal", { arity: [1, 1], build: ([vector], at, translator) => diagonal(vector, at, translator) }],
  [
    "identity",
    { arity: [1, 1], build: (n, at, translator) => diagonal(filled(ONE, n, at, translator), at, translator) },
  ],
  ["zeros", { arity: [1, 8], build: (sizes, at, translator) => filled(ZERO, sizes, at, translator) }],
  ["ones", { arity: [1, 8], build: (sizes, at, translator) => filled(ONE, sizes, at, translator) }],
  ["fill", { arity: [2, 9], build: ([value, ...sizes], at, translator) => filled(value, sizes, at, translator) }],
]);

export function checkArity(name: string, given: number, [fewest, most]: [number, number], at: Position): void {
  if (given >= fewest && given <= most) return;
  const wanted = `${fewest < most ? `${fewest} to ` : ""}${counted(most, "argument")}`;
  refuse(
    `${name} takes ${wanted}, not ${given}`,
    at,
    given > most ? "Decimals are written with a point, like 0.5." : undefined,
  );
}
