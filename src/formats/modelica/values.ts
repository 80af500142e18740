import type { Position } from "../../base/errors.js";
import { call, mul, sum } from "../../expression/simplify.js";
import { type Expr, isNumber } from "../../expression/tree.js";
import { refuse } from "./findings.js";

/** Arrays are written out element by element. */
export type Value = Expr | Value[];

export function both(a: Expr, b: Expr): Expr {
  if (isNumber(a, 1)) return b;
  return isNumber(b, 1) ? a : call("and", [a, b]);
}

export function sizesOf(value: Value): number[] {
  const sizes: number[] = [];
  for (let level: Value | undefined = value; Array.isArray(level); level = level[0]) sizes.push(level.length);
  return sizes;
}

export function elementCount(sizes: number[]): number {
  return sizes.reduce((count, size) => count * size, 1);
}

function describeSize(sizes: number[]): string {
  return sizes.length === 0 ? "a single value" : `an array of size ${sizes.join(" × ")}`;
}

export function elementsOf(value: Value): Expr[] {
  return Array.isArray(value) ? value.flatMap(elementsOf) : [value];
}

export function scalar(value: Value, at: Position): Expr {
  return Array.isArray(value)
    ? refuse(`a single value is needed here, not ${describeSize(sizesOf(value))}`, at)
    : value;
}

/** An array of the given sizes, or a single value where there are none. Indices count from 1. */
export function tabulate(sizes: number[], element: (indices: number[]) => Value, indices: number[] = []): Value {
  if (indices.length === sizes.length) return element(indices);
  return Array.from({ length: sizes[indices.length] }, (_, i) => tabulate(sizes, element, [...indices, i + 1]));
}

export function checkSameSize(a: number[], b: number[], at: Position): void {
  if (a.join() !== b.join()) refuse(`the sizes do not agree: ${describeSize(a)} and ${describeSize(b)}`, at);
}

/** Combines values element by element. A single value goes with every element. */
export function elementwise(values: Value[], at: Position, combine: (elements: Expr[]) => Expr): Value {
  const array = values.find((value) => Array.isArray(value));
  if (!array) return combine(values as Expr[]);
  for (const value of values) if (Array.isArray(value)) checkSameSize(sizesOf(array), sizesOf(value), at);
  return array.map((_, i) =>
    elementwise(
      values.map((value) => (Array.isArray(value) ? value[i] : value)),
      at,
      combine,
    ),
  );
}

export function transpose(matrix: Value, at: Position): Value[] {
  if (sizesOf(matrix).length < 2) refuse(`a matrix is needed here, not ${describeSize(sizesOf(matrix))}`, at);
  const rows = matrix as Value[][];
  return rows[0].map((_, column) => rows.map((row) => row[column]));
}

/** The product of two vectors or matrices. */
export function matrixProduct(a: Value[], b: Value[], at: Position): Value {
  if (Array.isArray(b[0]) && !Array.isArray(a[0])) return matrixProduct(transpose(b, at), a, at);
  if (Array.isArray(a[0])) return a.map((row) => matrixProduct(row as Value[], b, at));
  return sum(elementsOf(elementwise([a, b], at, ([x, y]) => mul(x, y))));
}

export function stacked(items: Value[], at: Position): Value {
  for (const item of items) checkSameSize(sizesOf(items[0]), sizesOf(item), at);
  return items;
}
