import { at } from "../../kernel/wasm/function.js";
import { type Instance, ModuleBuilder } from "../../kernel/wasm/module.js";
import { fromLanes, splat } from "../../kernel/wasm/vector.js";
import type { Space } from "./space.js";

/** Indices into the kernel's numbers. */
interface Layout {
  /** State by state: its total rate out; then for each flow, its rate in; then, two to a number, where each is from. */
  rows: number;
  stride: number;
  /** Pairs: a state's chance at the end, and the jumps that it is expected to see. */
  sums: number;
  now: number;
  next: number;
}

function compile(flows: number, capacity: number): Instance & Layout {
  const module = new ModuleBuilder(2);
  const stride = 1 + flows + Math.ceil(flows / 2);
  const [rows, sums, now, next] = [stride, 2, 1, 1].map((numbers) => module.reserve(8 * numbers * capacity));
  module.func({ name: "jump", params: 3, numbers: 3 }, (fn): undefined => {
    const [from, to, size] = fn.params;
    const [scale, exactly, more] = fn.numbers;
    const weights = fn.let(fromLanes([exactly, more]));
    fn.count(0, size.mul(8), 8, (place) => {
      const [row, sum] = [fn.let(place.mul(stride).add(rows)), fn.let(place.mul(2).add(sums))];
      const chance = fn.let(fn.loadF64(at(from.add(place))));
      const gain = fn.let(chance.mul(fn.loadF64(at(row))).neg());
      for (let flow = 0; flow < flows; flow++) {
        const source = from.add(fn.loadI32(at(row, 8 + 8 * flows + 4 * flow)));
        fn.set(gain, gain.add(fn.loadF64(at(row, 8 + 8 * flow)).mul(fn.loadF64(at(source)))));
      }
      fn.storePair(at(sum), fn.loadPair(at(sum)).add(splat(chance).mul(weights)));
      fn.storeF64(at(to.add(place)), chance.add(gain.mul(scale)));
    });
  });
  return { ...module.instantiate(), stride, rows: rows / 8, sums: sums / 8, now: now / 8, next: next / 8 };
}

/**
 * The hot loop of uniformisation, in WebAssembly. Each state gathers from the one state that each flow can bring it,
 * so nothing waits on a store. Only events lead two states to one by the same flow, and those are added afterwards.
 */
export class Jumps {
  private kernel: Instance & Layout;
  private capacity = 1024;
  private space?: Space;
  /** How many of the space's states have room, and how many of its open ones have their flows written. */
  private size = 0;
  private written = 0;
  /** Places in the space's flows. */
  private merging: number[] = [];

  constructor(private readonly flows: number) {
    this.kernel = compile(flows, this.capacity);
  }

  /** The chances after the jumps so far: a view, good until the next jump. */
  get now(): Float64Array {
    return this.kernel.numbers.subarray(this.kernel.now, this.kernel.now + this.size);
  }

  get sums(): Float64Array {
    return this.kernel.numbers.subarray(this.kernel.sums, this.kernel.sums + 2 * this.size);
  }

  start(space: Space, chances: Float64Array): void {
    if (space !== this.space) [this.space, this.size, this.written, this.merging] = [space, 0, 0, []];
    this.follow(space);
    this.sums.fill(0);
    this.now.fill(0).set(chances.subarray(0, this.size));
  }

  /** Adds the chances to both sums with these weights, then lets one jump happen at this rate. */
  jump(space: Space, rate: number, exactly: number, more: number): void {
    this.follow(space);
    const { kernel, flows } = this;
    const { numbers, now, next } = kernel;
    kernel.functions.jump(8 * now, 8 * next, this.size, 1 / rate, exactly, more);
    for (const i of this.merging)
      numbers[next + space.targets[i]] += (numbers[now + Math.floor(i / flows)] * space.weights[i]) / rate;
    [kernel.now, kernel.next] = [next, now];
  }

  /** Takes in the states that have been met and opened since the last call. */
  private follow({ size, opened, targets, weights }: Space): void {
    if (size > this.capacity) this.enlarge(size);
    const { flows } = this;
    const { numbers, integers, rows, stride, sums, now } = this.kernel;
    if (size > this.size) {
      numbers.fill(0, rows + this.size * stride, rows + size * stride);
      numbers.fill(0, sums + 2 * this.size, sums + 2 * size).fill(0, now + this.size, now + size);
      this.size = size;
    }
    for (; this.written < opened.length; this.written++) {
      const state = opened[this.written];
      for (let flow = 0, i = state * flows; flow < flows; flow++, i++) {
        if (weights[i] === 0) continue;
        const row = rows + targets[i] * stride;
        numbers[rows + state * stride] += weights[i];
        if (numbers[row + 1 + flow] > 0) this.merging.push(i);
        else {
          numbers[row + 1 + flow] = weights[i];
          integers[2 * (row + 1 + flows) + flow] = 8 * state;
        }
      }
    }
  }

  private enlarge(size: number): void {
    const { kernel: before, now, sums } = this;
    this.capacity = Math.ceil(1.5 * size);
    this.kernel = compile(this.flows, this.capacity);
    const { numbers, integers, rows, stride } = this.kernel;
    integers.set(before.integers.subarray(2 * before.rows, 2 * (before.rows + this.size * stride)), 2 * rows);
    numbers.set(now, this.kernel.now);
    numbers.set(sums, this.kernel.sums);
  }
}
