import { InputError } from "../../base/errors.js";
import { portable } from "../../base/portable.js";
import { type Instance, ModuleBuilder } from "../wasm/module.js";
import { addSamplers } from "./samplers.js";
import { addSeeding, STREAM_WORDS, uniform } from "./xoshiro.js";

/** The seed as given, or else a fresh one that is short enough to type. */
export function chosenSeed(seed: number = 1 + Math.floor(Math.random() * 999_999_999)): number {
  if (Number.isSafeInteger(seed) && seed >= 0) return seed;
  throw new InputError(`the seed must be a whole number from 0 to 2^53 - 1, not ${seed}`);
}

interface Shared extends Instance {
  stream: number;
  /** The state of the generator whose stream is in the kernel's memory. */
  holder?: Int32Array;
}

let shared: Shared | undefined;

function compile(): Shared {
  const module = new ModuleBuilder(2);
  const stream = module.reserve(8 * STREAM_WORDS);
  addSeeding(module);
  addSamplers(module);
  module.func({ name: "uniform", params: 1 }, (fn) => uniform(fn, fn.params[0]));
  return { ...module.instantiate(), stream };
}

/** The kernel's generator and samplers, for TypeScript. Each seed and index give a stream of their own. */
export class Random {
  private readonly kernel: Shared;
  private readonly parked = new Int32Array(2 * STREAM_WORDS);

  constructor(seed: number, index = 0) {
    shared ??= compile();
    this.kernel = shared;
    shared.functions.seed(this.stream(), seed, index);
  }

  /** Strictly between 0 and 1. */
  uniform(): number {
    return this.kernel.functions.uniform(this.stream());
  }

  /** Standard normal, by Box and Muller's method. */
  normal(): number {
    return Math.sqrt(-2 * portable.log(this.uniform())) * portable.cos(2 * Math.PI * this.uniform());
  }

  poisson(mean: number): number {
    return this.kernel.functions.poisson(this.stream(), mean);
  }

  binomial(trials: number, chance: number): number {
    return this.kernel.functions.binomial(this.stream(), trials, chance);
  }

  /** Plain data from which `restore` carries on. */
  save(): number[] {
    const first = this.stream() / 4;
    return [...this.kernel.integers.subarray(first, first + this.parked.length)];
  }

  restore(saved: ArrayLike<number>): void {
    this.kernel.integers.set(saved, this.stream() / 4);
  }

  /** All generators share one small module, and take turns in its memory. */
  private stream(): number {
    const { kernel, parked } = this;
    if (kernel.holder !== parked) {
      const first = kernel.stream / 4;
      kernel.holder?.set(kernel.integers.subarray(first, first + parked.length));
      kernel.integers.set(parked, first);
      kernel.holder = parked;
    }
    return kernel.stream;
  }
}
