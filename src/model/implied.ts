import { partialDerivatives } from "../expression/derivative.js";
import { isNumber, namesIn, ref, ZERO } from "../expression/tree.js";
import { inliner } from "./dynamics.js";
import type { Model } from "./model.js";

/** Each formula that is tried is written into the rates afresh. */
const MOST_TRIED = 300;

/**
 * The infections of a model whose susceptible are a formula, like S = N - I - R. Such a flow comes from nowhere, takes
 * one from the formula each time, and stops when that is zero. Births do not.
 */
export function impliedInfections(model: Model, infected: string[]): { susceptible: string[]; infections: number[] } {
  const isInfected = new Set(infected);
  const arrivals = [...model.flows.entries()].filter(
    ([, { from, to }]) =>
      from.length === 0 && to.length === 1 && to[0].count === 1 && isInfected.has(to[0].compartment),
  );
  const formulas = model.derived.filter(({ hidden, total }) => !hidden && !total);
  const drawnFrom = new Map<number, string>();
  for (const formula of arrivals.length > 0 && formulas.length <= MOST_TRIED ? formulas : []) {
    const value = inliner(model)([ref(formula.name)]);
    const used = namesIn(value);
    const taking = arrivals.filter(
      ([, { to }]) => used.has(to[0].compartment) && isNumber(partialDerivatives(value, to[0].compartment)[0], -1),
    );
    if (taking.length === 0) continue;
    const derived = model.derived.map((other) => (other === formula ? { ...other, value: ZERO } : other));
    const rates = inliner({ ...model, derived })(taking.map(([, { rate }]) => rate));
    for (const [i, [index]] of taking.entries())
      if (isNumber(rates[i], 0) && !drawnFrom.has(index)) drawnFrom.set(index, formula.name);
  }
  return { susceptible: [...new Set(drawnFrom.values())], infections: [...drawnFrom.keys()].sort((a, b) => a - b) };
}
