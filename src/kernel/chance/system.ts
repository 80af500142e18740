import { Slots } from "../../expression/evaluate.js";
import { call, choose } from "../../expression/simplify.js";
import { dependence, type Expr, namesIn, num, ref, substitute, TIME_NAME, ZERO } from "../../expression/tree.js";
import { type Flow, netChanges } from "../../model/model.js";
import { hoist } from "../hoist.js";
import { withFastPowers } from "../powers.js";
import { type Address, at } from "../wasm/function.js";
import type { I32 } from "../wasm/scalars.js";
import { asMassAction } from "./mass-action.js";
import { type Definition, separateConserved, separateShared } from "./sums.js";

/** A run is a record of numbers. These come first, after the four words of its random stream. */
export const FIELD = {
  /** Of the latest event, or of the start of the step under way. */
  time: 4,
  /** When something next happens: `AFRESH` if that has to be drawn, NaN once the kernel has halted the run. */
  due: 5,
  peak: 6,
  peakTime: 7,
  /** When the last of the infected went, if none are left. */
  lastIll: 8,
  /** This one and the next are each engine's own. */
  spare: 9,
} as const;
const HEADER_FIELDS = 11;

export const AFRESH = Number.NEGATIVE_INFINITY;

export function field(run: I32, index: number): Address {
  return at(run, 8 * index);
}

/** A model as the random engines take it, with everything inlined. */
export interface Chain {
  compartments: string[];
  /** No compartment appears twice among a flow's sources. */
  flows: Flow[];
  conditions: Expr[];
  /** The parameters that events change, of which each run has its own. */
  changing: string[];
  infected: string[];
}

/** The rate, or 0 where a source lacks the people. */
export function whilePossible({ from }: Flow, rate: Expr): Expr {
  return from.reduce(
    (value, { compartment, count }) => choose(call("ge", [ref(compartment), num(count)]), value, ZERO),
    rate,
  );
}

/** What the hot loop computes, and where a run's record keeps each value. */
export class System {
  /** Not yet guarded by `whilePossible`. */
  readonly rates: Expr[];
  /** Whether each rate is known to need no guard and no check. */
  readonly isMassAction: boolean[];
  readonly conditions: Expr[];
  /** What each flow adds to compartments, and to the infected total. */
  readonly changes: Map<string, number>[];
  readonly infectedChanges: number[];
  /** Kept up to date by the kernel. */
  readonly shared: Definition[];
  /** Steady between interventions, and kept in each record. They use compartments and parameters. */
  readonly held: Definition[];
  /** The same for all runs. They use parameters. */
  readonly constants: Definition[];
  /** Fields. Those below `moving` change as flows happen. */
  readonly moving: number;
  readonly counts: number;
  /** Each condition as it was last acted on, and as the kernel found it. */
  readonly truths: number;
  readonly seen: number;
  readonly infected: number;
  /** The first field that is left for an engine. */
  readonly size: number;
  private readonly slots: Slots;

  /** `inLanes`: every rate is computed at every event, so speed matters more than tight bounds or sharing. */
  constructor(
    readonly chain: Chain,
    inLanes: boolean,
  ) {
    const { compartments, flows, conditions, changing } = chain;
    this.changes = flows.map(netChanges);
    const isInfected = new Set(chain.infected);
    this.infectedChanges = this.changes.map((net) =>
      [...net].reduce((total, [name, by]) => total + (isInfected.has(name) ? by : 0), 0),
    );
    const rates = flows.map((flow) => flow.rate);
    const kept = separateConserved(
      [...(inLanes ? withFastPowers(rates) : rates), ...conditions],
      compartments,
      this.changes,
    );
    const moves = new Set([TIME_NAME, ...compartments]);
    const hoisted = hoist(kept.roots, (name) => moves.has(name));
    const steady = new Map(hoisted.steady.map(({ name, value }) => [name, value]));
    const { roots, parts } = inLanes
      ? { roots: hoisted.roots, parts: [] }
      : separateShared(hoisted.roots, flows.length);
    [this.rates, this.conditions, this.shared] = [roots.slice(0, flows.length), roots.slice(flows.length), parts];
    this.isMassAction = flows.map((flow, i) => {
      const found = inLanes && asMassAction(flow, this.rates[i], moves, steady);
      if (!found) return false;
      this.rates[i] = found.rate;
      steady.set(found.factor.name, found.factor.value);
      return true;
    });

    const totals = new Map(kept.parts.map(({ name, value }) => [name, value]));
    const own = new Set(changing);
    const names = [...namesIn(inLanes ? [...this.rates, ...this.conditions] : hoisted.roots)].filter(
      (name) => !moves.has(name) && !own.has(name),
    );
    const values = substitute(
      names.map((name) => steady.get(name) ?? ref(name)),
      (name) => totals.get(name),
    );
    const differs = dependence((name) => moves.has(name) || own.has(name));
    const definitions = names.map((name, i) => ({ name, value: values[i] }));
    this.held = definitions.filter(({ value }) => differs(value));
    this.constants = definitions.filter(({ value }) => !differs(value));

    const named = [...this.shared, ...this.held].map(({ name }) => name);
    this.slots = new Slots([...compartments, ...named, ...changing]);
    this.moving = HEADER_FIELDS + compartments.length + this.shared.length;
    this.counts = HEADER_FIELDS + this.slots.names.length;
    this.truths = this.counts + flows.length;
    this.seen = this.truths + conditions.length;
    this.infected = this.seen + conditions.length;
    this.size = this.infected + 1;
  }

  /** Undefined for a name whose value is the same in all runs. */
  fieldOf(name: string): number | undefined {
    if (name === TIME_NAME) return FIELD.time;
    return this.slots.has(name) ? HEADER_FIELDS + this.slots.indexOf(name) : undefined;
  }

  /** The field of the first compartment; the others follow. */
  get people(): number {
    return HEADER_FIELDS;
  }
}
