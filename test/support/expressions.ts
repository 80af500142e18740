import fc from "fast-check";
import { OPERATORS } from "../../src/expression/operators.js";
import { apply, num, ref } from "../../src/expression/tree.js";

export const NAMES = ["x", "y", "z"];
export const ALL_OPERATORS = Object.keys(OPERATORS).filter((op) => op !== "cumulative");
const LOGICAL = ["and", "or", "not", "if"];

export const modestNumber = fc.integer({ min: -3000, max: 3000 }).map((n) => n / 1000);
export const point = fc.record({ x: modestNumber, y: modestNumber, z: modestNumber });

/** Random expressions over x, y and z. Conditions are comparisons, as the readers ensure. */
export function expressions(operators = ALL_OPERATORS, depth = 3) {
  const leaf = fc.oneof(
    fc.constantFrom(...NAMES).map((name) => ref(name)),
    fc.constantFrom(0, 1, 2, 3, -1, -2, 0.5, 1.7).map(num),
  );
  if (depth === 0) return leaf;
  const inner = expressions(operators, depth - 1);
  const node = fc.tuple(fc.constantFrom(...operators), inner, inner, inner).map(([op, ...args]) => {
    const { arity } = OPERATORS[op];
    const conditions = LOGICAL.includes(op) ? (op === "if" ? 1 : 2) : 0;
    const typed = args.map((arg, i) => (i < conditions ? apply("lt", [arg, ref("x")]) : arg));
    return apply(op, typed.slice(0, arity === "many" ? 3 : arity));
  });
  return fc.oneof({ arbitrary: leaf, weight: 1 }, { arbitrary: node, weight: 5 });
}
