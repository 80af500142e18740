import { InputError } from "../../base/errors.js";
import { formatNumber } from "../../base/numbers.js";
import { checkStateCount, growths } from "./census.js";
import { Clock } from "./clock.js";
import { Weights } from "./distribution.js";
import { Drift } from "./drift.js";
import type { Rules } from "./rules.js";
import { isOverwork, timeOfRunaway } from "./scout.js";
import { Space } from "./space.js";
import { grown } from "./states.js";
import type { Steps } from "./steps.js";
import { Uniformisation } from "./uniformisation.js";

/** Where the states have no end, how far they are followed. */
export interface Truncation {
  /** States times jumps. */
  work: number;
  /** The lost probability at which the work is given up. */
  lost: number;
}

const USUAL_TRUNCATION: Truncation = { work: 1e10, lost: 0.01 };
/** More lost probability than this deserves a warning. */
export const NEGLIGIBLE = 1e-6;
const MOST_JUMPS = 1e9;
/** States times flows times jumps, where the states have no end: many minutes at the least. Rates that drift cost more. */
const MOST_WORK = { constant: 2e11, drifting: 4e10 };
/** The work ahead is judged when there are this many states, and whenever they have doubled. */
const FIRST_JUDGED = 30_000;
/** The space is put in order once fewer than this share of its states matter. */
const LEAST_IN_USE = 0.85;
/** Or once it has grown by this factor, since new states stand out of order; that costs nothing while they fit the cache. */
const MOST_GROWTH = { rebuilt: 1.3, tidied: 1.02 };
const CACHED = 10_000;

/** The states spread further than can be followed. */
export class Overflow extends InputError {
  constructor(time: number) {
    super({
      message: `by t = ${formatNumber(time, 3)} this model has spread over more states than the master equation can follow: at most 5 million, and fewer where rates are high`,
      mend: "Give an earlier --to, take a smaller population, or use --method exact.",
    });
  }
}

/** The probability of every state, as time passes. */
export class Evolution {
  space: Space;
  /** By state. */
  chances: Float64Array = Float64Array.of(1);
  /** How often each flow is expected to have happened. The caller may clear it. */
  readonly counts: Float64Array;
  /** The time for which someone is expected to have been infected. */
  illTime = 0;
  /** Whether infection can come back once it has gone. */
  rekindles = false;
  mostStates = 1;
  private time: number;
  private discarded = 0;
  private nextAppointment = 0;
  /** How many states were not in use when the space was last built. */
  private leastSpare = 0;
  private sizeWhenBuilt = 0;
  private needsScouts: boolean;
  private nextJudged: number;
  private readonly clock: Clock;
  private readonly method: Drift | Uniformisation;
  private readonly truncation?: Truncation;

  constructor(
    readonly rules: Rules,
    truncation?: Truncation,
  ) {
    checkStateCount(rules);
    this.needsScouts = !truncation && growths(rules).some((by) => by > 0);
    this.nextJudged = this.needsScouts ? FIRST_JUDGED : Number.POSITIVE_INFINITY;
    this.truncation = this.needsScouts ? USUAL_TRUNCATION : truncation;
    this.clock = new Clock(rules);
    this.method = this.clock.drifts ? new Drift() : new Uniformisation();
    this.counts = new Float64Array(rules.changes.length);
    this.time = rules.model.time.from;
    this.space = new Space(rules, this.clock);
    rules.values.set(rules.start);
    this.space.meet();
  }

  /** The probability that has gone to states that were left out. */
  get lost(): number {
    let kept = this.discarded;
    for (let state = 0; state < this.chances.length; state++) kept += this.chances[state];
    return Math.max(0, 1 - kept);
  }

  get warnings(): string[] {
    const { lost } = this;
    const cut = `the states had to be cut off, which lost a probability of ${formatNumber(lost, 2)}; the results leave out those runs, which may be the largest`;
    return [...this.rules.warnings, ...(lost > NEGLIGIBLE ? [cut] : [])];
  }

  /** Puts each state that may be occupied into the rules' values, and calls `visit`. */
  each(visit: (chance: number, state: number) => void): void {
    const { chances, space } = this;
    this.rules.time = this.time;
    for (let state = 0; state < chances.length; state++) {
      if (!(chances[state] > 0)) continue;
      space.states.load(state);
      visit(chances[state], state);
    }
  }

  /** The probability of each value of one part of the state. */
  weightsOf(slot: number): Weights {
    const [weights, { chances }, { parts, width }] = [new Weights(), this, this.space.states];
    for (let state = 0; state < chances.length; state++)
      if (chances[state] > 0) weights.add(parts[state * width + slot], chances[state]);
    return weights;
  }

  /** Takes the probability away from the states that fail a test, without counting it as lost. */
  keepOnly(isKept: () => boolean): void {
    this.each((chance, state) => {
      if (isKept()) return;
      this.discarded += chance;
      this.chances[state] = 0;
    });
  }

  /** Goes through all that happens up to and at this time. */
  *advance(to: number): Steps<void> {
    const { rules, clock } = this;
    const { from: first, to: last } = rules.model.time;
    if (this.needsScouts) yield* this.scout();
    for (this.keepAppointments(); this.time < to; this.keepAppointments()) {
      const limit = Math.min(to, rules.appointments[this.nextAppointment]?.time ?? to);
      this.prepare(limit);
      const [from, known] = [this.time, clock.switches.length];
      const next = clock.nextSwitch(from, limit);
      if (next?.before === from) {
        this.time = next.after;
        this.rebuild(() => rules.intervene([]));
        continue;
      }
      const attempt = this.method.attempt(this.space, this.chances, from, next?.before ?? limit);
      let step = attempt.next();
      for (; !step.done; step = attempt.next()) yield (from - first) / (last - first);
      const move = step.value;
      // A state that was opened on the way may have brought an earlier switch.
      if (!move || (clock.switches.length > known && clock.nextSwitch(from, move.reached))) continue;
      [this.time, this.chances] = [move.reached, move.chances];
      this.illTime += move.illTime;
      for (const [flow, count] of move.counts.entries()) this.counts[flow] += count;
      this.review();
      if (this.space.size >= this.nextJudged) yield* this.judgeWork();
    }
  }

  private *scout(): Steps<void> {
    this.needsScouts = false;
    const time = yield* timeOfRunaway(this.rules);
    if (time !== undefined) throw new Overflow(time);
  }

  private *judgeWork(): Steps<void> {
    const { rules, space } = this;
    this.nextJudged = 2 * space.size;
    const most = MOST_WORK[this.clock.drifts ? "drifting" : "constant"] / space.flows;
    if (!(yield* isOverwork(rules, this.time, space.size, most))) return;
    throw new InputError({
      message: `the master equation of this model has too many states: ${space.size.toLocaleString("en-US")} by t = ${formatNumber(this.time, 3)}, and following them to the end would take from many minutes to days`,
      mend: "Give an earlier --to, take a smaller population, or use --method exact.",
    });
  }

  private prepare(limit: number): void {
    const { rules, space, truncation } = this;
    const { from, to } = rules.model.time;
    rules.time = this.time;
    if (truncation) space.mostEffort = truncation.work / (limit - from);
    space.tend(this.chances, 1, true);
    if (space.fastest * (to - this.time) <= MOST_JUMPS) return;
    throw new InputError({
      message: `at t = ${formatNumber(this.time)} the rates come to ${formatNumber(space.fastest, 2)}, so the master equation would take over a billion steps`,
      mend: "Give an earlier --to, or use --method binomial.",
    });
  }

  private review(): void {
    const { space, chances, truncation } = this;
    this.mostStates = Math.max(this.mostStates, space.size);
    this.rekindles ||= space.rekindles;
    if (truncation && this.lost > truncation.lost) throw new Overflow(this.time);
    let inUse = 0;
    for (let state = 0, least = this.leastKept; state < chances.length; state++) inUse += +(chances[state] > least);
    const spare = space.size - inUse;
    // A space that is mostly edge would be as empty again at once.
    const isSparse = inUse < LEAST_IN_USE * space.size && spare > 1.5 * this.leastSpare + 32;
    const hasCurves = this.clock.drifts || this.clock.switches.length > 0;
    if (!isSparse && space.size < MOST_GROWTH[hasCurves ? "rebuilt" : "tidied"] * this.sizeWhenBuilt + CACHED) return;
    if (hasCurves) this.rebuild();
    else [this.space, this.chances] = space.tidied(chances);
    this.prepare(this.time);
    [this.leastSpare, this.sizeWhenBuilt] = [this.space.size - inUse, this.space.size];
  }

  private get leastKept(): number {
    return this.space.threshold / 2;
  }

  private keepAppointments(): void {
    const { appointments } = this.rules;
    const first = this.nextAppointment;
    while (appointments[this.nextAppointment]?.time <= this.time) this.nextAppointment++;
    const due = appointments.slice(first, this.nextAppointment).map(({ intervention }) => intervention);
    if (due.length > 0) this.rebuild(() => this.rules.intervene(due));
  }

  /** Carries the states that matter, each perhaps changed, into a new space, whose rates are found afresh. */
  private rebuild(change?: () => void): void {
    const { rules, leastKept } = this;
    const space = new Space(rules, this.clock);
    let chances: Float64Array = new Float64Array(0);
    this.clock.forget();
    rules.time = this.time;
    for (const state of this.space.states.sorted((one) => this.chances[one] > leastKept)) {
      this.space.states.load(state);
      change?.();
      const target = space.meet();
      chances = grown(chances, space.size);
      chances[target] += this.chances[state];
      if (space.ill[target] > this.space.ill[state] && this.time > rules.model.time.from) this.rekindles = true;
    }
    [this.space, this.chances] = [space, chances.subarray(0, space.size)];
  }
}
