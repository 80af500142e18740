import { evaluate } from "../expression/evaluate.js";
import { namesIn, ref } from "../expression/tree.js";
import { compartmentRates, inliner } from "../model/dynamics.js";
import type { Model } from "../model/model.js";
import type { StartValues } from "../model/start.js";
import { curer, diseaseFreeEquations, useOfTime } from "./disease-free.js";
import { hasImports } from "./reproduction.js";
import { type Equation, type Fate, Settler } from "./settle.js";
import { type Stability, stabilityAt } from "./stability.js";
import type { Transmission } from "./transmission.js";

export interface Equilibrium {
  /** Compartments and derived values. Null for what only collects, like the dead, and has no level of its own. */
  values: Record<string, number | null>;
  stability?: Stability;
}

export const MOST_FOR_EIGENVALUES = 200;
const MOST_FOR_ENDEMIC = 500;
/** The shares of the susceptible that are infected to begin the search. The larger finds a state that a few cases cannot reach. */
const SEEDS = [1e-3, 0.9];
const TRACE = 1e-12;

const WHY_UNSETTLED: Record<Exclude<Fate, "steady">, string> = {
  grows: "the population grows without limit",
  dwindles: "the population dies out",
  restless: "the search for one did not settle",
};

/** The states of rest of a model, with its parameters as at the start. Each method gives one, or why there is none. */
export class Equilibria {
  private readonly equations: Equation[];
  private readonly carriers: number[];
  private readonly cured: Float64Array;
  private readonly variesInTime: boolean;
  private whole?: Settler;

  constructor(
    private readonly model: Model,
    private readonly start: StartValues,
    private readonly spread: Transmission,
  ) {
    const rates = compartmentRates(model, inliner(model));
    const [used, isCarrier] = [namesIn(rates), new Set(spread.carriers)];
    this.equations = model.compartments.map(({ name, signed }, i) => ({
      name,
      signed,
      rate: rates[i],
      sink: !used.has(name),
      delicate: isCarrier.has(name),
    }));
    this.variesInTime = useOfTime(this.equations.flatMap(({ sink, rate }) => (sink ? [] : [rate]))) === "varies";
    this.carriers = this.equations.flatMap(({ name, delicate, sink }) =>
      delicate && !sink ? [start.slots.indexOf(name)] : [],
    );
    this.cured = start.values.slice();
    curer(spread, start.slots.indexOf)(this.cured);
  }

  diseaseFree(): Equilibrium | string {
    const { model, spread, start } = this;
    const state = this.cured.slice();
    if (hasImports(spread, (name) => state[start.slots.indexOf(name)])) return "infections keep coming from outside";
    const sinks = new Set(this.equations.flatMap(({ name, sink }) => (sink ? [name] : [])));
    const equations = diseaseFreeEquations(model, spread).map((item) => ({ ...item, sink: sinks.has(item.name) }));
    if (useOfTime(equations.flatMap(({ sink, rate }) => (sink ? [] : [rate]))) === "varies")
      return "the rates vary with time";
    const settler = new Settler(equations, start.slots.indexOf);
    const size = settler.total(state);
    const fate = settler.settle(state);
    const isEmpty = settler.slots.every((slot) => Math.abs(state[slot]) < TRACE * size);
    if (fate === "restless" || fate === "grows" || (fate === "dwindles" && isEmpty)) return WHY_UNSETTLED[fate];
    const rates = settler.ratesAt(state);
    const pace = TRACE * size * settler.jacobian.largest();
    const growing = equations.filter(({ sink }, i) => sink && Math.abs(rates[i]) > pace);
    return this.describe(state, size, growing, fate === "steady" && !this.variesInTime);
  }

  /** `casesEnd` says that nobody stays infectious for ever. */
  endemic(casesEnd: boolean): Equilibrium | string {
    if (this.variesInTime) return "the rates vary with time";
    if (casesEnd && !this.isReplenished()) return "nobody becomes susceptible, so every outbreak burns out";
    if (this.equations.length > MOST_FOR_ENDEMIC)
      return `there may be one, but it is not sought in over ${MOST_FOR_ENDEMIC} compartments`;
    const settler = this.settler();
    const fates = new Set<Fate>();
    for (const state of [this.start.values.slice(), ...SEEDS.map((share) => this.seeded(share))]) {
      const before = state.slice();
      const fate = settler.settle(state);
      const size = settler.total(state);
      fates.add(fate);
      if (fate !== "steady" || !this.carriers.some((slot) => state[slot] > 10 * TRACE * size)) continue;
      const collecting = this.equations.filter(
        ({ sink }, i) => sink && state[settler.slots[i]] !== before[settler.slots[i]],
      );
      return this.describe(state, size, collecting, true);
    }
    const unsettled = [...fates].find((fate) => fate !== "steady");
    return unsettled && (unsettled === "restless" || !fates.has("steady"))
      ? WHY_UNSETTLED[unsettled]
      : "the infection dies out";
  }

  private settler(): Settler {
    this.whole ??= new Settler(this.equations, this.start.slots.indexOf);
    return this.whole;
  }

  private isReplenished(): boolean {
    const infections = [...this.spread.infections];
    const susceptible = new Set(infections.flatMap(({ from }) => from));
    const isIn = (names: string[]): boolean => names.some((name) => susceptible.has(name));
    return (
      infections.some(({ from }) => from.length === 0) ||
      this.spread.steps.some(({ from, to }) => isIn(to) && !isIn(from))
    );
  }

  private seeded(share: number): Float64Array {
    const state = this.cured.slice();
    const slotOf = this.start.slots.indexOf;
    const { origins } = this.spread;
    const counts = new Map<string, number>();
    for (const origin of origins.values()) counts.set(origin, (counts.get(origin) ?? 0) + 1);
    for (const [carrier, origin] of origins) {
      const moved = (share * this.cured[slotOf(origin)]) / (counts.get(origin) ?? 1);
      state[slotOf(carrier)] += moved;
      state[slotOf(origin)] -= moved;
    }
    return state;
  }

  private describe(state: Float64Array, size: number, unknown: Equation[], withStability: boolean): Equilibrium {
    const { model, start, equations } = this;
    const hasStability = withStability && equations.length <= MOST_FOR_EIGENVALUES;
    const stability = hasStability ? stabilityAt(this.settler(), state, this.carriers) : undefined;
    const shown = state.slice();
    for (const slot of equations.map(({ name }) => start.slots.indexOf(name)))
      shown[slot] = Math.abs(state[slot]) < 0.01 * TRACE * size ? 0 : Number(state[slot].toPrecision(11));
    for (const { name } of unknown) shown[start.slots.indexOf(name)] = Number.NaN;
    const names = [...model.compartments, ...model.derived.filter(({ hidden }) => !hidden)].map(({ name }) => name);
    const values = evaluate(inliner(model)(names.map((name) => ref(name))), (name) => shown[start.slots.indexOf(name)]);
    return {
      values: Object.fromEntries(names.map((name, i) => [name, Number.isFinite(values[i]) ? values[i] : null])),
      stability,
    };
  }
}
