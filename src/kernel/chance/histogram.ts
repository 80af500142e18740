import { at, type FunctionBuilder } from "../wasm/function.js";
import { type Instance, ModuleBuilder } from "../wasm/module.js";
import { type F64, f64, type I32, i32 } from "../wasm/scalars.js";

/** The most bins that one value's histogram has. */
export const MOST_BINS = 4096;
const MOST_VALUES = 65_535;

/** Places in `found`. The sum is of each value less the first; `fractions` is 0 where all are whole. */
export const FOUND = { low: 0, high: 1, sum: 2, fractions: 3, squares: 4, atLow: 5 } as const;

/**
 * The loops over one value of many runs, which take half as long here as in JavaScript. The first argument of each
 * is a count. An entry is a bin and its count, in 16 bits each.
 */
export interface HistogramKernel {
  values: Float64Array;
  found: Float64Array;
  entries: Uint16Array;
  /** Finds the first four of `FOUND`. */
  survey(values: number): void;
  /** Writes entries in order, and gives how many. For whole numbers that lie close together. */
  countAll(values: number, span: number, low: number): number;
  /** Writes entries as their bins are first met, and gives how many. */
  countUsed(values: number, scale: number, firstBin: number): number;
  /** Find the last two of `FOUND`: from the values, or from the entries where each bin is one value. */
  spreadOfValues(values: number, mean: number, low: number): void;
  spreadOfEntries(entries: number, lowLessMean: number): void;
}

class HistogramWriter {
  readonly module = new ModuleBuilder(2);
  readonly values = this.module.reserve(8 * MOST_VALUES);
  readonly found = this.module.reserve(8 * Object.keys(FOUND).length);
  /** With room for one that is written and not kept. */
  readonly entries = this.module.reserve(4 * MOST_BINS + 4);
  private readonly counts = this.module.reserve(4 * MOST_BINS);

  constructor() {
    const { module } = this;
    module.func({ name: "survey", params: 1 }, (fn) => this.survey(fn));
    module.func({ name: "countAll", params: 2, numbers: 1 }, (fn) => this.countAll(fn));
    module.func({ name: "countUsed", params: 1, numbers: 2 }, (fn) => this.countUsed(fn));
    module.func({ name: "spreadOfValues", params: 1, numbers: 2 }, (fn) => this.spreadOfValues(fn));
    module.func({ name: "spreadOfEntries", params: 1, numbers: 1 }, (fn) => this.spreadOfEntries(fn));
  }

  private eachValue(fn: FunctionBuilder, body: (value: F64) => void): void {
    fn.count(0, fn.params[0].mul(8), 8, (place) => body(fn.let(fn.loadF64(at(place, this.values)))));
  }

  private report(fn: FunctionBuilder, results: Partial<Record<keyof typeof FOUND, F64>>): undefined {
    for (const [name, value] of Object.entries(results))
      fn.storeF64(this.found + 8 * FOUND[name as keyof typeof FOUND], value);
  }

  /** Adds one to the count at this offset, and gives what it was. */
  private raise(fn: FunctionBuilder, offset: I32): I32 {
    const before = fn.let(fn.loadI32(at(offset, this.counts)));
    fn.storeI32(at(offset, this.counts), before.add(1));
    return before;
  }

  /** Moves the count at this offset into an entry, and gives it. */
  private enter(fn: FunctionBuilder, entry: I32, offset: I32): I32 {
    const count = fn.let(fn.loadI32(at(offset, this.counts)));
    fn.storeI32(at(offset, this.counts), 0);
    fn.storeI32(at(entry, this.entries), count.mul(1 << 16).or(offset.shiftRight(2)));
    return count;
  }

  private survey(fn: FunctionBuilder): undefined {
    const [first, low, high] = [0, 1, 2].map(() => fn.let(fn.loadF64(this.values)));
    const [sum, fractions] = [fn.let(f64(0)), fn.let(f64(0))];
    this.eachValue(fn, (value) => {
      fn.set(low, low.min(value));
      fn.set(high, high.max(value));
      fn.set(sum, sum.add(value.sub(first)));
      fn.set(fractions, fractions.add(value.sub(value.floor())));
    });
    return this.report(fn, { low, high, sum, fractions });
  }

  private countAll(fn: FunctionBuilder): I32 {
    const [[, span], [low]] = [fn.params, fn.numbers];
    this.eachValue(fn, (value) => this.raise(fn, fn.let(offsetOf(value.sub(low)))));
    const entry = fn.let(i32(0));
    fn.count(0, span.add(1).mul(4), 4, (offset) =>
      fn.set(entry, entry.add(this.enter(fn, entry, offset).gt(0).mul(4))),
    );
    return entry.shiftRight(2);
  }

  private countUsed(fn: FunctionBuilder): I32 {
    const [scale, firstBin] = fn.numbers;
    const end = fn.let(i32(0));
    this.eachValue(fn, (value) => {
      const offset = fn.let(offsetOf(value.mul(scale).floor().sub(firstBin)));
      fn.storeI32(at(end, this.entries), offset);
      fn.set(end, end.add(this.raise(fn, offset).not().mul(4)));
    });
    fn.count(0, end, 4, (entry) => this.enter(fn, entry, fn.let(fn.loadI32(at(entry, this.entries)))));
    return end.shiftRight(2);
  }

  private spreadOfValues(fn: FunctionBuilder): undefined {
    const [mean, low] = fn.numbers;
    const [squares, atLow] = [fn.let(f64(0)), fn.let(i32(0))];
    this.eachValue(fn, (value) => {
      const gap = fn.let(value.sub(mean));
      fn.set(squares, squares.add(gap.mul(gap)));
      fn.set(atLow, atLow.add(value.eq(low)));
    });
    return this.report(fn, { squares, atLow: atLow.toNumber() });
  }

  private spreadOfEntries(fn: FunctionBuilder): undefined {
    const [squares, atLow] = [fn.let(f64(0)), fn.let(i32(0))];
    fn.count(0, fn.params[0].mul(4), 4, (place) => {
      const entry = fn.let(fn.loadI32(at(place, this.entries)));
      const [bin, count] = [fn.let(entry.and(0xffff)), fn.let(entry.shiftRight(16))];
      const gap = fn.let(fn.numbers[0].add(bin.toNumber()));
      fn.set(squares, squares.add(gap.mul(gap).mul(count.toNumber())));
      fn.set(atLow, atLow.add(bin.not().mul(count)));
    });
    return this.report(fn, { squares, atLow: atLow.toNumber() });
  }
}

function offsetOf(bin: F64): I32 {
  return bin
    .toIndex()
    .and(MOST_BINS - 1)
    .mul(4);
}

let compiled: HistogramKernel | undefined;

/** One for the thread: nothing in it lasts from one column to the next. */
export function histogramKernel(): HistogramKernel {
  if (compiled) return compiled;
  const { module, values, found, entries } = new HistogramWriter();
  const { functions, numbers } = module.instantiate();
  compiled = {
    ...(functions as Instance["functions"] & Omit<HistogramKernel, "values" | "found" | "entries">),
    values: new Float64Array(numbers.buffer, values, MOST_VALUES),
    found: new Float64Array(numbers.buffer, found, Object.keys(FOUND).length),
    entries: new Uint16Array(numbers.buffer, entries, 2 * MOST_BINS),
  };
  return compiled;
}
