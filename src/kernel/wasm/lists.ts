import { at, type FunctionBuilder } from "./function.js";
import type { ModuleBuilder } from "./module.js";
import type { I32 } from "./scalars.js";

/** Numbered lists of integers in a module's memory, so that one loop serves a model of any size. */
export class Lists {
  private readonly starts: number;

  /** An entry is `width` neighbouring integers. */
  constructor(
    module: ModuleBuilder,
    lists: readonly (readonly number[])[],
    private readonly width = 1,
  ) {
    const starts = [module.table(lists.flat())];
    for (const list of lists) starts.push(starts[starts.length - 1] + 4 * list.length);
    this.starts = module.table(starts);
  }

  /** The address of a list's first entry. */
  private start(fn: FunctionBuilder, list: I32): I32 {
    return fn.loadI32(at(list.mul(4), this.starts));
  }

  each(fn: FunctionBuilder, list: I32, body: (...entry: I32[]) => void): void {
    fn.count(this.start(fn, list), this.start(fn, list.add(1)), 4 * this.width, (entry) =>
      body(...Array.from({ length: this.width }, (_, i) => fn.let(fn.loadI32(at(entry, 4 * i))))),
    );
  }

  /** For entries of one integer. */
  eachBackwards(fn: FunctionBuilder, list: I32, body: (entry: I32) => void): void {
    const [start, end] = [fn.let(this.start(fn, list)), fn.let(this.start(fn, list.add(1)))];
    fn.count(start, end, 4, (mirrored) => body(fn.let(fn.loadI32(at(start.add(end).sub(mirrored).sub(4))))));
  }
}
