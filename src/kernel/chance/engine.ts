import { Slots } from "../../expression/evaluate.js";
import { addSeeding } from "../random/xoshiro.js";
import { at, type FunctionBuilder } from "../wasm/function.js";
import { type Instance, ModuleBuilder } from "../wasm/module.js";
import { type F64, type I32, i32 } from "../wasm/scalars.js";
import { FIELD, field, type System } from "./system.js";

/** V8 optimises, and an endless run can be noticed, only between calls. */
const WORK_A_CALL = 1 << 19;

/** What `advance` reports, as bits. */
export const HALTED = 1;
export const UNFINISHED = 2;

/**
 * A compiled method. It exports `seed`, and `advance(first, end, until, horizon)`, which takes the records between two
 * addresses through all that happens up to `until`. The next timed intervention is at `horizon`. A run is halted where
 * a condition changes or a rate is not valid. It also exports the loops of `addColumnLoops`.
 */
export interface Engine extends Instance {
  system: System;
  /** Indices into `numbers`: of the system's constants, in their order, and of the first record. */
  constants: number;
  records: number;
  /** Likewise, of room for one number a record. */
  column: number;
  /** Numbers in a record. The last few are the caller's own. */
  stride: number;
}

/** How many fields at the end of each record no engine touches. */
const CALLER_FIELDS = 3;

/**
 * Exports loops over one field of the records, from its address in the first up to an end. `gather` copies it to the
 * column, `clear` sets it to 0, and `addOn` adds it to the field so many bytes further.
 */
function addColumnLoops(module: ModuleBuilder, stride: number, column: number): void {
  const addLoop = (name: string, params: number, bodyOf: (fn: FunctionBuilder) => (place: I32) => void): number =>
    module.func({ name, params }, (fn): undefined => {
      fn.count(fn.params[0], fn.params[1], 8 * stride, bodyOf(fn));
    });
  addLoop("gather", 2, (fn) => {
    const into = fn.let(i32(column));
    return (place) => {
      fn.storeF64(at(into), fn.loadF64(at(place)));
      fn.set(into, into.add(8));
    };
  });
  addLoop("clear", 2, (fn) => (place) => fn.storeF64(at(place), 0));
  addLoop("addOn", 3, (fn) => (place) => fn.addTo(at(place.add(fn.params[2])), fn.loadF64(at(place))));
}

/** What the engines share while they are being written. */
export class EngineBuilder {
  readonly module: ModuleBuilder;
  readonly stride: number;
  /** Addresses of integers: the work left in this call, and what it will report. */
  readonly budget: number;
  readonly report: number;
  private readonly constants: number;
  private readonly constantSlots: Slots;

  constructor(
    readonly system: System,
    extraFields: number,
  ) {
    this.module = new ModuleBuilder(2);
    this.stride = system.size + extraFields + CALLER_FIELDS;
    this.budget = this.module.reserve(4);
    this.report = this.module.reserve(4);
    this.constantSlots = new Slots(system.constants.map(({ name }) => name));
    this.constants = this.module.reserve(8 * system.constants.length);
    addSeeding(this.module);
  }

  constantAddress(name: string): number {
    return this.constants + 8 * this.constantSlots.indexOf(name);
  }

  tell(fn: FunctionBuilder, news: number): void {
    fn.storeI32(this.report, fn.loadI32(this.report).or(news));
  }

  /** Takes from the budget, and gives whether it is used up. */
  spend(fn: FunctionBuilder, work: number): I32 {
    fn.storeI32(this.budget, fn.loadI32(this.budget).sub(work));
    return fn.loadI32(this.budget).lt(0);
  }

  halt(fn: FunctionBuilder, run: I32): void {
    fn.storeF64(field(run, FIELD.due), Number.NaN);
    this.tell(fn, HALTED);
  }

  /** Notes a change in the infected total at the run's present time. */
  trackInfected(fn: FunctionBuilder, run: I32, change: F64): void {
    const [total, time] = [field(run, this.system.infected), fn.loadF64(field(run, FIELD.time))];
    fn.when(fn.loadF64(total).gt(0), () => fn.storeF64(field(run, FIELD.lastIll), time));
    fn.addTo(total, change);
    fn.when(fn.loadF64(total).gt(fn.loadF64(field(run, FIELD.peak))), () => {
      fn.storeF64(field(run, FIELD.peak), fn.loadF64(total));
      fn.storeF64(field(run, FIELD.peakTime), time);
    });
  }

  /** Adds `advance`, and makes room for so many records. */
  finish(capacity: number, advance: (fn: FunctionBuilder) => void): Engine {
    const { module, system, stride } = this;
    module.func({ name: "advance", params: 2, numbers: 2 }, (fn) => {
      fn.storeI32(this.budget, WORK_A_CALL);
      fn.storeI32(this.report, 0);
      advance(fn);
      return fn.loadI32(this.report);
    });
    const column = module.reserve(8 * capacity);
    addColumnLoops(module, stride, column);
    const records = module.reserve(8 * stride * capacity) >>> 3;
    return { ...module.instantiate(), system, stride, records, column: column / 8, constants: this.constants / 8 };
  }

  /** For engines that take one run at a time, by a function of (run, until, horizon). */
  finishRunByRun(capacity: number, advanceRun: number): Engine {
    return this.finish(capacity, (fn) =>
      fn.count(fn.params[0], fn.params[1], 8 * this.stride, (run) => {
        fn.call(advanceRun, [run, ...fn.numbers]);
        fn.when(fn.loadI32(this.budget).lt(0), () => fn.return(fn.loadI32(this.report).or(UNFINISHED)));
      }),
    );
  }
}
