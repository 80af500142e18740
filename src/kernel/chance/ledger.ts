import { namesIn } from "../../expression/tree.js";
import type { FunctionBuilder } from "../wasm/function.js";
import type { Vec } from "../wasm/vector.js";
import type { Pair } from "./pair.js";
import type { System } from "./system.js";

function plusTimes(value: Vec, times: number, amount: Vec): Vec {
  return value[times > 0 ? "add" : "sub"](Math.abs(times) === 1 ? amount : amount.mul(Math.abs(times)));
}

/** Keeps the compartments and the flows' counts of a pair of runs, doing as little of that as it can at each event. */
export class Ledger {
  /** The names that an event reads. */
  readonly read: ReadonlySet<string>;
  /** The compartments among them that change. The others are brought up to date from the counts afterwards. */
  private readonly watched: string[];
  /** Flows that need no counting, each with a watched compartment that shows its count once those before it are known. */
  private readonly inferred = new Map<number, string>();
  /** Each compartment that changes, with what each flow adds to it. */
  private readonly effects = new Map<string, number[]>();

  constructor(private readonly system: System) {
    const { chain, changes } = system;
    const sources = chain.flows.flatMap(({ from }) => from.map(({ compartment }) => compartment));
    this.read = new Set([...namesIn([...system.rates, ...system.conditions]), ...sources, ...chain.infected]);
    for (const name of chain.compartments) {
      const effects = changes.map((net) => net.get(name) ?? 0);
      if (effects.some(Boolean)) this.effects.set(name, effects);
    }
    this.watched = [...this.effects.keys()].filter((name) => this.read.has(name));
    const witnesses = new Set<string>();
    for (const [flow, net] of changes.entries()) {
      const names = [...net.keys()];
      const witness = names.find((name) => this.watched.includes(name));
      if (witness === undefined || names.some((name) => witnesses.has(name))) continue;
      this.inferred.set(flow, witness);
      witnesses.add(witness);
    }
  }

  /** The fields that `enter` changes. */
  get fields(): number[] {
    const { counts, changes } = this.system;
    const counted = changes.flatMap((_, flow) => (this.inferred.has(flow) ? [] : [counts + flow]));
    return [...this.watched.map((name) => this.fieldOf(name)), ...counted];
  }

  /** One event. For each flow but the last, `isUpTo` is a mask of the lanes in which it or an earlier one happens. */
  enter(fn: FunctionBuilder, pair: Pair, isUpTo: readonly Vec[], one: Vec): void {
    const upTo = [...isUpTo.map((mask) => fn.let(mask.and(one))), one];
    const happened = upTo.map((chosen, flow) => (flow === 0 ? chosen : fn.let(chosen.sub(upTo[flow - 1]))));
    for (const [flow, once] of happened.entries()) {
      const index = this.system.counts + flow;
      if (!this.inferred.has(flow)) pair.set(index, pair.get(index).add(once));
    }
    for (const name of this.watched) {
      const effects = this.effects.get(name) as number[];
      const steps = effects.map((by, flow) => by - (effects[flow + 1] ?? 0));
      let people = pair.get(this.fieldOf(name));
      // The next event waits for this sum, which comes sooner straight from the masks.
      if (steps.filter(Boolean).length <= effects.filter(Boolean).length) {
        for (const [flow, by] of [...steps.entries()].reverse()) {
          const size = Math.abs(by) === 1 ? upTo[flow] : (isUpTo[flow]?.and(Math.abs(by)) ?? Math.abs(by));
          if (by !== 0) people = people[by > 0 ? "add" : "sub"](size);
        }
      } else for (const [flow, by] of effects.entries()) if (by !== 0) people = plusTimes(people, by, happened[flow]);
      pair.set(this.fieldOf(name), people);
    }
  }

  /** Writes to the records what `enter` left out. They must still be as they were when the pair was taken up. */
  close(fn: FunctionBuilder, pair: Pair): void {
    const { counts, changes } = this.system;
    const gain = (index: number): Vec => fn.let(pair.get(index).sub(pair.load(index)));
    const taken = changes.map((_, flow) => (this.inferred.has(flow) ? undefined : gain(counts + flow)));
    const after = (start: Vec, effects: readonly number[], sign: number): Vec =>
      effects.reduce(
        (value, by, flow) => (by && taken[flow] ? plusTimes(value, sign * by, taken[flow]) : value),
        start,
      );
    for (const [flow, witness] of this.inferred) {
      const effects = this.effects.get(witness) as number[];
      const unexplained = after(gain(this.fieldOf(witness)), effects, -1);
      taken[flow] = fn.let(unexplained[Math.abs(effects[flow]) === 1 ? "mul" : "div"](effects[flow]));
      pair.store(counts + flow, pair.load(counts + flow).add(taken[flow]));
    }
    for (const [name, effects] of this.effects)
      if (!this.watched.includes(name))
        pair.store(this.fieldOf(name), after(pair.load(this.fieldOf(name)), effects, 1));
  }

  private fieldOf(name: string): number {
    return this.system.fieldOf(name) as number;
  }
}
