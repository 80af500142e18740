import { at, type FunctionBuilder } from "./function.js";
import type { ModuleBuilder } from "./module.js";
import { type I32, i32 } from "./scalars.js";

const LONGEST_UNROLLED = 16;

/**
 * Numbered lists of integers in a module's memory, so that one loop serves a model of any size. A list whose number is
 * known as the code is written is unrolled instead.
 */
export class Lists {
  private readonly starts: number;

  /** An entry is `width` neighbouring integers. */
  constructor(
    module: ModuleBuilder,
    private readonly lists: readonly (readonly number[])[],
    private readonly width = 1,
  ) {
    const starts = [module.table(lists.flat())];
    for (const list of lists) starts.push(starts[starts.length - 1] + 4 * list.length);
    this.starts = module.table(starts);
  }

  each(fn: FunctionBuilder, list: I32, body: (...entry: I32[]) => void): void {
    const { width } = this;
    if (this.lists.every((entries) => entries.length === 0)) return;
    if (list.known !== undefined && this.lists[list.known].length <= LONGEST_UNROLLED) {
      const entries = this.lists[list.known].map((value) => i32(value));
      for (let i = 0; i < entries.length; i += width) body(...entries.slice(i, i + width));
      return;
    }
    const [start, end] = [0, 4].map((next) => fn.loadI32(at(list.mul(4), this.starts + next)));
    fn.count(start, end, 4 * width, (entry) =>
      body(...Array.from({ length: width }, (_, i) => fn.let(fn.loadI32(at(entry, 4 * i))))),
    );
  }
}

/** Runs the body for each number from `from` below `to`, unrolled where they are few. */
export function eachNumber(fn: FunctionBuilder, from: number, to: number, body: (index: I32) => void): void {
  if (to - from > LONGEST_UNROLLED) fn.count(from, to, 1, body);
  else for (let index = from; index < to; index++) body(i32(index));
}
