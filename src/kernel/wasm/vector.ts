import { bitsOf, type Code, simd } from "./bytes.js";
import { F64, I32 } from "./scalars.js";

export type VecLike = Vec | number;

const SWAPPED_HALVES = Array.from({ length: 16 }, (_, byte) => byte ^ 4);

/**
 * A 64-bit value in every lane: a number, a mask, or plain bits. Each part is one SIMD register of two lanes. Several
 * parts give the processor independent work to overlap; a value with one part is the same in all.
 */
export class Vec {
  static readonly type = 0x7b;
  constructor(readonly parts: readonly Code[]) {}

  part(index: number): Code {
    return this.parts[this.parts.length === 1 ? 0 : index];
  }

  private op(opcode: number, second?: VecLike, third?: VecLike): Vec {
    const b = second === undefined ? NOTHING : vec(second);
    const c = third === undefined ? NOTHING : vec(third);
    const parts: Code[] = [];
    const count = Math.max(this.parts.length, b.parts.length, c.parts.length);
    for (let i = 0; i < count; i++) parts.push([this.part(i), b.part(i), c.part(i), simd(opcode)]);
    return new Vec(parts);
  }

  private shift(opcode: number, places: number): Vec {
    return new Vec(this.parts.map((part) => [part, 0x41, places, simd(opcode)]));
  }

  add(other: VecLike): Vec {
    return this.op(240, other);
  }
  sub(other: VecLike): Vec {
    return this.op(241, other);
  }
  mul(other: VecLike): Vec {
    return this.op(242, other);
  }
  div(other: VecLike): Vec {
    return this.op(243, other);
  }
  abs(): Vec {
    return this.op(236);
  }
  neg(): Vec {
    return this.op(237);
  }
  sqrt(): Vec {
    return this.op(239);
  }
  ceil(): Vec {
    return this.op(116);
  }
  floor(): Vec {
    return this.op(117);
  }
  /** NaN where either is NaN. */
  min(other: VecLike): Vec {
    return this.op(244, other);
  }
  max(other: VecLike): Vec {
    return this.op(245, other);
  }
  /** One instruction, where `min` takes eight; keeps this value where either is NaN. */
  atMost(other: VecLike): Vec {
    return this.op(246, other);
  }
  atLeast(other: VecLike): Vec {
    return this.op(247, other);
  }

  eq(other: VecLike): Vec {
    return this.op(71, other);
  }
  ne(other: VecLike): Vec {
    return this.op(72, other);
  }
  lt(other: VecLike): Vec {
    return this.op(73, other);
  }
  gt(other: VecLike): Vec {
    return this.op(74, other);
  }
  le(other: VecLike): Vec {
    return this.op(75, other);
  }
  ge(other: VecLike): Vec {
    return this.op(76, other);
  }

  and(other: VecLike): Vec {
    return this.op(78, other);
  }
  or(other: VecLike): Vec {
    return this.op(80, other);
  }
  xor(other: VecLike): Vec {
    return this.op(81, other);
  }
  andNot(other: VecLike): Vec {
    return this.op(79, other);
  }
  /** On a mask: `whenSet` in the lanes where it is set. */
  choose(whenSet: VecLike, otherwise: VecLike): Vec {
    return vec(whenSet).op(82, otherwise, this);
  }
  /** On a mask: whether any lane is set. */
  any(): I32 {
    return new I32([this.parts.reduce((a, b) => [a, b, simd(80)]), simd(83)]);
  }

  /** On a mask: whether every lane is set. */
  all(): I32 {
    return new I32([this.parts.reduce((a, b) => [a, b, simd(78)]), simd(196)]).eq(3);
  }

  addBits(other: Vec): Vec {
    return this.op(206, other);
  }
  subBits(other: Vec): Vec {
    return this.op(209, other);
  }
  shiftLeft(places: number): Vec {
    return this.shift(203, places);
  }
  shiftRight(places: number): Vec {
    return this.shift(205, places);
  }

  /** Of a variable. */
  rotateLeft(places: number): Vec {
    if (places !== 32) return this.shiftLeft(places).or(this.shiftRight(64 - places));
    return new Vec(this.parts.map((part) => [part, part, simd(13), SWAPPED_HALVES]));
  }

  /** Bits 32 to 63 of a lane. */
  highHalf(index: number): I32 {
    return new I32([this.part(index >> 1), simd(27), 2 * (index & 1) + 1]);
  }

  lane(index: number): F64 {
    return new F64([this.part(index >> 1), simd(33), index & 1]);
  }
}

const NOTHING = new Vec([[]]);

export function vec(value: VecLike): Vec {
  return typeof value === "number" ? vecBits(bitsOf(value)) : value;
}

export function vecBits(bits: bigint): Vec {
  return new Vec([{ bits: BigInt.asUintN(64, bits) }]);
}

export function splat(value: F64): Vec {
  return new Vec([[value.code, simd(20)]]);
}

/** From a pair of numbers for each lane, held in variables: all the first ones, and all the second ones. */
export function transposed(pairs: readonly Vec[]): Vec[] {
  return [0, 8].map((half) => {
    const bytes = Array.from({ length: 16 }, (_, byte) => half + byte + (byte & 8));
    const parts: Code[] = [];
    for (let i = 0; i < pairs.length; i += 2) parts.push([pairs[i].part(0), pairs[i + 1].part(0), simd(13), bytes]);
    return new Vec(parts);
  });
}

/** From one value for each lane. */
export function fromLanes(lanes: readonly F64[]): Vec {
  const parts: Code[] = [];
  for (let i = 0; i < lanes.length; i += 2) parts.push([lanes[i].code, simd(20), lanes[i + 1].code, simd(34), 1]);
  return new Vec(parts);
}
