import type { Position } from "../../base/errors.js";
import { sub } from "../../expression/simplify.js";
import { type Expr, namesIn } from "../../expression/tree.js";
import { refuse } from "./findings.js";

export interface Equation {
  left: Expr;
  right: Expr;
  at: Position;
}

/** Equations between single values, with no loops or blocks left but `when`. */
export interface Flat {
  equations: Equation[];
  /** From `reinit`, with the state on the left. */
  resets: Equation[];
  /** From `terminate`, or from `assert`, which has `failed`. */
  stops: { condition: Expr; message: string; failed?: boolean; at: Position }[];
  whens: When[];
}

export interface When {
  /** A branch acts when any of its conditions turns true. */
  branches: { conditions: Expr[]; body: Flat; at: Position }[];
}

export function emptyFlat(): Flat {
  return { equations: [], resets: [], stops: [], whens: [] };
}

export function append(into: Flat, { equations, resets, stops, whens }: Flat): void {
  for (const equation of equations) into.equations.push(equation);
  for (const reset of resets) into.resets.push(reset);
  for (const stop of stops) into.stops.push(stop);
  for (const when of whens) into.whens.push(when);
}

/** The variable that an equation inside a `when`, or a `reinit`, sets. */
export function targetOf({ left, at }: Equation): string {
  return left.kind === "name" ? left.name : refuse("inside a when, the left side must be one variable", at);
}

/** A copy with every expression changed. */
export function mapFlat({ equations, resets, stops, whens }: Flat, change: (expr: Expr) => Expr): Flat {
  const changed = ({ left, right, at }: Equation): Equation => ({ left: change(left), right: change(right), at });
  return {
    equations: equations.map(changed),
    resets: resets.map(changed),
    stops: stops.map((stop) => ({ ...stop, condition: change(stop.condition) })),
    whens: whens.map(({ branches }) => ({
      branches: branches.map(({ conditions, body, at }) => ({
        conditions: conditions.map(change),
        body: mapFlat(body, change),
        at,
      })),
    })),
  };
}

export function expressionsOf(flat: Flat): Expr[] {
  const found: Expr[] = [];
  mapFlat(flat, (expr) => found[found.push(expr) - 1]);
  return found;
}

export function residualOf({ left, right }: Equation): Expr {
  return sub(left, right);
}

export function namesOf({ left, right }: Equation): Set<string> {
  return namesIn([left, right]);
}
