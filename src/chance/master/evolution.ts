import { InputError } from "../../base/errors.js";
import { formatNumber } from "../../base/numbers.js";
import type { WorkOptions } from "../../base/work.js";
import { checkStateCount, growths } from "./census.js";
import { Clock } from "./clock.js";
import { Drift } from "./drift.js";
import type { Rules } from "./rules.js";
import { Space } from "./space.js";
import { grown } from "./states.js";
import { Uniformisation } from "./uniformisation.js";

/** Work that can be paused. It yields the share that is done. */
export type Steps<Result> = Generator<number, Result>;

/** Where the states have no end, how far they are followed. */
export interface Truncation {
  /** States times jumps. */
  work: number;
  /** The lost probability at which the work is given up. */
  lost: number;
}

const USUAL_TRUNCATION: Truncation = { work: 2e10, lost: 0.01 };
/** More lost probability than this deserves a warning. */
export const NEGLIGIBLE = 1e-6;
const MOST_JUMPS = 1e9;
/** The space is built afresh once fewer than this share of its states matter. */
const LEAST_IN_USE = 0.7;
const LONGEST_BLOCK_MS = 50;

/** The states spread further than can be followed. */
export class Overflow extends InputError {}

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
  private sizeWhenBuilt = 0;
  private readonly clock: Clock;
  private readonly method: Drift | Uniformisation;
  private readonly truncation?: Truncation;

  constructor(
    readonly rules: Rules,
    truncation?: Truncation,
  ) {
    checkStateCount(rules);
    this.truncation = truncation ?? (growths(rules).some((by) => by > 0) ? USUAL_TRUNCATION : undefined);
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
    }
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
    if (truncation && this.lost > truncation.lost)
      throw new Overflow({
        message: `by t = ${formatNumber(this.time)} this model has spread over more states than the master equation can follow: at most 5 million, and fewer where rates are high`,
        mend: "Give an earlier --to, take a smaller population, or use --method exact.",
      });
    let inUse = 0;
    for (let state = 0, least = this.leastKept; state < chances.length; state++) inUse += +(chances[state] > least);
    const spare = space.size - inUse;
    // A space that is mostly edge would be as empty again at once.
    if (inUse >= LEAST_IN_USE * space.size || spare < 1.5 * this.sizeWhenBuilt + 32) return;
    this.rebuild();
    this.prepare(this.time);
    this.sizeWhenBuilt = this.space.size - inUse;
  }

  private get leastKept(): number {
    return this.space.threshold / 10;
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
    this.each((chance, state) => {
      if (chance <= leastKept) return;
      change?.();
      const target = space.meet();
      chances = grown(chances, space.size);
      chances[target] += chance;
      if (space.ill[target] > this.space.ill[state] && this.time > rules.model.time.from) this.rekindles = true;
    });
    [this.space, this.chances] = [space, chances.subarray(0, space.size)];
  }
}

/** The steps, with their progress fitted between two shares of a larger work. */
export function* within<Result>(steps: Steps<Result>, from: number, to: number): Steps<Result> {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    yield from + step.value * (to - from);
  }
}

/** Works through the steps on this thread, pausing now and then so that it can be watched and stopped. */
export async function runSteps<Result>(steps: Steps<Result>, { signal, onProgress }: WorkOptions): Promise<Result> {
  signal?.throwIfAborted();
  for (let step = steps.next(), lastPause = performance.now(); ; step = steps.next()) {
    if (step.done) {
      onProgress?.(1);
      return step.value;
    }
    if (performance.now() - lastPause < LONGEST_BLOCK_MS) continue;
    onProgress?.(step.value);
    await new Promise((resolve) => setTimeout(resolve));
    signal?.throwIfAborted();
    lastPause = performance.now();
  }
}
