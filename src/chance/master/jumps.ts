import { at } from "../../kernel/wasm/function.js";
import { type Instance, ModuleBuilder } from "../../kernel/wasm/module.js";
import { i32 } from "../../kernel/wasm/scalars.js";
import { splat } from "../../kernel/wasm/vector.js";
import type { Space } from "./space.js";

/** States in a block. */
const LANES = 4;

/** Indices into the kernel's numbers. */
interface Layout {
  /** Block by block: the total rates out; for each flow, the rates in; then, two to a number, where each flow's are from. */
  blocks: number;
  stride: number;
  /** Pairs: a rate, then the states that it is from and to, as two integers. */
  strays: number;
  /** By state: its chance at the end, and the jumps that it is expected to see. */
  ends: number;
  stays: number;
  now: number;
  next: number;
}

function compile(flows: number, capacity: number): Instance & Layout {
  const module = new ModuleBuilder(LANES);
  const stride = LANES * (1 + flows) + 2 * Math.ceil(flows / 4);
  const blocks = module.reserve((8 * stride * capacity) / LANES);
  // A block's sources may begin before the first state, and end after the last.
  const [ends, stays, now, next] = [0, 1, 2, 3].map(() => module.reserve(8 * (capacity + 2 * LANES)) + 8 * LANES);
  const strays = module.reserve(16 * flows * capacity);
  module.func({ name: "jump", params: 4, numbers: 1 }, (fn): undefined => {
    const [from, to, size, strayCount] = fn.params;
    const [block, scale] = [fn.let(i32(blocks)), fn.let(splat(fn.numbers[0]))];
    fn.count(0, size.mul(8), 8 * LANES, (place) => {
      const chance = fn.let(fn.load(at(from.add(place))));
      const gain = fn.let(chance.mul(fn.load(at(block))).neg());
      for (let flow = 0; flow < flows; flow++) {
        const source = fn.let(from.add(fn.loadI32(at(block, 8 * LANES * (1 + flows) + 4 * flow))));
        fn.set(gain, gain.add(fn.load(at(block, 8 * LANES * (1 + flow))).mul(fn.load(at(source)))));
      }
      fn.store(at(to.add(place)), chance.add(gain.mul(scale)));
      fn.set(block, block.add(8 * stride));
    });
    fn.count(strays, strayCount.mul(16).add(strays), 16, (stray) => {
      const chance = fn.loadF64(at(from.add(fn.loadI32(at(stray, 8)))));
      fn.addTo(at(fn.let(to.add(fn.loadI32(at(stray, 12))))), chance.mul(fn.loadF64(at(stray))).mul(fn.numbers[0]));
    });
  });
  module.func({ name: "add", params: 3, numbers: 4 }, (fn): undefined => {
    const [first, second, size] = fn.params;
    const weights = fn.numbers.map((weight) => fn.let(splat(weight)));
    fn.count(0, size.mul(8), 8 * LANES, (place) => {
      const [a, b] = [first, second].map((chances) => fn.let(fn.load(at(chances.add(place)))));
      for (const [i, sum] of [at(place, ends), at(place, stays)].entries())
        fn.store(sum, fn.load(sum).add(a.mul(weights[i]).add(b.mul(weights[2 + i]))));
    });
  });
  const places = { blocks: blocks / 8, strays: strays / 8, ends: ends / 8, stays: stays / 8 };
  return { ...module.instantiate(), ...places, stride, now: now / 8, next: next / 8 };
}

/**
 * The hot loop of uniformisation, in WebAssembly. Where states are in order, a flow brings a block of neighbours from
 * another such block, so they are taken at once. The strays, which do not fit their block, are added one by one.
 */
export class Jumps {
  private kernel: Instance & Layout;
  private capacity = 1024;
  private space?: Space;
  /** How many of the space's states have room, and how many of its open ones have their flows written. */
  private size = 0;
  private written = 0;
  private strayCount = 0;
  /** The weights of the chances before the last jump, if those are not yet in the sums. Two are added in one pass. */
  private owed?: [exactly: number, more: number];

  constructor(private readonly flows: number) {
    this.kernel = compile(flows, this.capacity);
  }

  /** The chances after the jumps so far: a view, good until the next jump. */
  get now(): Float64Array {
    return this.view(this.kernel.now);
  }

  start(space: Space, chances: Float64Array): void {
    if (space !== this.space) [this.space, this.size, this.written, this.strayCount] = [space, 0, 0, 0];
    this.follow(space);
    this.owed = undefined;
    for (const first of [this.kernel.ends, this.kernel.stays, this.kernel.now]) this.view(first).fill(0);
    this.now.set(chances.subarray(0, this.size));
  }

  /** Adds the chances to both sums with these weights, then lets one jump happen at this rate. */
  jump(space: Space, rate: number, exactly: number, more: number): void {
    this.follow(space);
    if (this.owed) this.settle(exactly, more);
    else this.owed = [exactly, more];
    const { kernel } = this;
    kernel.functions.jump(8 * kernel.now, 8 * kernel.next, this.size, this.strayCount, 1 / rate);
    [kernel.now, kernel.next] = [kernel.next, kernel.now];
  }

  /** Views, good until the next start. */
  sums(): { ends: Float64Array; stays: Float64Array } {
    this.settle(0, 0);
    return { ends: this.view(this.kernel.ends), stays: this.view(this.kernel.stays) };
  }

  private settle(exactly: number, more: number): void {
    const { kernel, owed } = this;
    if (owed) kernel.functions.add(8 * kernel.next, 8 * kernel.now, this.size, owed[0], owed[1], exactly, more);
    this.owed = undefined;
  }

  private view(first: number): Float64Array {
    return this.kernel.numbers.subarray(first, first + this.size);
  }

  private blockAfter(states: number): number {
    return this.kernel.blocks + Math.ceil(states / LANES) * this.kernel.stride;
  }

  /** Takes in the states that have been met and opened since the last call. */
  private follow({ size, opened, targets, weights }: Space): void {
    if (size > this.capacity) this.enlarge(size);
    const { flows } = this;
    const { numbers, integers, blocks, stride, strays, ends, stays, now, next } = this.kernel;
    if (size > this.size) {
      numbers.fill(0, this.blockAfter(this.size), this.blockAfter(size));
      for (const first of [ends, stays, now, next]) numbers.fill(0, first + this.size, first + size + LANES);
      this.size = size;
    }
    for (; this.written < opened.length; this.written++) {
      const state = opened[this.written];
      const out = blocks + Math.floor(state / LANES) * stride + (state % LANES);
      for (let flow = 0, i = state * flows; flow < flows; flow++, i++) {
        if (weights[i] === 0) continue;
        numbers[out] += weights[i];
        const lane = targets[i] % LANES;
        const block = blocks + ((targets[i] - lane) / LANES) * stride;
        const rates = block + LANES * (1 + flow);
        const source = 2 * (block + LANES * (1 + flows)) + flow;
        if (isBlank(numbers, rates)) integers[source] = 8 * (state - lane);
        if (integers[source] === 8 * (state - lane)) numbers[rates + lane] = weights[i];
        else {
          const stray = strays + 2 * this.strayCount++;
          numbers[stray] = weights[i];
          integers[2 * stray + 2] = 8 * state;
          integers[2 * stray + 3] = 8 * targets[i];
        }
      }
    }
  }

  private enlarge(size: number): void {
    const before = this.kernel;
    const blockNumbers = this.blockAfter(this.size) - before.blocks;
    this.capacity = LANES * Math.ceil((1.5 * size) / LANES);
    this.kernel = compile(this.flows, this.capacity);
    const carry = (part: keyof Layout, count: number): void =>
      this.kernel.integers.set(
        before.integers.subarray(2 * before[part], 2 * (before[part] + count)),
        2 * this.kernel[part],
      );
    carry("blocks", blockNumbers);
    carry("strays", 2 * this.strayCount);
    for (const part of ["ends", "stays", "now", "next"] as const) carry(part, this.size);
  }
}

function isBlank(numbers: Float64Array, first: number): boolean {
  for (let lane = 0; lane < LANES; lane++) if (numbers[first + lane] !== 0) return false;
  return true;
}
