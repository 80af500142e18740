import type { Position } from "../../base/errors.js";
import { call, choose, sub } from "../../expression/simplify.js";
import { type Expr, namesIn, ref, ZERO } from "../../expression/tree.js";
import { refuse } from "./findings.js";
import type { Equation, Flat } from "./flat.js";
import { marked, unmarked } from "./markers.js";
import { both } from "./values.js";

/** What an equation seems to be for, so that branches may list their equations in any order. */
function subject({ left, right }: Equation): string {
  if (left.kind === "name") return left.name;
  const derivatives = [...namesIn([left, right])].filter((name) => unmarked("der", name) !== undefined);
  return derivatives.sort().join() || (right.kind === "name" ? right.name : "");
}

function merged(condition: Expr, a: Equation, b: Equation): Equation {
  if (a.left.kind === "name" && b.left.kind === "name" && a.left.name === b.left.name)
    return { left: a.left, right: choose(condition, a.right, b.right), at: a.at };
  return { left: choose(condition, sub(a.left, a.right), sub(b.left, b.right)), right: ZERO, at: a.at };
}

/** For each of `first`, an equation of `second` with its subject, where one is left. */
function partners(first: Equation[], second: Equation[]): (Equation | undefined)[] {
  const waiting = new Map<string, Equation[]>();
  for (const equation of second.toReversed()) {
    const key = subject(equation);
    if (!waiting.get(key)?.push(equation)) waiting.set(key, [equation]);
  }
  return first.map((equation) => waiting.get(subject(equation))?.pop());
}

/** Whether two branches have equations for the same things. */
export function alike(a: Flat, b: Flat): boolean {
  const noWhens = a.whens.length + b.whens.length === 0;
  return noWhens && a.equations.length === b.equations.length && partners(a.equations, b.equations).every(Boolean);
}

/** The equations that are `a` while the condition holds, and `b` otherwise. */
export function eitherOf(condition: Expr, a: Flat, b: Flat, at: Position): Flat {
  if (a.whens.length + b.whens.length > 0)
    refuse("a when cannot stand inside an if whose condition varies", at, "Put the if inside the when.");
  if (a.equations.length !== b.equations.length) {
    const message = `the branches of this if have different numbers of equations: ${a.equations.length} and ${b.equations.length}`;
    refuse(message, at, "Give every branch, else included, one equation for each of the same variables.");
  }
  const found = partners(a.equations, b.equations);
  const taken = new Set(found);
  const spare = b.equations.filter((equation) => !taken.has(equation)).reverse();
  const unchanged = (reset: Equation): Equation => ({ ...reset, right: ref(marked("pre", subject(reset))) });
  const otherResets = partners(a.resets, b.resets);
  const only = (flat: Flat, holds: Expr): Flat["stops"] =>
    flat.stops.map((stop) => ({ ...stop, condition: both(holds, stop.condition) }));
  return {
    equations: a.equations.map((equation, i) => merged(condition, equation, found[i] ?? (spare.pop() as Equation))),
    resets: [
      ...a.resets.map((reset, i) => merged(condition, reset, otherResets[i] ?? unchanged(reset))),
      ...b.resets
        .filter((reset) => !otherResets.includes(reset))
        .map((reset) => merged(condition, unchanged(reset), reset)),
    ],
    stops: [...only(a, condition), ...only(b, call("not", [condition]))],
    whens: [],
  };
}
