import type { Position } from "../../base/errors.js";
import type { Expr } from "../../expression/tree.js";
import type { Classes } from "./classes.js";
import type { Findings } from "./findings.js";
import type { ClassNode, Loop, Node } from "./syntax.js";
import type { Value } from "./values.js";

/** Where an expression stands: in a class, among loop indices and the variables of an algorithm. */
export interface Scope {
  owner: ClassNode;
  locals: Map<string, Value>;
  /** The size of the dimension being indexed, which `end` stands for. */
  end?: number;
}

export function scopeOf(owner: ClassNode): Scope {
  return { owner, locals: new Map() };
}

/** Turns syntax into expressions. Functions, algorithms and equations are all written out through it. */
export interface Translator {
  readonly findings: Findings;
  readonly classes: Classes;
  value(node: Node, scope: Scope): Value;
  /** A single value, as a plain number where the model's structure has settled it. */
  condition(node: Node, scope: Scope): Expr;
  /** A value that shapes the model, so that the parameters in it can no longer be set. */
  constant(expr: Expr, at: Position): number;
  /** The sizes of a declaration, with each `:` taken from its value. */
  sizes(dimensions: Node[], scope: Scope, value: () => Value | undefined): number[];
  /** The positions, from 0, that a subscript picks among `size`. */
  positions(subscript: Node, size: number, scope: Scope): number | number[];
  /** Runs `body` for each combination of the loops' indices. */
  repeat(loops: Loop[], scope: Scope, body: () => void): void;
}
