import type { FunctionBuilder } from "../wasm/function.js";
import type { I32 } from "../wasm/scalars.js";
import { fromLanes, type Vec } from "../wasm/vector.js";
import { field } from "./system.js";

/** Two runs side by side in SIMD lanes, with some of their fields held in variables. Both may be the same run. */
export class Pair {
  private readonly held: Map<number, Vec>;

  /** Of the fields that are held, `changing` are written back. */
  constructor(
    private readonly fn: FunctionBuilder,
    readonly runs: readonly I32[],
    private readonly changing: readonly number[],
    steady: readonly number[],
  ) {
    this.held = new Map([...changing, ...steady].map((index) => [index, fn.let(this.load(index))]));
  }

  get(index: number): Vec {
    return this.held.get(index) as Vec;
  }

  set(index: number, value: Vec): void {
    this.fn.set(this.get(index), value);
  }

  /** As it stands in the records. */
  load(index: number): Vec {
    return fromLanes(this.runs.map((run) => this.fn.loadF64(field(run, index))));
  }

  store(index: number, value: Vec): void {
    const both = this.fn.let(value);
    for (const [lane, run] of this.runs.entries()) this.fn.storeF64(field(run, index), both.lane(lane));
  }

  writeBack(): void {
    for (const index of this.changing) this.store(index, this.get(index));
  }
}
