import { logOf } from "../random/samplers.js";
import { uniform } from "../random/xoshiro.js";
import { at, type FunctionBuilder } from "../wasm/function.js";
import { Lists } from "../wasm/lists.js";
import { type I32, i32 } from "../wasm/scalars.js";
import { BracketLayout, Brackets, isValidRate, MISSES } from "./brackets.js";
import { type Engine, EngineBuilder } from "./engine.js";
import { Formulas } from "./formulas.js";
import { AFRESH, FIELD, field, type System } from "./system.js";

/** Bounds this many times above the true rate are worth mending. */
const LOOSEST = 8;

/**
 * The rejection method of Thanh, Priami and Zunino (2014), with time as one more value that has a range. Candidates
 * come at the rates' upper bounds, and are accepted in proportion to the true rate, so paths are exact. An event costs
 * what it touches, and most touch no bound at all.
 */
class Network {
  private readonly layout: BracketLayout;
  private readonly engine: EngineBuilder;
  private readonly formulas: Formulas;
  private readonly brackets: Brackets;
  /** For each field, the formulas that read it. */
  private readonly readers: number[][];

  constructor(private readonly system: System) {
    this.layout = new BracketLayout(system);
    this.engine = new EngineBuilder(system, this.layout.fields);
    this.formulas = new Formulas(this.engine);
    this.brackets = new Brackets(this.engine, this.formulas, this.layout);
    this.readers = Array.from({ length: system.moving }, () => []);
    for (const [formula, inputs] of this.formulas.inputs.entries())
      for (const index of inputs) this.readers[index].push(formula);
  }

  compile(capacity: number): Engine {
    const { engine, brackets } = this;
    const [rebuild, fire] = [this.addRebuild(), this.addFire()];
    const advanceRun = engine.module.func({ params: 1, numbers: 2 }, (fn): undefined => {
      const [[run], [until]] = [fn.params, fn.numbers];
      const due = fn.let(fn.loadF64(field(run, FIELD.due)));
      fn.storeI32(brackets.halting, 0);
      fn.loop((paused) => {
        fn.breakIf(due.le(until).not().or(engine.spend(fn, 1)), paused);
        fn.when(
          due.eq(AFRESH),
          () => fn.call(rebuild, [run]),
          () => {
            fn.storeF64(field(run, FIELD.time), due);
            fn.storeI32(brackets.stale, due.ge(brackets.windowEnd(fn, run)));
            fn.when(fn.loadI32(brackets.stale).not(), () => this.tryCandidate(fn, run, fire));
            fn.when(fn.loadI32(brackets.stale), () => fn.call(brackets.renew, [run]));
          },
        );
        const total = fn.let(brackets.upper(fn, run, 1).abs());
        fn.when(fn.loadI32(brackets.halting).or(isValidRate(total).not()), () => {
          engine.halt(fn, run);
          fn.return();
        });
        const wait = logOf(fn, uniform(fn, run)).div(total);
        fn.set(due, fn.loadF64(field(run, FIELD.time)).sub(wait).min(brackets.windowEnd(fn, run)));
      });
      fn.storeF64(field(run, FIELD.due), due);
    });
    return engine.finishRunByRun(capacity, advanceRun);
  }

  private tryCandidate(fn: FunctionBuilder, run: I32, fire: number): void {
    const { brackets, layout } = this;
    const node = fn.let(i32(1));
    const pick = fn.let(uniform(fn, run).mul(brackets.upper(fn, run, 1)));
    for (let level = 1; level < layout.leaves; level *= 2) {
      const left = fn.let(brackets.upper(fn, run, node.mul(2)));
      // Rounding must not lead into an empty branch.
      const right = fn.let(pick.ge(left).and(brackets.upper(fn, run, node.mul(2).add(1)).gt(0)));
      fn.set(pick, pick.sub(left.mul(right.toNumber())));
      fn.set(node, node.mul(2).add(right));
    }
    const flow = fn.let(node.sub(layout.leaves));
    const upper = fn.let(brackets.upper(fn, run, node));
    const height = fn.let(uniform(fn, run).mul(upper));
    const rate = fn.let(brackets.lower(fn, run, flow));
    fn.when(height.ge(rate), () => fn.set(rate, fn.ask(brackets.value, [run, flow])));
    const miss = (): void => {
      fn.when(isValidRate(rate).not(), () => fn.storeI32(brackets.halting, 1));
      fn.when(rate.mul(LOOSEST).lt(upper), () => fn.call(brackets.rebound, [run, flow, i32(1)]));
      if (!brackets.usesTime) return;
      fn.addTo(field(run, MISSES), 1);
      fn.when(fn.loadF64(field(run, MISSES)).gt(2 * brackets.patience), () => fn.storeI32(brackets.stale, 1));
    };
    fn.when(height.lt(rate), () => fn.call(fire, [run, flow]), miss);
  }

  /** The place in a record of a shared sum's value, in bytes. */
  private placeOfShared(formula: I32): I32 {
    return formula.add(this.system.moving - this.formulas.firstCondition).mul(8);
  }

  /** The shared sums and conditions that have to be looked at after a change in these fields, in order. */
  private followers(fields: number[], followersOf: number[][]): number[] {
    const { system, formulas } = this;
    const found = new Set(fields.flatMap((index) => followersOf[index]));
    for (const formula of found) {
      if (formula >= formulas.firstCondition) continue;
      for (const next of followersOf[formula + system.moving - formulas.firstCondition]) found.add(next);
    }
    return [...found].sort((a, b) => a - b);
  }

  /** (run, flow): the flow happens once. Values change first and bounds after, so no bound sees half an event. */
  private addFire(): number {
    const { system, engine, formulas, brackets, layout } = this;
    const { module } = engine;
    const changed = system.changes.map((net) => [...net].map(([name, by]) => [system.fieldOf(name) as number, by]));
    const changes = new Lists(
      module,
      changed.map((list) => list.flatMap(([index, by]) => [8 * index, by])),
      2,
    );
    const followersOf = this.readers.map((list) => list.filter((formula) => formula >= formulas.firstShared));
    const followers = changed.map((list) =>
      this.followers(
        list.map(([index]) => index),
        followersOf,
      ),
    );
    const sums = new Lists(
      module,
      followers.map((list) => list.filter((formula) => formula < formulas.firstCondition)),
    );
    const conditions = new Lists(
      module,
      followers.map((list) => list.filter((formula) => formula >= formulas.firstCondition)),
    );
    const rates = new Lists(
      module,
      this.readers.map((list) => list.filter((formula) => formula < formulas.firstShared)),
    );
    const infectedChanges = module.table(system.infectedChanges);
    return module.func({ params: 2 }, (fn): undefined => {
      const [run, flow] = fn.params;
      const eachChanged = (body: (place: I32) => void): void => {
        changes.each(fn, flow, body);
        sums.each(fn, flow, (formula) => body(fn.let(this.placeOfShared(formula))));
      };
      changes.each(fn, flow, (place, by) => fn.addTo(at(run.add(place)), by.toNumber()));
      fn.addTo(field(run.add(flow.mul(8)), system.counts), 1);
      engine.trackInfected(fn, run, fn.loadI32(at(flow.mul(4), infectedChanges)).toNumber());
      sums.each(fn, flow, (formula) =>
        fn.storeF64(at(run.add(this.placeOfShared(formula))), fn.ask(brackets.value, [run, formula])),
      );
      eachChanged((place) => {
        const [value, low, high] = [0, layout.ranges.low, layout.ranges.high].map((end) =>
          fn.loadF64(at(run.add(place), end)),
        );
        fn.when(value.ge(low).and(value.le(high)).not(), () => {
          fn.call(brackets.recentre, [run, place]);
          rates.each(fn, place.shiftRight(3), (reader) => fn.call(brackets.rebound, [run, reader, i32(0)]));
        });
      });
      conditions.each(fn, flow, (condition) => fn.call(brackets.watch, [run, condition]));
    });
  }

  /** (run): everything that follows from the counts, after a start or an intervention. */
  private addRebuild(): number {
    const { system, engine, formulas, brackets } = this;
    return engine.module.func({ params: 1 }, (fn): undefined => {
      const [run] = fn.params;
      fn.count(formulas.firstShared, formulas.firstCondition, 1, (formula) =>
        fn.storeF64(at(run.add(this.placeOfShared(formula))), fn.ask(brackets.value, [run, formula])),
      );
      fn.count(8 * system.people, 8 * system.moving, 8, (place) => fn.call(brackets.recentre, [run, place]));
      fn.call(brackets.renew, [run]);
      fn.count(0, formulas.firstShared, 1, (flow) => fn.call(brackets.rebound, [run, flow, i32(0)]));
      fn.count(formulas.firstCondition, formulas.exprs.length, 1, (condition) =>
        fn.call(brackets.watch, [run, condition]),
      );
    });
  }
}

/** For any model: large ones, and those whose rates or conditions use time. */
export function compileNetwork(system: System, capacity: number): Engine {
  return new Network(system).compile(capacity);
}
