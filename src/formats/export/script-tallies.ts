import { type Expr, fold, isApply, namesIn, postorder, ref, rewrite, substitute } from "../../expression/tree.js";
import { type Definition, inOrder, type Outline } from "./outline.js";

type Kind = "constant" | "count" | "other";

/**
 * The tallies that follow from the state and its change since the last output. A running total of flow counts is the
 * same sum of the flows' totals; any other would need every earlier row.
 */
export function expressibleTallies(outline: Outline, totals: ReadonlyMap<string, string>): Definition[] {
  const constants = new Set(outline.constants.map(({ name }) => name));
  const kindOf = (node: Expr, args: Kind[]): Kind => {
    if (node.kind === "name") return totals.has(node.name) ? "count" : constants.has(node.name) ? "constant" : "other";
    const varying = args.filter((kind) => kind !== "constant");
    if (node.kind === "number" || varying.length === 0) return "constant";
    const isSum = (node.op === "add" || node.op === "neg") && varying.length === args.length;
    const isScaled = varying.length === 1 && (node.op === "mul" || (node.op === "div" && args[1] === "constant"));
    return (isSum || isScaled) && !varying.includes("other") ? "count" : "other";
  };
  const totalled = (node: Expr): Expr => {
    if (!isApply(node, "cumulative")) return node;
    const summand = outline.inline(node.args);
    if (fold(summand, kindOf)[0] !== "count") return node;
    return substitute(summand, (name) => (totals.has(name) ? ref(totals.get(name) as string) : undefined))[0];
  };
  const lost = new Set<string>();
  return inOrder(outline.model.tallies).flatMap((tally) => {
    const [value] = rewrite([tally.value], totalled);
    const isLost =
      postorder([value]).some((node) => isApply(node, "cumulative")) ||
      [...namesIn([value])].some((name) => lost.has(name));
    if (isLost) lost.add(tally.name);
    return isLost ? [] : { ...tally, value };
  });
}
