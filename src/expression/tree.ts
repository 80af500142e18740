import type { Position } from "../base/errors.js";
import type { Operator } from "./operators.js";

/**
 * Expressions are immutable and may share parts, so that putting a definition in place of its name costs nothing.
 * Walk them with `postorder`, `fold` or `rewrite`, which visit a shared part once and use no recursion.
 * A condition has the value 1 or 0.
 */
export type Expr = NumberExpr | NameExpr | ApplyExpr;

export interface NumberExpr {
  kind: "number";
  value: number;
}

export interface NameExpr {
  kind: "name";
  name: string;
  at?: Position;
}

export interface ApplyExpr {
  kind: "apply";
  op: Operator;
  args: Expr[];
}

/** Names that start with # cannot be written by a user. Time has one because Modelica lets `t` be a variable. */
export const TIME_NAME = "#time";

export function num(value: number): NumberExpr {
  return { kind: "number", value };
}

export function ref(name: string, at?: Position): NameExpr {
  return at ? { kind: "name", name, at } : { kind: "name", name };
}

/** An operation exactly as written. The functions of `simplify.ts` build tidied ones. */
export function apply(op: Operator, args: Expr[]): ApplyExpr {
  return { kind: "apply", op, args };
}

export const ZERO: Expr = num(0);
export const ONE: Expr = num(1);
export const TIME: Expr = ref(TIME_NAME);

export function isNumber(expr: Expr, value: number): boolean {
  return expr.kind === "number" && expr.value === value;
}

export function isApply<Op extends Operator>(expr: Expr, op: Op): expr is ApplyExpr & { op: Op } {
  return expr.kind === "apply" && expr.op === op;
}

const NO_ARGUMENTS: never[] = [];

/**
 * A value for each root, built from the leaves up. `memo` keeps every node's value, and may be shared between calls.
 * Where a leaf costs less to visit again than to remember, say so with `leaves`: they are half of a large model.
 */
export function fold<T>(
  roots: readonly Expr[],
  combine: (node: Expr, args: T[]) => T,
  memo = new Map<Expr, T>(),
  leaves: "once" | "each time" = "once",
): T[] {
  const results: T[] = [];
  // For each operation on the way down: it, and the values of its arguments so far.
  const path: ApplyExpr[] = [];
  const gathered: T[][] = [];
  let values = results;
  for (let args = roots; ; ) {
    let node = args[values.length];
    let value: T;
    if (node === undefined) {
      if (path.length === 0) return results;
      node = path.pop() as ApplyExpr;
      value = combine(node, values);
      memo.set(node, value);
      values = gathered.pop() as T[];
      args = path.length === 0 ? roots : path[path.length - 1].args;
    } else if (leaves !== "once" && node.kind !== "apply") {
      value = combine(node, NO_ARGUMENTS);
    } else {
      value = memo.get(node) as T;
      if (value === undefined && !memo.has(node)) {
        if (node.kind === "apply") {
          path.push(node);
          gathered.push(values);
          values = [];
          args = node.args;
          continue;
        }
        value = combine(node, NO_ARGUMENTS);
        memo.set(node, value);
      }
    }
    values.push(value);
  }
}

/** Every distinct node, each after its arguments. */
export function postorder(roots: readonly Expr[]): Expr[] {
  const order: Expr[] = [];
  fold(roots, (node) => order.push(node));
  return order;
}

/** The node over other arguments; itself where they are the same. */
export function withArguments(node: Expr, args: Expr[]): Expr {
  return node.kind !== "apply" || args.every((arg, i) => arg === node.args[i]) ? node : apply(node.op, args);
}

/** Passes each node, with its arguments already rewritten, through `change`. */
export function rewrite(roots: readonly Expr[], change: (node: Expr) => Expr, memo?: Map<Expr, Expr>): Expr[] {
  return fold<Expr>(roots, (node, args) => change(withArguments(node, args)), memo);
}

export function substitute(roots: readonly Expr[], replacement: (name: string) => Expr | undefined): Expr[] {
  return rewrite(roots, (node) => (node.kind === "name" ? (replacement(node.name) ?? node) : node));
}

interface Contents {
  /** In the order in which they are written. */
  names: Set<string>;
  operators: Set<Operator>;
}

function contentsOf(roots: readonly Expr[]): Contents {
  const contents: Contents = { names: new Set(), operators: new Set() };
  const seen = new Set<Expr>();
  const pending = roots.toReversed();
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.kind === "name") contents.names.add(node.name);
    if (node.kind !== "apply" || seen.size === seen.add(node).size) continue;
    contents.operators.add(node.op);
    for (let i = node.args.length - 1; i >= 0; i--) pending.push(node.args[i]);
  }
  return contents;
}

export function namesIn(roots: readonly Expr[]): Set<string> {
  return contentsOf(roots).names;
}

const surveys = new WeakMap<readonly Expr[], Contents>();

/** What a list that will not change holds, found once, so that passes with nothing to do on a large model are skipped. */
export function survey(roots: readonly Expr[]): { names: ReadonlySet<string>; has(...operators: Operator[]): boolean } {
  const contents = surveys.get(roots) ?? contentsOf(roots);
  surveys.set(roots, contents);
  return { names: contents.names, has: (...operators) => operators.some((op) => contents.operators.has(op)) };
}

/** A test for whether an expression uses any of the chosen names. It remembers the parts that it has seen. */
export function dependence(chosen: (name: string) => boolean): (expr: Expr) => boolean {
  const memo = new Map<Expr, boolean>();
  const combine = (node: Expr, args: boolean[]): boolean =>
    node.kind === "name" ? chosen(node.name) : args.includes(true);
  return (expr) => memo.get(expr) ?? fold([expr], combine, memo)[0];
}

/** How many nodes each expression has once its shared parts are written out. */
export function writtenSizes(exprs: readonly Expr[]): number[] {
  return fold<number>(exprs, (_, args) => args.reduce((a, b) => a + b, 1));
}

export function depthOf(exprs: readonly Expr[]): number {
  const deepest = (depths: number[]): number => depths.reduce((a, b) => Math.max(a, b), 0);
  return deepest(fold<number>(exprs, (_, args) => deepest(args) + 1));
}
