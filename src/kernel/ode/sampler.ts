import type { FunctionBuilder } from "../wasm/function.js";
import { type I32, i32 } from "../wasm/scalars.js";
import { type Vec, vec } from "../wasm/vector.js";
import { COEFFICIENTS, RECORD, recordCells } from "./log.js";

export interface SamplerPlan {
  states: number;
  cellBytes: number;
  /** The states to write out, one table row each. */
  recorded: readonly number[];
  /** Where the same list lies in memory, as 32-bit integers. */
  recordedList: number;
  /** Ends with two infinities. */
  times: number;
  rowBytes: number;
}

const MOST_UNROLLED = 16;

/**
 * Writes a function (first record, records, table, first output) that fills in one lane's states at every output time
 * before the end of the logged steps, and returns the next output's number. It works on two times at once, so it may
 * write one value too far.
 */
export function writeSampler(fn: FunctionBuilder, plan: SamplerPlan): I32 {
  const { cellBytes, recorded } = plan;
  const [record, remaining, table, output] = fn.params;
  const header = (cell: number): { pointer: I32; offset: number } => ({ pointer: record, offset: cell * cellBytes });
  const timeAt = (ahead: number): { pointer: I32; offset: number } => ({
    pointer: output.mul(8),
    offset: plan.times + 8 * ahead,
  });

  function sample(x: Vec, rest: Vec, coefficients: I32, offset: number): Vec {
    const c = (order: number): Vec =>
      fn.loadSplat({ pointer: coefficients, offset: offset + (RECORD.coefficients + order) * cellBytes });
    return c(4).mul(x).add(c(3)).mul(x).add(c(2)).mul(rest).add(c(1)).mul(x).add(c(0));
  }

  function sampleAll(x: Vec): void {
    const rest = fn.let(vec(1).sub(x));
    const into = fn.let(table.add(output.mul(8)));
    const stateBytes = COEFFICIENTS * cellBytes;
    if (recorded.length <= MOST_UNROLLED) {
      for (const [row, state] of recorded.entries()) {
        fn.storePair({ pointer: into, offset: row * plan.rowBytes }, sample(x, rest, record, state * stateBytes));
      }
      return;
    }
    const entry = fn.let(i32(plan.recordedList));
    fn.repeat(() => {
      const coefficients = fn.let(record.add(fn.loadI32({ pointer: entry, offset: 0 }).mul(stateBytes)));
      fn.storePair({ pointer: into, offset: 0 }, sample(x, rest, coefficients, 0));
      fn.set(into, into.add(plan.rowBytes));
      fn.set(entry, entry.add(4));
      return entry.lt(plan.recordedList + 4 * recorded.length);
    });
  }

  fn.repeat(() => {
    const end = fn.let(fn.loadF64(header(RECORD.end)));
    const isPast = (ahead: number): I32 => end.le(fn.loadF64(timeAt(ahead)));
    fn.block((done) => {
      fn.breakIf(isPast(0), done);
      const start = fn.let(fn.loadSplat(header(RECORD.start)));
      const scale = fn.let(vec(1).div(fn.loadSplat(header(RECORD.size))));
      fn.repeat(() => {
        sampleAll(fn.let(fn.loadPair(timeAt(0)).sub(start).mul(scale)));
        fn.set(output, output.add(2).sub(isPast(1)));
        return isPast(0).eq(0);
      });
    });
    fn.set(record, record.add(recordCells(plan.states) * cellBytes));
    fn.set(remaining, remaining.sub(1));
    return i32(0).lt(remaining);
  });
  return output;
}
