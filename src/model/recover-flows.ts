import { ComputationError } from "../base/errors.js";
import { Interner } from "../expression/intern.js";
import { type Expr, fold, ref, withArguments } from "../expression/tree.js";
import { inliner } from "./dynamics.js";
import type { Compartment, Model } from "./model.js";
import { Expansion } from "./recovery/expansion.js";
import { Kinship } from "./recovery/parts.js";
import { Algebra, TooMuchWork } from "./recovery/polynomial.js";
import { type Equations, Reading } from "./recovery/reading.js";
import { Signs } from "./recovery/signs.js";
import { StartValues } from "./start.js";

/** Operations on terms: enough for some thousands of compartments. */
const BUDGET = 1_000_000;

function prepare(model: Model, compartments: Compartment[]): Equations {
  const interner = new Interner();
  const inline = inliner(model);
  const canonical = (exprs: Expr[]): Expr[] => interner.all(inline(exprs));
  const { get: start } = new StartValues(model);
  const states = canonical(compartments.map(({ name }) => ref(name)));
  const expansion = new Expansion(states, new Algebra(BUDGET), interner, start);
  const signs = new Signs(model, expansion, start);
  const shown = model.derived.filter(({ hidden }) => !hidden).map(({ name }) => ref(name));
  const names = new Map(
    canonical(shown).flatMap((value, i) => (value.kind === "apply" ? [[value as Expr, shown[i]]] : [])),
  );
  const memo = new Map<Expr, Expr>();
  return {
    compartments,
    rates: canonical(compartments.flatMap(({ rate }) => rate ?? [])),
    expansion,
    signs,
    signsAnywhere: new Signs(model, expansion, start, true),
    kinship: new Kinship(model, expansion, signs),
    withNames: (expr) =>
      fold<Expr>([interner.one(expr)], (node, args) => names.get(node) ?? withArguments(node, args), memo)[0],
  };
}

function bestReading(equations: Equations): Reading {
  const asWritten = new Reading(equations, true);
  const flawless = ({ fault, strained }: Reading): boolean => !fault && !strained;
  if (flawless(asWritten) || !equations.expansion.atoms.some(({ opened }) => opened)) return asWritten;
  const expanded = new Reading(equations, false);
  return flawless(expanded) || (asWritten.fault && !expanded.fault) ? expanded : asWritten;
}

/**
 * Reads the compartments' own equations as flows that add up to them, for random runs and R0, or says in `whyNoFlows`
 * why there is no such reading. Each term is a rate times a shape, such as S·I, and within each shape what one
 * compartment gains is paired with what another loses.
 */
export function withRecoveredFlows(model: Model): Model {
  const compartments = model.compartments.filter(({ rate }) => rate);
  if (compartments.length === 0) return model;
  try {
    const { flows, fault } = bestReading(prepare(model, compartments));
    return fault ? { ...model, whyNoFlows: fault } : { ...model, flows: [...model.flows, ...flows] };
  } catch (error) {
    if (error instanceof TooMuchWork)
      return { ...model, whyNoFlows: "the equations have too many terms, once multiplied out, to be paired" };
    if (error instanceof ComputationError) return { ...model, whyNoFlows: "the initial equations could not be solved" };
    throw error;
  }
}
