import { exp } from "../elementary.js";
import { at, type FunctionBuilder } from "../wasm/function.js";
import type { ModuleBuilder } from "../wasm/module.js";
import { type F64, f64, type I32, i32 } from "../wasm/scalars.js";
import { splat } from "../wasm/vector.js";
import { padeParts } from "./samplers.js";
import { uniform } from "./xoshiro.js";

/** A table has a row for each number of people below `ROWS`. A mean below `LARGEST_MEAN` never passes `VALUES`. */
const ROWS = 1024;
const LARGEST_MEAN = 256;
const VALUES = 431;
const BUCKETS = 64;
/** A row is the `expected` that it was made for, where to begin the search in each bucket, and the running chances. */
const GUIDE = 8;
const CHANCES = GUIDE + 4 * BUCKETS;
const ROW_BYTES = CHANCES + 8 * VALUES;

export const TABLE_BYTES = ROWS * ROW_BYTES;

function fillRow(fn: FunctionBuilder, row: I32, n: F64, expected: F64): void {
  const { even, odd } = padeParts(fn, fn.let(expected.div(n)));
  const odds = fn.let(odd.mul(2).div(even.sub(odd)));
  const [k, term, below] = [fn.let(f64(0)), fn.let(exp(fn, splat(expected.neg())).lane(0)), fn.let(f64(0))];
  const [entry, bucket] = [fn.let(i32(0)), fn.let(i32(0))];
  fn.repeat(() => {
    // The last value takes whatever rounding has left.
    const isLast = k.ge(n.min(VALUES - 1)).or(k.gt(expected).and(term.lt(1e-20)));
    fn.set(below, isLast.choose(2, below.add(term)));
    fn.storeF64(at(row.add(entry.mul(8)), CHANCES), below);
    fn.loop((done) => {
      fn.breakIf(bucket.eq(BUCKETS).or(bucket.toNumber().gt(below.mul(BUCKETS))), done);
      fn.storeI32(at(row.add(bucket.mul(4)), GUIDE), entry);
      fn.set(bucket, bucket.add(1));
    });
    fn.set(term, term.mul(n.sub(k).div(k.add(1)).mul(odds)));
    fn.set(k, k.add(1));
    fn.set(entry, entry.add(1));
    return below.lt(2);
  });
  fn.storeF64(at(row), expected);
}

/**
 * (stream, table, people, expected): as `leavers`, for a compartment whose outflow depends on its own size alone, as
 * recovery does. Runs then meet the same few distributions again and again, so each is kept, and inverted with a guide
 * table (Chen and Asau, 1974). A draw never depends on what the table held before.
 */
export function addTabledLeavers(module: ModuleBuilder, leavers: number): number {
  const fill = module.func({ params: 1, numbers: 2 }, (fn): undefined => {
    fillRow(fn, fn.params[0], fn.numbers[0], fn.numbers[1]);
  });
  return module.func({ params: 2, numbers: 2 }, (fn) => {
    const [[stream, table], [n, expected]] = [fn.params, fn.numbers];
    const fits = n
      .lt(ROWS)
      .and(expected.gt(0))
      .and(expected.lt(LARGEST_MEAN))
      .and(expected.le(n.mul(Math.LN2)));
    fn.when(fits.not(), () => fn.return(fn.ask(leavers, [stream, n, expected])));
    const row = fn.let(table.add(n.toIndex().mul(ROW_BYTES)));
    fn.when(fn.loadF64(at(row)).ne(expected), () => fn.call(fill, [row, n, expected]));
    const u = uniform(fn, stream);
    const entry = fn.let(fn.loadI32(at(row.add(u.mul(BUCKETS).sub(0.5).toIndex().mul(4)), GUIDE)));
    const isBeyond = (): I32 => u.gt(fn.loadF64(at(row.add(entry.mul(8)), CHANCES)));
    // One move without a branch is nearly always enough.
    fn.repeat(() => {
      fn.set(entry, entry.add(isBeyond()));
      return isBeyond();
    });
    return entry.toNumber();
  });
}
