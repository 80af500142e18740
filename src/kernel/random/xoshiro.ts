import { bitsOf } from "../wasm/bytes.js";
import { at, type FunctionBuilder } from "../wasm/function.js";
import type { ModuleBuilder } from "../wasm/module.js";
import { type F64, type I32, type I64, i64 } from "../wasm/scalars.js";
import type { Vec } from "../wasm/vector.js";

/** A stream is the four words of xoshiro256++ (Blackman and Vigna, 2021). */
export const STREAM_WORDS = 4;

/** With 52 random bits below it, a number strictly between 1 and 2. */
export const ONE_AND_A_BIT = bitsOf(1) | 1n;

/** One step, for one stream or for one in each lane: `I64` and `Vec` have the same methods for bits. */
export function xoshiro<T extends I64 | Vec>(fn: FunctionBuilder, words: T[]): { bits: T; next: T[] } {
  const [a, b, c, d] = words.map((word) => fn.let(word as I64));
  const [ac, bd] = [fn.let(a.xor(c)), fn.let(b.xor(d))];
  const bits = fn.let(fn.let(a.addBits(d)).rotateLeft(23).addBits(a));
  return { bits: bits as T, next: [a.xor(bd), b.xor(ac), ac.xor(b.shiftLeft(17)), bd.rotateLeft(45)] as T[] };
}

/** The next output of the stream at this address. */
export function nextBits(fn: FunctionBuilder, stream: I32): I64 {
  const words = Array.from({ length: STREAM_WORDS }, (_, i) => fn.loadI64(at(stream, 8 * i)));
  const { bits, next } = xoshiro(fn, words);
  for (const [i, word] of next.entries()) fn.storeI64(at(stream, 8 * i), word);
  return bits;
}

/** A number strictly between 0 and 1. */
export function uniform(fn: FunctionBuilder, stream: I32): F64 {
  return fn.let(nextBits(fn, stream).shiftRight(12).or(i64(ONE_AND_A_BIT)).asNumber().sub(1));
}

const GOLDEN_GAMMA = 0x9e3779b97f4a7c15n;

/** The output of SplitMix64 (Steele, Lea and Flood, 2014) for a state. */
function splitMix(fn: FunctionBuilder, state: I64): I64 {
  const z = fn.let(state);
  fn.set(z, z.xor(z.shiftRight(30)).mulBits(i64(0xbf58476d1ce4e5b9n)));
  fn.set(z, z.xor(z.shiftRight(27)).mulBits(i64(0x94d049bb133111ebn)));
  return z.xor(z.shiftRight(31));
}

/**
 * Exports `seed(stream, seed, index)`. Stream k is outputs 4k to 4k + 3 of a SplitMix64 that starts at the scrambled
 * seed, so no two streams of one seed share a word.
 */
export function addSeeding(module: ModuleBuilder): void {
  module.func({ name: "seed", params: 1, numbers: 2 }, (fn): undefined => {
    const [seed, index] = fn.numbers.map((value) => value.toBits());
    const state = fn.let(splitMix(fn, seed).addBits(index.mulBits(i64(4n * GOLDEN_GAMMA))));
    for (let word = 0; word < STREAM_WORDS; word++) {
      fn.set(state, state.addBits(i64(GOLDEN_GAMMA)));
      fn.storeI64(at(fn.params[0], 8 * word), splitMix(fn, state));
    }
  });
}
