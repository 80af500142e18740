import type { FunctionBuilder } from "../wasm/function.js";
import { type F64, type I32, i32 } from "../wasm/scalars.js";
import { addDirectMethod, drawFirst } from "./direct.js";
import { type Engine, EngineBuilder, UNFINISHED } from "./engine.js";
import { AFRESH, FIELD, field, type System } from "./system.js";

/** Sets `run` to the next record in which something is due, with its draws made; or to 0. */
function takeNext(fn: FunctionBuilder, run: I32, step: number): void {
  const [[next, end], [until]] = [fn.params, fn.numbers];
  const due = (): F64 => fn.loadF64(field(run, FIELD.due));
  fn.loop((done) => {
    fn.set(run, i32(0));
    fn.breakIf(next.lt(end).not(), done);
    fn.set(run, next);
    fn.set(next, next.add(step));
    fn.when(due().eq(AFRESH), () => drawFirst(fn, run));
    fn.breakIf(due().le(until), done);
  });
}

/** For small models whose rates and conditions do not use time. Two runs go on at once, and the next fills a free lane. */
export function compileLanes(system: System, capacity: number): Engine {
  const engine = new EngineBuilder(system, 0);
  const direct = addDirectMethod(engine);
  return engine.finish(capacity, (fn) => {
    const [until] = fn.numbers;
    const [first, second] = [fn.let(i32(0)), fn.let(i32(0))];
    fn.loop((done) => {
      for (const run of [first, second]) fn.when(run.not(), () => takeNext(fn, run, 8 * engine.stride));
      fn.breakIf(first.or(second).not(), done);
      fn.when(fn.loadI32(engine.budget).lt(0), () => fn.return(fn.loadI32(engine.report).or(UNFINISHED)));
      // The last run has both lanes.
      for (const [run, other] of [
        [first, second],
        [second, first],
      ])
        fn.when(run.not(), () => fn.set(run, other));
      fn.call(direct, [first, second, until]);
      for (const run of [first, second]) {
        const due = fn.let(fn.loadF64(field(run, FIELD.due)));
        fn.when(due.ne(due), () => engine.halt(fn, run));
        fn.when(due.le(until).not(), () => fn.set(run, i32(0)));
      }
    });
  });
}
