import { Interner } from "../../expression/intern.js";
import { sum } from "../../expression/simplify.js";
import {
  dependence,
  type Expr,
  fold,
  isApply,
  postorder,
  ref,
  TIME_NAME,
  withArguments,
} from "../../expression/tree.js";

export interface Definition {
  name: string;
  value: Expr;
}

/** Expressions, and the parts that names now stand for in them. */
export interface Separated {
  roots: Expr[];
  parts: Definition[];
}

/** Takes out the sums of compartments that no flow changes, like N = S + I + R. */
export function separateConserved(
  exprs: readonly Expr[],
  compartments: readonly string[],
  changes: readonly Map<string, number>[],
): Separated {
  const changesOf = new Map(compartments.map((name) => [name, new Map<number, number>()]));
  for (const [flow, net] of changes.entries()) for (const [name, by] of net) changesOf.get(name)?.set(flow, by);
  const parts: Definition[] = [];
  // `net` is what each flow adds to a sum of compartments; other expressions have none.
  const roots = fold<{ expr: Expr; net?: Map<number, number> }>(new Interner().all(exprs), (node, args) => {
    if (node.kind === "name") return { expr: node, net: changesOf.get(node.name) };
    const expr = withArguments(
      node,
      args.map((arg) => arg.expr),
    );
    if (!isApply(node, "add") || args.some((arg) => !arg.net)) return { expr };
    const net = new Map<number, number>();
    for (const arg of args) for (const [flow, by] of arg.net ?? []) net.set(flow, (net.get(flow) ?? 0) + by);
    for (const [flow, by] of net) if (by === 0) net.delete(flow);
    if (net.size > 0) return { expr, net };
    parts.push({ name: `#kept${parts.length}`, value: node });
    return { expr: ref(parts[parts.length - 1].name), net };
  });
  return { roots: roots.map(({ expr }) => expr), parts };
}

const LONGEST_SUM = 16;
const FEWEST_SHARERS = 8;
/** A longer sum is split even if nothing shares it, since one function could not hold it. */
const LONGEST_UNSHARED = 2000;

/**
 * Takes out large parts that many rates share, like a force of infection, each after those that it uses. A long sum
 * becomes a tree of short ones, so that a change in one term is cheap to follow. Roots from `firstCondition` on count
 * as widely shared, since they are looked at after every event.
 */
export function separateShared(exprs: readonly Expr[], firstCondition: number): Separated {
  const uses = new Map<Expr, number>();
  const use = (node: Expr, times: number): unknown => uses.set(node, (uses.get(node) ?? 0) + times);
  for (const [i, root] of exprs.entries()) use(root, i < firstCondition ? 1 : FEWEST_SHARERS);
  for (const node of postorder(exprs).reverse())
    if (node.kind === "apply") for (const arg of node.args) use(arg, uses.get(node) as number);
  const parts: Definition[] = [];
  const named = (value: Expr): Expr => ref(`#shared${parts.push({ name: `#shared${parts.length}`, value }) - 1}`);
  const asTree = (terms: Expr[]): Expr => {
    if (terms.length <= LONGEST_SUM) return sum(terms);
    const chunks = Math.ceil(terms.length / LONGEST_SUM);
    return asTree(
      Array.from({ length: chunks }, (_, i) => named(sum(terms.slice(i * LONGEST_SUM, (i + 1) * LONGEST_SUM)))),
    );
  };
  const usesTime = dependence((name) => name === TIME_NAME);
  const roots = fold<{ expr: Expr; size: number }>(exprs, (node, args) => {
    const terms = args.map((arg) => arg.expr);
    const size = args.reduce((total, arg) => total + arg.size, 0) || 1;
    const limit = (uses.get(node) as number) >= FEWEST_SHARERS ? LONGEST_SUM : LONGEST_UNSHARED;
    const shared = isApply(node, "add") && size >= limit;
    if (!shared || usesTime(node)) return { expr: withArguments(node, terms), size };
    return { expr: named(asTree(terms)), size: 1 };
  });
  return { roots: roots.map(({ expr }) => expr), parts };
}
