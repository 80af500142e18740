import { isComparison } from "../expression/operators.js";
import { type Expr, fold, isNumber, namesIn, TIME_NAME, ZERO } from "../expression/tree.js";
import { compartmentRates, inliner } from "../model/dynamics.js";
import { type Model, netChanges } from "../model/model.js";
import { stronglyConnected } from "../model/order.js";
import type { Equation } from "./settle.js";
import { append, numbered, Vanishing } from "./slopes.js";
import { type Links, reach, type Transmission } from "./transmission.js";

/** How the uninfected change while nobody is infected, and no infection comes in from outside. */
export function diseaseFreeEquations(model: Model, { carriers }: Transmission): Equation[] {
  const isCarrier = new Set(carriers);
  const flows = model.flows.filter((flow) => ![...netChanges(flow).keys()].some((name) => isCarrier.has(name)));
  const onFlows = new Set(model.flows.flatMap((flow) => [...netChanges(flow).keys()]));
  const compartments = model.compartments
    .filter(({ name }) => !isCarrier.has(name))
    .map((compartment) => (onFlows.has(compartment.name) ? { ...compartment, rate: undefined } : compartment));
  const { limit } = new Vanishing(carriers);
  const rates = compartmentRates({ ...model, compartments, flows }, inliner(model));
  return compartments.map(({ name, signed }, i) => ({ name, rate: limit(rates[i] ?? ZERO), signed }));
}

/** The equations that bear on some names, in sets that have no bearing on each other. Those that stand still are left out. */
export function populationsBehind(names: Iterable<string>, equations: readonly Equation[]): Equation[][] {
  const moving = equations.filter(({ rate }) => !isNumber(rate, 0));
  const places = numbered(moving.map(({ name }) => name));
  const placesOf = (used: Iterable<string>): number[] => [...used].flatMap((name) => places.get(name) ?? []);
  const uses: Links<number> = new Map(moving.map(({ rate }, place) => [place, placesOf(namesIn([rate]))]));
  const needed = reach(placesOf(names), uses);
  const neighbours: Links<number> = new Map();
  for (const place of needed) {
    for (const other of uses.get(place) ?? []) {
      append(neighbours, place, other);
      append(neighbours, other, place);
    }
  }
  return stronglyConnected(moving.length, (place) => neighbours.get(place) ?? [])
    .filter(([place]) => needed.has(place))
    .map((members) => members.sort((a, b) => a - b).map((place) => moving[place]));
}

/** Moves the carriers back among the susceptible, in values laid out by `slotOf`. */
export function curer(
  { carriers, origins }: Transmission,
  slotOf: (name: string) => number,
): (values: Float64Array) => void {
  const from = carriers.map(slotOf);
  const to = carriers.map((name) => slotOf(origins.get(name) ?? name));
  return (values) => {
    for (let i = 0; i < from.length; i++) {
      values[to[i]] += values[from[i]];
      values[from[i]] = 0;
    }
  };
}

/** Time that only decides conditions, as in `if t < 30`, acts like an event. */
export function useOfTime(exprs: readonly Expr[]): "none" | "switches" | "varies" {
  const uses = fold<number>(exprs, (node, args) => {
    if (node.kind === "name") return node.name === TIME_NAME ? 2 : 0;
    const most = args.reduce((a, b) => Math.max(a, b), 0);
    if (node.kind !== "apply") return 0;
    // A condition on the day of the week or the season comes back for ever.
    if (most >= 2 && ["mod", "sin", "cos", "floor"].includes(node.op)) return 3;
    return most === 2 && isComparison(node.op) ? 1 : most;
  });
  return (["none", "switches", "varies", "varies"] as const)[uses.reduce((a, b) => Math.max(a, b), 0)];
}
