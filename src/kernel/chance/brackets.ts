import { at, type FunctionBuilder } from "../wasm/function.js";
import { Lists } from "../wasm/lists.js";
import { type F64, f64, type I32, i32 } from "../wasm/scalars.js";
import type { EngineBuilder } from "./engine.js";
import type { Formulas, Ranges } from "./formulas.js";
import { FIELD, field, type System } from "./system.js";

/** A value's range reaches this share to either side of it, and a count's at least so many people. */
const REACH = 0.1;
const LEAST_REACH = 2;

/** The length of the latest window of time. */
const WIDTH = FIELD.spare;
/** Candidates turned down in this window. */
export const MISSES = FIELD.spare + 1;

export function isValidRate(rate: F64): I32 {
  return rate.ge(0).and(rate.lt(Number.POSITIVE_INFINITY));
}

/** After the system's fields: the ends of the ranges, each rate's lower bound, and a sum tree of the upper ones. */
export class BracketLayout {
  readonly ranges: Ranges;
  readonly lower: number;
  readonly tree: number;
  readonly leaves: number;
  readonly fields: number;

  constructor({ size, moving, rates }: System) {
    this.ranges = { low: 8 * size, high: 8 * (size + moving) };
    this.lower = 8 * (size + 2 * moving);
    this.tree = this.lower + 8 * rates.length;
    this.leaves = 2 ** Math.ceil(Math.log2(Math.max(1, rates.length)));
    this.fields = 2 * moving + rates.length + 2 * this.leaves;
  }
}

/**
 * Bounds on every rate, which hold while each value stays in a range and time in a window. Windows are fitted to the
 * rates alone, so neither the output times nor the end of the run shape a path.
 */
export class Brackets {
  /** Addresses of integers: the run must be halted; its window must be renewed. */
  readonly halting: number;
  readonly stale: number;
  /** How many wasted candidates cost as much as a new window. */
  readonly patience: number;
  readonly usesTime: boolean;
  /** Functions: (run, formula) → value; (run, flow, tight); (run, place); (run, condition); (run). */
  readonly value: number;
  readonly rebound: number;
  readonly recentre: number;
  readonly watch: number;
  readonly renew: number;
  private readonly bounds: number;
  private readonly lowerBound: number;

  constructor(
    private readonly engine: EngineBuilder,
    private readonly formulas: Formulas,
    private readonly layout: BracketLayout,
  ) {
    const { module } = engine;
    [this.halting, this.stale, this.lowerBound] = [module.reserve(4), module.reserve(4), module.reserve(8)];
    const timed = formulas.inputs.flatMap((inputs, formula) => (inputs.includes(FIELD.time) ? [formula] : []));
    this.usesTime = timed.length > 0;
    this.patience = 8 + 2 * timed.length;
    this.value = formulas.addValue();
    this.bounds = formulas.addBounds(layout.ranges, this.lowerBound);
    this.rebound = this.addRebound();
    this.recentre = this.addRecentre();
    this.watch = this.addWatch();
    this.renew = this.addRenew(timed);
  }

  windowEnd(fn: FunctionBuilder, run: I32): F64 {
    return fn.loadF64(at(run, this.layout.ranges.high + 8 * FIELD.time));
  }

  upper(fn: FunctionBuilder, run: I32, node: I32 | number): F64 {
    return fn.loadF64(at(run.add(i32(node).mul(8)), this.layout.tree));
  }

  lower(fn: FunctionBuilder, run: I32, flow: I32): F64 {
    return fn.loadF64(at(run.add(flow.mul(8)), this.layout.lower));
  }

  setRange(fn: FunctionBuilder, place: I32, low: F64, high: F64): void {
    fn.storeF64(at(place, this.layout.ranges.low), low);
    fn.storeF64(at(place, this.layout.ranges.high), high);
  }

  /** A window cannot be cut finer than the clock can show. */
  private isInstant(fn: FunctionBuilder, run: I32): I32 {
    const time = fn.loadF64(field(run, FIELD.time));
    return this.windowEnd(fn, run)
      .sub(time)
      .le(
        time
          .abs()
          .mul(2 ** -49)
          .add(1e-30),
      );
  }

  /** Bounds one rate. With `tight`, or if the bounds are of no use, the ranges of its values shrink to points. */
  private addRebound(): number {
    const { engine, formulas, layout } = this;
    const state = formulas.inputs.slice(0, formulas.firstShared).map((list) => list.filter((i) => i !== FIELD.time));
    const inputs = new Lists(
      engine.module,
      state.map((list) => list.map((index) => 8 * index)),
    );
    const timed = engine.module.table(state.map((list, flow) => formulas.inputs[flow].length - list.length));
    return engine.module.func({ params: 3 }, (fn): undefined => {
      const [run, flow, tight] = fn.params;
      const [high, low] = [fn.ask(this.bounds, [run, flow]), fn.let(fn.loadF64(this.lowerBound))];
      const useless = low.ge(0).and(high.lt(Number.POSITIVE_INFINITY)).not();
      fn.when(tight.or(useless), () => {
        inputs.each(fn, flow, (place) => {
          const value = fn.loadF64(at(run.add(place)));
          this.setRange(fn, run.add(place), value, value);
        });
        const rate = fn.ask(this.value, [run, flow]);
        fn.when(isValidRate(rate).not(), () => fn.storeI32(this.halting, 1));
        const overWindow = (): void => {
          fn.set(high, fn.ask(this.bounds, [run, flow]));
          fn.set(low, fn.loadF64(this.lowerBound));
          fn.when(useless, () => fn.storeI32(this.stale, 1));
        };
        fn.when(fn.loadI32(at(flow.mul(4), timed)).and(this.isInstant(fn, run).not()), overWindow, () => {
          fn.set(high, rate);
          fn.set(low, rate);
        });
      });
      fn.storeF64(at(run.add(flow.mul(8)), layout.lower), low);
      const node = fn.let(flow.add(layout.leaves));
      // Sums are made afresh from their two parts, so rounding never builds up.
      fn.loop((done) => {
        fn.storeF64(at(run.add(node.mul(8)), layout.tree), high);
        fn.breakIf(node.eq(1), done);
        fn.set(high, high.add(this.upper(fn, run, node.xor(1))));
        fn.set(node, node.shiftRight(1));
      });
    });
  }

  /** Puts a new range around the value so many bytes into the record. Zero stands alone, since it stops flows. */
  private addRecentre(): number {
    const { module, system } = this.engine;
    return module.func({ params: 2 }, (fn): undefined => {
      const place = fn.let(fn.params[0].add(fn.params[1]));
      const value = fn.let(fn.loadF64(at(place)));
      const reach = fn.let(value.abs().mul(REACH));
      const isCount = fn.params[1].lt(8 * (system.moving - system.shared.length));
      fn.when(
        isCount.and(value.gt(0)),
        () => {
          fn.set(reach, reach.floor().max(LEAST_REACH));
          this.setRange(fn, place, value.sub(reach).max(1), value.add(reach));
        },
        () => this.setRange(fn, place, value.sub(reach), value.add(reach)),
      );
    });
  }

  /** Looks at a condition over the window. It halts the run if it has changed, and spoils the window if it may. */
  private addWatch(): number {
    const { engine, formulas } = this;
    return engine.module.func({ params: 2 }, (fn): undefined => {
      const [run, formula] = fn.params;
      const holds = fn.let(fn.ask(this.bounds, [run, formula]).ne(0));
      const slot = fn.let(run.add(formula.sub(formulas.firstCondition).mul(8)));
      const truth = fn.loadF64(field(slot, engine.system.truths));
      fn.when(holds.xor(fn.loadF64(this.lowerBound).ne(0)), () => {
        fn.when(this.isInstant(fn, run).not(), () => {
          fn.storeI32(this.stale, 1);
          fn.return();
        });
        fn.storeF64(field(run, FIELD.time), this.windowEnd(fn, run));
        fn.set(holds, fn.ask(this.value, [run, formula]).ne(0));
      });
      fn.storeF64(field(slot, engine.system.seen), holds.toNumber());
      fn.when(holds.toNumber().ne(truth), () => fn.storeI32(this.halting, 1));
    });
  }

  /** Opens the longest window, by halving, in which few candidates will be wasted and no condition can change. */
  private addRenew(timed: number[]): number {
    const { engine, formulas, layout } = this;
    const isFlow = (formula: number): boolean => formula < formulas.firstShared;
    const lists = new Lists(engine.module, [timed.filter(isFlow), timed.filter((formula) => !isFlow(formula))]);
    return engine.module.func({ params: 1 }, (fn): undefined => {
      const [run] = fn.params;
      const time = fn.let(fn.loadF64(field(run, FIELD.time)));
      const width = fn.let(fn.loadF64(field(run, WIDTH)));
      fn.set(
        width,
        timed.length > 0 ? width.gt(0).choose(width.max(time.abs().mul(2 ** -50)), 1) : f64(Number.POSITIVE_INFINITY),
      );
      const waste = fn.let(f64(0));
      fn.loop((fitted) => {
        this.setRange(fn, run.add(8 * FIELD.time), time, time.add(width));
        fn.storeI32(this.stale, 0);
        lists.each(fn, i32(1), (condition) => fn.call(this.watch, [run, condition]));
        const undecided = fn.let(fn.loadI32(this.stale));
        fn.set(waste, f64(0));
        lists.each(fn, i32(0), (flow) => {
          fn.call(this.rebound, [run, flow, i32(0)]);
          const low = fn.let(this.lower(fn, run, flow));
          const gap = this.upper(fn, run, flow.add(layout.leaves)).sub(low);
          // A rate that may be negative is followed closely, so that it is caught if it is.
          fn.set(waste, waste.add(gap.div(this.patience).sub(low.min(0).mul(1e6)).mul(width)));
        });
        fn.breakIf(waste.le(1).and(undecided.not()).or(this.isInstant(fn, run)).or(fn.loadI32(this.halting)), fitted);
        fn.set(width, width.mul(0.5));
      });
      fn.storeF64(field(run, WIDTH), waste.lt(0.25).choose(width.mul(2), width));
      fn.storeF64(field(run, MISSES), 0);
      fn.storeI32(this.stale, 0);
    });
  }
}
