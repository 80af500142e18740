import { call, choose, mul, product } from "../../expression/simplify.js";
import { type Expr, isApply, num, ref, ZERO } from "../../expression/tree.js";
import type { Flow } from "../../model/model.js";
import type { Definition } from "./sums.js";

const HUGE = num(Number.MAX_VALUE);

function factorsOf(expr: Expr): Expr[] {
  const factors = [expr];
  for (let i = 0; i < factors.length; ) {
    const factor = factors[i];
    if (isApply(factor, "mul") && factors.length < 8) factors.splice(i, 1, ...factor.args);
    else i++;
  }
  return factors;
}

/**
 * A hoisted rate that is one steady factor times counts, its sources among them, needs no checks in the hot loop: it is
 * zero when a source is empty, and never negative. A factor that is not valid is made huge, which halts the run as soon
 * as the flow could happen. Gives the rate in that form, with its new factor; or undefined.
 */
export function asMassAction(
  flow: Flow,
  rate: Expr,
  compartments: ReadonlySet<string>,
  steady: ReadonlyMap<string, Expr>,
): { rate: Expr; factor: Definition } | undefined {
  const factors = factorsOf(rate);
  const counts = factors.flatMap((factor) => (factor.kind === "name" && compartments.has(factor.name) ? [factor] : []));
  const others = factors.filter((factor) => factor.kind !== "name" || !compartments.has(factor.name));
  const stopsItself = flow.from.every(
    ({ compartment, count }) => count === 1 && counts.some(({ name }) => name === compartment),
  );
  if (!stopsItself || others.some((factor) => factor.kind === "apply")) return undefined;
  const given = product(
    others.map((factor) => (factor.kind === "name" ? (steady.get(factor.name) ?? factor) : factor)),
  );
  const isValid = call("and", [call("ge", [given, ZERO]), call("le", [given, HUGE])]);
  const factor = { name: `#factor${steady.size}`, value: choose(isValid, call("abs", [given]), HUGE) };
  return { rate: mul(ref(factor.name), product(counts)), factor };
}
