import type { ComputationError } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { formatNumber } from "../../base/numbers.js";
import { listNames } from "../../base/suggest.js";
import { rateFault } from "../faults.js";
import { tooManyStates } from "./census.js";
import type { Clock } from "./clock.js";
import type { Rules } from "./rules.js";
import { grown, States } from "./states.js";

const MOST_BYTES = 1.1e9;

/** A stretch of time that has been worked through. */
export interface Move {
  reached: number;
  /** By state, at its end. */
  chances: Float64Array;
  /** How often each flow is expected to have happened. */
  counts: Float64Array;
  /** The time for which someone is expected to have been infected. */
  illTime: number;
}

/**
 * The states in play, with the flows between them. A state is opened, and its neighbours are met, once enough
 * probability has come to it. What comes to one that is not open is lost, so no probability is ever too high.
 */
export class Space {
  readonly states: States;
  readonly flows: number;
  /** State by state, for each flow: where it leads, its weight and, where rates drift, the clock's factor for it. */
  targets: Int32Array = new Int32Array(0);
  weights: Float64Array = new Float64Array(0);
  factors: Int32Array = new Int32Array(0);
  /** By state: 1 where someone is infected. */
  ill: Uint8Array = new Uint8Array(0);
  /** The states that have flows, in the order that they were opened. */
  readonly opened: number[] = [];
  /** The greatest total rate out of an open state, when it was opened. */
  fastest = 0;
  /** Whether a flow leads from a state with nobody infected to one with somebody. */
  rekindles = false;
  /** The greatest rate times states at which more are opened. Where it is infinite, a full space is refused. */
  mostEffort = Number.POSITIVE_INFINITY;
  /** The states that are not open, and what each has lost. */
  private readonly edge: number[] = [];
  private readonly lost: number[] = [];
  private readonly room: number;

  constructor(
    readonly rules: Rules,
    readonly clock: Clock,
  ) {
    this.states = new States(rules.values, rules.width);
    this.flows = rules.changes.length;
    const bytes = 8 * rules.width + 24 * this.flows + 96;
    this.room = Math.min(LIMITS.masterStates, Math.floor(MOST_BYTES / bytes));
  }

  get size(): number {
    return this.states.size;
  }

  /** The probability that makes a state worth opening. Small spaces can afford to be finer. */
  get threshold(): number {
    return Math.min(1e-14, 1e-19 * this.size);
  }

  /** The number of the state at hand. */
  meet(): number {
    const known = this.size;
    const state = this.states.add();
    if (state < known) return state;
    this.makeRoom();
    this.ill[state] = +this.rules.isIll;
    this.putOnEdge(state);
    return state;
  }

  /** Opens the states that have had enough, counting these chances by their `worth`. With `drop`, empties the rest. */
  tend(chances: Float64Array, worth: number, drop: boolean): void {
    const { edge, lost, threshold } = this;
    const waiting = edge.length;
    let kept = 0;
    for (let i = 0; i < edge.length; i++) {
      const state = edge[i];
      let had = lost[i] + (i < waiting && state < chances.length ? chances[state] * worth : 0);
      if (had > threshold) {
        if (this.open(state)) continue;
        had = lost[i] = Number.NEGATIVE_INFINITY;
      }
      if (drop && state < chances.length) chances[state] = 0;
      lost[kept] = drop ? had : lost[i];
      edge[kept++] = state;
    }
    edge.length = lost.length = kept;
  }

  /**
   * The states that matter and their neighbours, in order, with the rates that were found for them: far quicker than
   * meeting them again. Only for a clock with no curves, since it would keep those of the states that are left out.
   */
  tidied(chances: Float64Array): [Space, Float64Array] {
    const { flows, targets, weights, threshold } = this;
    const [staysOpen, isKept] = [new Uint8Array(this.size), new Uint8Array(this.size)];
    for (const state of this.opened) {
      if (!(chances[state] > threshold)) continue;
      staysOpen[state] = 1;
      for (let i = state * flows; i < (state + 1) * flows; i++) if (weights[i] > 0) isKept[targets[i]] = 1;
    }
    const order = this.states.sorted((state) => isKept[state] === 1 || chances[state] > threshold);
    const [space, moved] = [new Space(this.rules, this.clock), new Float64Array(order.length)];
    const places = space.states.copyFrom(this.states, order);
    space.makeRoom();
    for (let state = 0; state < order.length; state++) {
      const before = order[state];
      moved[state] = chances[before];
      space.ill[state] = this.ill[before];
      if (!staysOpen[before]) {
        space.putOnEdge(state);
        continue;
      }
      let total = 0;
      for (let flow = 0; flow < flows; flow++) {
        total += space.weights[state * flows + flow] = weights[before * flows + flow];
        space.targets[state * flows + flow] = places[targets[before * flows + flow]];
      }
      space.opened.push(state);
      if (total > space.fastest) space.fastest = total;
    }
    return [space, moved];
  }

  /** Says which rate is not valid, in which state. */
  fault(state: number, flow: number, time: number): ComputationError {
    const { chain, model, values } = this.rules;
    this.states.load(state);
    this.rules.time = time;
    const [rate] = this.rules.tape([chain.flows[flow].rate]).run(values);
    const people = listNames(chain.compartments.map((name, i) => `${name} = ${values[i]}`));
    return rateFault(model, chain.flows[flow], rate, `at t = ${formatNumber(time)}`, people);
  }

  private makeRoom(): void {
    this.targets = grown(this.targets, this.size * this.flows);
    this.weights = grown(this.weights, this.size * this.flows);
    if (this.clock.drifts) this.factors = grown(this.factors, this.size * this.flows);
    this.ill = grown(this.ill, this.size);
  }

  private putOnEdge(state: number): void {
    this.edge.push(state);
    this.lost.push(0);
  }

  /** Gives whether it could be afforded. */
  private open(state: number): boolean {
    const { rules, clock, flows, states } = this;
    states.load(state);
    if (rules.isStopped) return true;
    clock.watch();
    const weights = clock.weights.run(rules.values);
    let total = 0;
    for (let flow = 0; flow < flows; flow++) {
      const weight = weights[flow];
      if (weight === 0) continue;
      if (!Number.isFinite(weight) || (weight < 0 && !clock.drifts)) throw this.fault(state, flow, rules.time);
      if (clock.drifts) this.factors[state * flows + flow] = clock.factorOf(flow, weight);
      total += Math.abs(weight) * (clock.drifts ? clock.factors[this.factors[state * flows + flow]].at(rules.time) : 1);
    }
    if (this.size >= this.room && this.mostEffort === Number.POSITIVE_INFINITY)
      throw tooManyStates(
        this.room < LIMITS.masterStates
          ? `: ${this.room.toLocaleString("en-US")} as large as these fill the memory`
          : "",
      );
    if (this.size >= this.room || total * this.size > this.mostEffort) return false;
    this.opened.push(state);
    if (total > this.fastest) this.fastest = total;
    for (let flow = 0; flow < flows; flow++) {
      if (weights[flow] === 0) continue;
      states.load(state);
      rules.jump(flow);
      const target = this.meet();
      this.targets[state * flows + flow] = target;
      this.weights[state * flows + flow] = Math.abs(weights[flow]);
      if (this.ill[target] > this.ill[state]) this.rekindles = true;
    }
    return true;
  }
}
