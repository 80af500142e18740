import type { Position } from "../../base/errors.js";
import type { Operator } from "../../expression/operators.js";
import { call, div, neg, product, sum } from "../../expression/simplify.js";
import { type Findings, unsupported } from "./findings.js";
import { elementCount, elementwise, matrixProduct, sizesOf, type Value } from "./values.js";

const BINARY: Record<string, Operator> = {
  "<": "lt",
  "<=": "le",
  ">": "gt",
  ">=": "ge",
  "==": "eq",
  "<>": "ne",
  and: "and",
  or: "or",
  "^": "pow",
  ".^": "pow",
};

/** Works a chain of operators out from the left. `signs[i]` stands before `values[i]`. */
export function combined(values: Value[], signs: string[], at: Position, findings: Findings): Value {
  if (signs[1] === "^" && Array.isArray(values[0]))
    unsupported("the power of an array", at, "For each element, write .^");
  if (signs[1] in BINARY)
    return values.reduce((a, b) => elementwise([a, b], at, (pair) => call(BINARY[signs[1]], pair)));
  if (/[+-]/.test(signs[1]))
    return elementwise(values, at, (terms) => sum(terms.map((term, i) => (signs[i].endsWith("-") ? neg(term) : term))));
  return multiplied(values, signs, at, findings);
}

/** A * between two arrays is the matrix product. */
function multiplied(values: Value[], signs: string[], at: Position, findings: Findings): Value {
  let factors: Value[] = [];
  let holdsArray = false;
  const soFar = (): Value => elementwise(factors, at, product);
  for (const [i, value] of values.entries()) {
    if (signs[i].endsWith("/")) factors = [elementwise([soFar(), value], at, ([a, b]) => div(a, b))];
    else if (signs[i] === "*" && holdsArray && Array.isArray(value)) {
      const left = soFar() as Value[];
      findings.spend(elementCount([...sizesOf(left), ...sizesOf(value).slice(1)]), at);
      factors = [matrixProduct(left, value, at)];
    } else factors.push(value);
    holdsArray = Array.isArray(factors.at(-1)) || (holdsArray && factors.length > 1);
  }
  return soFar();
}
