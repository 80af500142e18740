import { call } from "../../expression/simplify.js";
import { type Expr, fold } from "../../expression/tree.js";

export type Replacer = (expr: Expr) => Expr;

/** Replaces names and tidies the result, doing shared parts once. A name's replacement must be known when it is first met. */
export function replacer(replacement: (name: string) => Expr | undefined): Replacer {
  const memo = new Map<Expr, Expr>();
  const combine = (node: Expr, args: Expr[]): Expr => {
    if (node.kind === "name") return replacement(node.name) ?? node;
    return node.kind === "number" || args.every((arg, i) => arg === node.args[i]) ? node : call(node.op, args);
  };
  return (expr) => fold([expr], combine, memo)[0];
}

/** Writes out definitions, which must each come after those that they use. Other names go to `otherwise`. */
export function expander(
  definitions: Iterable<[string, Expr]>,
  otherwise?: (name: string) => Expr | undefined,
): Replacer {
  const expanded = new Map<string, Expr>();
  const expand = replacer((name) => expanded.get(name) ?? otherwise?.(name));
  for (const [name, value] of definitions) expanded.set(name, expand(value));
  return expand;
}
