import { namesIn } from "../../expression/tree.js";
import { lowerInline } from "../lower.js";
import { logOf } from "../random/samplers.js";
import { nextBits, ONE_AND_A_BIT, STREAM_WORDS, uniform, xoshiro } from "../random/xoshiro.js";
import { addZiggurat } from "../random/ziggurat.js";
import { type Address, at, type FunctionBuilder } from "../wasm/function.js";
import { type F64, type I32, i32, i64 } from "../wasm/scalars.js";
import { splat, type Vec, vec, vecBits } from "../wasm/vector.js";
import { type Engine, EngineBuilder, UNFINISHED } from "./engine.js";
import { AFRESH, FIELD, field, type System } from "./system.js";

const LANES = 4;
/** Groups of lanes take turns, so that the processor always has work that waits on nothing. */
const GROUPS = 3;

/** Only a rate that is as good as infinite gives a shorter one. */
const SHORTEST_WAIT = 1e-290;

/** The draws for a run's next event stay in its record, so that where it is paused changes nothing. */
const WAIT = FIELD.spare;
/** The bits from which the flow is picked. */
const BITS = FIELD.spare + 1;

/** Gillespie's direct method, with a run in each lane. A group's cells are laid out like a record's fields. */
class Lanes {
  private readonly engine: EngineBuilder;
  /** Cells past the record's: a mask of the lanes in use, and of those to give up; each lane's record. */
  private readonly busy: number;
  private readonly stopped: number;
  private readonly owner: number;
  /** An integer: how many of the group's lanes are in use. */
  private readonly live: number;
  private readonly groupBytes: number;
  /** Addresses of integers: the next record to take up, the end of the records, and the lanes in use. */
  private readonly queue: number;
  /** The names that the loop reads. Other compartments are brought up to date from the counts, when a run leaves. */
  private readonly watched: Set<string>;
  /** Nothing happens without the infected, so the last of them goes at a run's last event. */
  private readonly endsWithInfection: boolean;
  /** Flows that the loop need not count, each with a watched compartment that shows its count once those before it are known. */
  private readonly inferred = new Map<number, string>();
  private readonly exponential: ReturnType<typeof addZiggurat>;

  constructor(private readonly system: System) {
    this.engine = new EngineBuilder(system, LANES, 0);
    [this.busy, this.stopped, this.owner, this.live] = [0, 1, 2, 3].map((i) => system.infected + i);
    this.groupBytes = (this.live + 1) * 8 * LANES;
    this.queue = this.engine.module.reserve(12);
    this.exponential = addZiggurat(this.engine.module, BITS, WAIT);
    const sources = system.chain.flows.flatMap(({ from }) => from.map(({ compartment }) => compartment));
    this.watched = new Set([...namesIn([...system.rates, ...system.conditions]), ...sources, ...system.chain.infected]);
    const infected = new Set(system.chain.infected);
    this.endsWithInfection = system.rates.every(
      (rate, i) => system.isMassAction[i] && [...namesIn([rate])].some((name) => infected.has(name)),
    );
    this.chooseInferred();
  }

  /** A flow may be inferred from a compartment that no later inferred flow changes. */
  private chooseInferred(): void {
    const used = new Set<string>();
    for (const [flow, changes] of this.system.changes.entries()) {
      const names = [...changes.keys()];
      const witness = names.find((name) => this.watched.has(name));
      if (witness === undefined || names.some((name) => used.has(name))) continue;
      this.inferred.set(flow, witness);
      used.add(witness);
    }
  }

  compile(capacity: number): Engine {
    const { engine, queue, groupBytes } = this;
    const first = engine.module.reserve(GROUPS * groupBytes);
    const exchange = this.addExchange();
    return engine.finish(capacity, (fn) => {
      const [until] = fn.numbers;
      const eachGroup = (body: (group: I32) => void): void =>
        fn.count(first, first + GROUPS * groupBytes, groupBytes, body);
      const exchangeAll = (): void =>
        eachGroup((group) => {
          fn.store(this.cell(group, this.stopped), 1);
          fn.store(this.cell(group, FIELD.due), fn.load(this.cell(group, FIELD.time)));
          fn.call(exchange, [group, until]);
        });
      fn.storeI32(queue, fn.params[0]);
      fn.storeI32(queue + 4, fn.params[1]);
      exchangeAll();
      fn.repeat(() => {
        eachGroup((group) =>
          fn.when(fn.loadI32(this.cell(group, this.live)), () => this.event(fn, group, until, exchange)),
        );
        return engine
          .spend(fn, GROUPS)
          .not()
          .and(fn.loadI32(queue + 8).gt(0));
      });
      fn.when(fn.loadI32(queue + 8), () => {
        fn.storeI32(queue + 4, 0);
        exchangeAll();
        engine.tell(fn, UNFINISHED);
      });
    });
  }

  private cell(group: I32, index: number): Address {
    return at(group, 8 * LANES * index);
  }

  /** One event in every lane; or, if some lane cannot have one, an exchange of runs. */
  private event(fn: FunctionBuilder, group: I32, until: F64, exchange: number): void {
    const { system, engine } = this;
    const load = (index: number): Vec => fn.load(this.cell(group, index));
    const store = (index: number, value: Vec): void => fn.store(this.cell(group, index), value);
    const loaded = new Map<string, Vec>();
    const value = (name: string): Vec => {
      const index = system.fieldOf(name);
      if (!loaded.has(name))
        loaded.set(name, fn.let(index === undefined ? fn.loadSplat(engine.constantAddress(name)) : load(index)));
      return loaded.get(name) as Vec;
    };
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
    const wait = fn.let(load(WAIT).div(doubtful.length === rates.length ? total.abs() : total));
    const due = fn.let(load(FIELD.time).add(wait));
    const isBounded = wait.gt(fn.let(vec(SHORTEST_WAIT)));
    const valid = doubtful.length > 0 ? isBounded.and(doubtful.reduce((a, b) => a.atMost(b)).ge(0)) : isBounded;
    const sound = fn.let(truths.reduce((all, truth, i) => all.and(truth.eq(load(system.truths + i))), valid));
    const stopped = fn.let(load(this.busy).andNot(sound.and(due.le(splat(until)))));
    const giveUp = (): void => {
      store(this.stopped, stopped.and(1));
      store(FIELD.due, sound.choose(due, Number.NaN));
      for (const [i, truth] of truths.entries()) store(system.seen + i, truth);
      fn.call(exchange, [group, until]);
    };
    fn.when(stopped.any(), giveUp, () => {
      // V8 would load a constant anew for each use.
      const [one, exponent] = [fn.let(vec(1)), fn.let(vecBits(ONE_AND_A_BIT))];
      const share = (bits: Vec): Vec => bits.shiftRight(12).or(exponent).sub(one);
      const pick = fn.let(share(load(BITS)).mul(total));
      // The pick and the wait each have 52 bits of one output, and lead with different ones.
      const { bits, next } = xoshiro(
        fn,
        Array.from({ length: STREAM_WORDS }, (_, i) => load(i)),
      );
      for (const [i, word] of next.entries()) store(i, word);
      store(BITS, bits);
      const upTo = sums.map((sum) => (sum === total ? one : fn.let(pick.lt(sum).and(one))));
      const happened = upTo.map((chosen, i) => (i === 0 ? chosen : fn.let(chosen.sub(upTo[i - 1]))));
      for (const [i, once] of happened.entries())
        if (!this.inferred.has(i)) store(system.counts + i, load(system.counts + i).add(once));
      const after = this.move(fn, happened, value);
      for (const [name, people] of after) store(system.fieldOf(name) as number, people);
      store(FIELD.time, due);
      this.trackInfected(fn, group, due, value, (name) => after.get(name) ?? value(name));
      this.exponential(fn, group, share(bits.rotateLeft(32)));
    });
  }

  private move(fn: FunctionBuilder, happened: Vec[], before: (name: string) => Vec): Map<string, Vec> {
    const after = new Map<string, Vec>();
    for (const [flow, changes] of this.system.changes.entries()) {
      for (const [name, by] of changes) {
        if (!this.watched.has(name)) continue;
        const moved = Math.abs(by) === 1 ? happened[flow] : happened[flow].mul(Math.abs(by));
        after.set(name, fn.let((after.get(name) ?? before(name))[by > 0 ? "add" : "sub"](moved)));
      }
    }
    return after;
  }

  private trackInfected(fn: FunctionBuilder, group: I32, time: Vec, ...states: ((name: string) => Vec)[]): void {
    const { infected } = this.system.chain;
    if (infected.length === 0) return;
    const [before, after] = states.map((state) => fn.let(infected.map(state).reduce((a, b) => a.add(b))));
    const [peak, peakTime, lastIll] = [FIELD.peak, FIELD.peakTime, FIELD.lastIll].map((i) => this.cell(group, i));
    // A new peak is too much a matter of chance to branch on.
    const highest = fn.let(fn.load(peak));
    fn.store(peakTime, after.gt(highest).choose(time, fn.load(peakTime)));
    fn.store(peak, after.atLeast(highest));
    if (this.endsWithInfection) return;
    fn.when(after.eq(fn.let(vec(0))).any(), () => fn.store(lastIll, before.gt(0).choose(time, fn.load(lastIll))));
  }

  private putBack(fn: FunctionBuilder, lane: I32, run: I32): void {
    const { system } = this;
    const gain = (index: number): F64 => fn.loadF64(this.cell(lane, index)).sub(fn.loadF64(field(run, index)));
    for (const [flow, witness] of this.inferred) {
      const unexplained = system.changes.reduce(
        (rest, changes, other) =>
          other !== flow && changes.has(witness)
            ? rest.sub(gain(system.counts + other).mul(changes.get(witness) as number))
            : rest,
        gain(system.fieldOf(witness) as number),
      );
      const by = system.changes[flow].get(witness) as number;
      fn.addTo(this.cell(lane, system.counts + flow), Math.abs(by) === 1 ? unexplained.mul(by) : unexplained.div(by));
    }
    for (const [flow, changes] of system.changes.entries()) {
      for (const [name, by] of changes)
        if (!this.watched.has(name))
          fn.addTo(this.cell(lane, system.fieldOf(name) as number), gain(system.counts + flow).mul(by));
    }
    if (this.endsWithInfection)
      fn.when(gain(FIELD.time).gt(0), () =>
        fn.storeF64(this.cell(lane, FIELD.lastIll), fn.loadF64(this.cell(lane, FIELD.time))),
      );
    for (let i = 0; i < system.infected; i++) fn.storeI64(field(run, i), fn.loadI64(this.cell(lane, i)));
    const due = fn.let(fn.loadF64(field(run, FIELD.due)));
    fn.when(due.ne(due), () => this.engine.halt(fn, run));
  }

  /** (group, until): puts the stopped lanes back in their records, and fills them with runs that have something due. */
  private addExchange(): number {
    const { engine, queue, system } = this;
    return engine.module.func({ params: 1, numbers: 1 }, (fn): undefined => {
      const [[group], [until]] = [fn.params, fn.numbers];
      const countLane = (change: number): void => {
        for (const counter of [this.cell(group, this.live), queue + 8])
          fn.storeI32(counter, fn.loadI32(counter).add(change));
      };
      fn.count(group, group.add(8 * LANES), 8, (lane) =>
        fn.when(fn.loadF64(this.cell(lane, this.stopped)).gt(0), () => {
          const run = fn.let(fn.loadI32(this.cell(lane, this.owner)));
          fn.when(run, () => {
            this.putBack(fn, lane, run);
            countLane(-1);
          });
          fn.set(run, this.nextRun(fn, until));
          fn.storeI32(this.cell(lane, this.owner), run);
          fn.storeI64(this.cell(lane, this.busy), i64(0n));
          fn.when(run, () => {
            for (let i = 0; i < system.infected; i++) fn.storeI64(this.cell(lane, i), fn.loadI64(field(run, i)));
            fn.storeI64(this.cell(lane, this.busy), i64(-1n));
            countLane(1);
          });
        }),
      );
    });
  }

  /** The next record in which something is due, with its draws made; or 0. */
  private nextRun(fn: FunctionBuilder, until: F64): I32 {
    const { queue } = this;
    const [run, end] = [fn.let(fn.loadI32(queue)), fn.let(fn.loadI32(queue + 4))];
    const step = 8 * this.engine.stride;
    const found = fn.let(i32(0));
    fn.loop((done) => {
      fn.breakIf(run.lt(end).not(), done);
      fn.set(run, run.add(step));
      fn.when(fn.loadF64(field(run.sub(step), FIELD.due)).le(until), () => {
        fn.set(found, run.sub(step));
        fn.breakIf(found, done);
      });
    });
    fn.storeI32(queue, run);
    fn.when(found.gt(0).and(fn.loadF64(field(found, FIELD.due)).eq(AFRESH)), () => {
      fn.storeI64(field(found, BITS), nextBits(fn, found));
      fn.storeF64(field(found, WAIT), logOf(fn, uniform(fn, found)).neg());
    });
    return found;
  }
}

/** For small models whose rates and conditions do not use time. */
export function compileLanes(system: System, capacity: number): Engine {
  return new Lanes(system).compile(capacity);
}
