import { Interner } from "../expression/intern.js";
import { call } from "../expression/simplify.js";
import { apply, type Expr, fold, type NameExpr, ONE, ref, withArguments } from "../expression/tree.js";

/** A value as the product of a part that holds still and, where it has one, a part that moves. */
interface Factored {
  steady: Expr;
  moving?: Expr;
}

const EXACT_OPERATORS = new Set(["lt", "le", "gt", "ge", "eq", "ne", "sign", "floor", "ceil", "round", "mod"]);

export interface Hoisted {
  /** With common parts shared, and a name in place of each part that does not move. */
  roots: Expr[];
  /** Those parts, to be computed once for each set of parameters. */
  steady: { name: string; value: Expr }[];
}

/**
 * Takes out of a hot loop whatever uses none of the names that move. The steady factors of a product are gathered, so
 * that β S I / N becomes (β / N) S I. That changes last digits, so what is compared or rounded stays as written.
 */
export function hoist(exprs: readonly Expr[], isMoving: (name: string) => boolean): Hoisted {
  const { share } = new Interner();
  const one = share(ONE);
  const names = new Map<Expr, NameExpr>();
  const byName = new Map<string, Factored>();
  const asWritten = new Map<Expr, Factored>();

  function whole({ steady, moving }: Factored): Expr {
    if (steady.kind === "apply" && !names.has(steady))
      names.set(steady, share(ref(`#steady${names.size}`)) as NameExpr);
    const factor = names.get(steady) ?? steady;
    if (!moving) return factor;
    return factor === one ? moving : share(apply("mul", [factor, moving]));
  }

  function kept(node: Expr, args: Factored[]): Factored {
    const moves = node.kind === "name" ? isMoving(node.name) : args.some(({ moving }) => moving);
    if (moves) return { steady: one, moving: share(withArguments(node, args.map(whole))) };
    return {
      steady: share(
        withArguments(
          node,
          args.map(({ steady }) => steady),
        ),
      ),
    };
  }

  function gathered(node: Expr, args: Factored[]): Factored {
    if (node.kind === "name") {
      const known = byName.get(node.name) ?? kept(node, args);
      byName.set(node.name, known);
      return known;
    }
    if (node.kind !== "apply" || !args.some(({ moving }) => moving)) return kept(node, args);
    if (EXACT_OPERATORS.has(node.op)) return fold([node], kept, asWritten)[0];
    if (node.op !== "mul" && node.op !== "div") return kept(node, args);
    const combined = (parts: Expr[]): Expr => {
      const result = call(node.op, parts);
      return parts.includes(result) ? result : share(result);
    };
    return {
      steady: combined(args.map(({ steady }) => steady)),
      moving: combined(args.map(({ moving }) => moving ?? one)),
    };
  }

  const roots = fold(exprs, gathered, undefined, "each time").map(whole);
  return { roots, steady: [...names].map(([value, { name }]) => ({ name, value })) };
}
