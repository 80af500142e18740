import { namesIn } from "../../expression/tree.js";
import { lowerInline } from "../lower.js";
import { logOf } from "../random/samplers.js";
import { nextBits, ONE_AND_A_BIT, STREAM_WORDS, uniform, xoshiro } from "../random/xoshiro.js";
import { Ziggurat } from "../random/ziggurat.js";
import type { FunctionBuilder } from "../wasm/function.js";
import type { I32 } from "../wasm/scalars.js";
import { splat, type Vec, vec, vecBits } from "../wasm/vector.js";
import type { EngineBuilder } from "./engine.js";
import { Ledger } from "./ledger.js";
import { Pair } from "./pair.js";
import { FIELD, field } from "./system.js";

/** Only a rate that is as good as infinite gives a shorter one. */
const SHORTEST_WAIT = 1e-290;
/** More than any count, and a rate that is too low for such a wait. */
const [A_CROWD, MODEST_RATE] = [2 ** 60, 1e250];

/** The draws for a run's next event stay in its record, so that where it is paused changes nothing. */
const WAIT = FIELD.spare;
/** The bits from which the flow is picked. */
const BITS = FIELD.spare + 1;
const STREAM = Array.from({ length: STREAM_WORDS }, (_, word) => word);

/** The draws for a run that starts afresh. */
export function drawFirst(fn: FunctionBuilder, run: I32): void {
  fn.storeI64(field(run, BITS), nextBits(fn, run));
  fn.storeF64(field(run, WAIT), logOf(fn, uniform(fn, run)).neg());
}

/** A pair's next events. */
interface Outlook {
  /** The running sums of the rates. */
  sums: Vec[];
  due: Vec;
  /** Of the conditions. */
  truths: Vec[];
  /** A mask: the rates are valid, and no condition has changed. Undefined where that is certain. */
  isSound?: Vec;
}

/** Gillespie's direct method, for two runs at once. So few fit in the processor's registers, which more would not. */
class DirectMethod {
  private readonly pair: Pair;
  private readonly ledger: Ledger;
  /** Nothing happens without the infected, so the last of them goes at a run's last event. */
  private readonly endsWithInfection: boolean;

  constructor(
    private readonly fn: FunctionBuilder,
    private readonly engine: EngineBuilder,
    private readonly ziggurat: Ziggurat,
  ) {
    const { system } = engine;
    const { infected } = system.chain;
    this.endsWithInfection = system.rates.every(
      (rate, i) => system.isMassAction[i] && infected.some((name) => namesIn([rate]).has(name)),
    );
    this.ledger = new Ledger(system);
    const tracked: number[] = infected.length === 0 ? [] : [FIELD.peak, FIELD.peakTime];
    if (infected.length > 0 && !this.endsWithInfection) tracked.push(FIELD.lastIll);
    const changing = [...STREAM, WAIT, BITS, FIELD.time, ...tracked, ...this.ledger.fields];
    const steady = [...this.ledger.read]
      .flatMap((name) => system.fieldOf(name) ?? [])
      .filter((i) => !changing.includes(i));
    this.pair = new Pair(fn, fn.params, changing, [...steady, ...system.conditions.map((_, i) => system.truths + i)]);
  }

  write(): void {
    const { fn, engine } = this;
    const { rates, isMassAction, chain } = engine.system;
    // Mass action only grows with the counts, so one look at the outset can spare the loop its watch for infinite rates.
    if (isMassAction.every(Boolean)) {
      const crowded = (name: string): Vec => (chain.compartments.includes(name) ? vec(A_CROWD) : this.value(name));
      const highest = lowerInline(fn, rates, crowded).reduce((a, b) => a.add(b));
      fn.when(highest.lt(MODEST_RATE).all(), () => this.loop(false));
    }
    this.loop(true);
  }

  private loop(mayBeInfinite: boolean): void {
    const { fn, pair, engine } = this;
    const until = fn.let(splat(fn.numbers[0]));
    const budget = fn.let(fn.loadI32(engine.budget));
    const leave = (due: Vec): void => {
      fn.storeI32(engine.budget, budget);
      pair.store(FIELD.due, due);
      this.writeBack();
    };
    fn.repeat(() => {
      const { sums, due, truths, isSound } = this.lookAhead(mayBeInfinite);
      fn.when((isSound?.and(due.le(until)) ?? due.le(until)).all().not(), () => {
        leave(isSound?.choose(due, Number.NaN) ?? due);
        for (const [i, truth] of truths.entries()) pair.store(engine.system.seen + i, truth);
        fn.return();
      });
      const isSettled = this.event(sums, due);
      fn.set(budget, budget.sub(1));
      fn.when(isSettled.all().not(), () => {
        leave(pair.get(FIELD.time));
        this.settleWaits();
        fn.return();
      });
      return budget.gt(-1);
    });
    leave(pair.get(FIELD.time));
    fn.return();
  }

  private readonly value = (name: string): Vec => {
    const index = this.engine.system.fieldOf(name);
    return index === undefined ? this.fn.loadSplat(this.engine.constantAddress(name)) : this.pair.get(index);
  };

  private lookAhead(mayBeInfinite: boolean): Outlook {
    const { fn, pair, value } = this;
    const { system } = this.engine;
    const { flows } = system.chain;
    const values = lowerInline(fn, [...system.rates, ...system.conditions], value);
    const rates = flows.map(({ from }, i) =>
      fn.let(
        system.isMassAction[i]
          ? values[i]
          : from.reduce((rate, { compartment, count }) => rate.and(value(compartment).ge(count)), values[i]),
      ),
    );
    const truths = values.slice(flows.length).map((condition) => fn.let(condition.ne(0).and(1)));
    const sums: Vec[] = [];
    for (const rate of rates) sums.push(sums.length > 0 ? fn.let(sums[sums.length - 1].add(rate)) : rate);
    const total = sums[sums.length - 1];
    const doubtful = rates.filter((_, i) => !system.isMassAction[i]);
    // A sum of negative zeros would send the clock backwards.
    const wait = fn.let(pair.get(WAIT).div(doubtful.length === rates.length ? total.abs() : total));
    const checks = truths.map((truth, i) => truth.eq(pair.get(system.truths + i)));
    if (mayBeInfinite) checks.push(wait.gt(SHORTEST_WAIT));
    if (doubtful.length > 0) checks.push(doubtful.reduce((a, b) => a.atMost(b)).ge(0));
    const isSound = checks.length > 0 ? fn.let(checks.reduce((a, b) => a.and(b))) : undefined;
    return { sums, due: fn.let(pair.get(FIELD.time).add(wait)), truths, isSound };
  }

  /** One event in each lane, and the draws for the next. Gives a mask of the waits that are settled. */
  private event(sums: readonly Vec[], time: Vec): Vec {
    const { fn, pair } = this;
    // V8 would load a constant anew for each use.
    const [one, exponent] = [fn.let(vec(1)), fn.let(vecBits(ONE_AND_A_BIT))];
    const share = (bits: Vec): Vec => bits.shiftRight(12).or(exponent).sub(one);
    const pick = fn.let(share(pair.get(BITS)).mul(sums[sums.length - 1]));
    const isUpTo = sums.slice(0, -1).map((sum) => fn.let(pick.lt(sum)));
    this.trackInfected(time, () => this.ledger.enter(fn, pair, isUpTo, one));
    pair.set(FIELD.time, time);
    // The pick and the wait each have 52 bits of one output, and lead with different ones.
    const { bits, next } = xoshiro(
      fn,
      STREAM.map((word) => pair.get(word)),
    );
    for (const word of STREAM) pair.set(word, next[word]);
    pair.set(BITS, bits);
    const { draw, isSettled } = this.ziggurat.draw(fn, bits, share(bits.rotateLeft(32)));
    pair.set(WAIT, draw);
    return isSettled;
  }

  private trackInfected(time: Vec, change: () => void): void {
    const { fn, pair } = this;
    const { infected } = this.engine.system.chain;
    const total = (): Vec => fn.let(infected.map(this.value).reduce((a, b) => a.add(b)));
    if (infected.length > 0 && !this.endsWithInfection)
      pair.set(FIELD.lastIll, total().gt(0).choose(time, pair.get(FIELD.lastIll)));
    change();
    if (infected.length === 0) return;
    // A new peak is too much a matter of chance to branch on.
    const [now, peak] = [total(), pair.get(FIELD.peak)];
    pair.set(FIELD.peakTime, now.gt(peak).choose(time, pair.get(FIELD.peakTime)));
    pair.set(FIELD.peak, now.atLeast(peak));
  }

  private writeBack(): void {
    const { pair } = this;
    const time = pair.get(FIELD.time);
    if (this.endsWithInfection)
      pair.store(FIELD.lastIll, time.gt(pair.load(FIELD.time)).choose(time, pair.load(FIELD.lastIll)));
    this.ledger.close(this.fn, pair);
    pair.writeBack();
  }

  private settleWaits(): void {
    const [first, second] = this.pair.runs;
    this.ziggurat.settle(this.fn, first);
    this.fn.when(first.xor(second), () => this.ziggurat.settle(this.fn, second));
  }
}

/**
 * Adds a function of (run, run, until), which takes both runs on until one of them has to pause. It leaves in each the
 * time at which to go on, or NaN where a rate is not valid or a condition has changed.
 */
export function addDirectMethod(engine: EngineBuilder): number {
  const ziggurat = new Ziggurat(engine.module, BITS, WAIT);
  return engine.module.func({ params: 2, numbers: 1 }, (fn): undefined => {
    new DirectMethod(fn, engine, ziggurat).write();
  });
}
