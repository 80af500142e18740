import { type Code, floatBytes, signed, simd } from "./bytes.js";

/** Values are code that has not been placed yet: using one twice computes it twice. `FunctionBuilder.let` keeps one. */
export class I32 {
  static readonly type = 0x7f;
  /** `known` is its value, where that is fixed as the code is written. */
  constructor(
    readonly code: Code,
    readonly known?: number,
  ) {}

  private with(opcode: number, other: I32 | number): I32 {
    return new I32([this.code, i32(other).code, opcode]);
  }

  add(other: I32 | number): I32 {
    return this.with(0x6a, other);
  }
  sub(other: I32 | number): I32 {
    return this.with(0x6b, other);
  }
  mul(other: I32 | number): I32 {
    return this.with(0x6c, other);
  }
  and(other: I32 | number): I32 {
    return this.with(0x71, other);
  }
  or(other: I32 | number): I32 {
    return this.with(0x72, other);
  }
  xor(other: I32 | number): I32 {
    return this.with(0x73, other);
  }
  shiftRight(places: number): I32 {
    return this.with(0x76, places);
  }
  eq(other: I32 | number): I32 {
    return this.with(0x46, other);
  }
  lt(other: I32 | number): I32 {
    return this.with(0x48, other);
  }
  gt(other: I32 | number): I32 {
    return this.with(0x4a, other);
  }
  not(): I32 {
    return new I32([this.code, 0x45]);
  }
  /** On a condition. Both values are computed. */
  choose(whenTrue: F64Like, otherwise: F64Like): F64 {
    return new F64([f64(whenTrue).code, f64(otherwise).code, this.code, 0x1b]);
  }
  toNumber(): F64 {
    return new F64([this.code, 0xb7]);
  }
}

export function i32(value: I32 | number): I32 {
  return typeof value === "number" ? new I32([0x41, signed(BigInt(value | 0))], value) : value;
}

/** Plain bits. The methods are named as those of `Vec`, so that one generator can be written for both. */
export class I64 {
  static readonly type = 0x7e;
  constructor(readonly code: Code) {}

  private with(opcode: number, other: I64): I64 {
    return new I64([this.code, other.code, opcode]);
  }

  addBits(other: I64): I64 {
    return this.with(0x7c, other);
  }
  mulBits(other: I64): I64 {
    return this.with(0x7e, other);
  }
  or(other: I64): I64 {
    return this.with(0x84, other);
  }
  xor(other: I64): I64 {
    return this.with(0x85, other);
  }
  shiftLeft(places: number): I64 {
    return this.with(0x86, i64(BigInt(places)));
  }
  shiftRight(places: number): I64 {
    return this.with(0x88, i64(BigInt(places)));
  }
  rotateLeft(places: number): I64 {
    return this.with(0x89, i64(BigInt(places)));
  }
  /** The number that has these bits. */
  asNumber(): F64 {
    return new F64([this.code, 0xbf]);
  }
}

export function i64(value: bigint): I64 {
  return new I64([0x42, signed(BigInt.asIntN(64, value))]);
}

/** Adding this leaves a small number's nearest integer in the low bits. */
export const ROUNDER = 1.5 * 2 ** 52;

export type F64Like = F64 | number;

export class F64 {
  static readonly type = 0x7c;
  constructor(readonly code: Code) {}

  private with(opcode: number, other: F64Like): F64 {
    return new F64([this.code, f64(other).code, opcode]);
  }

  private compare(opcode: number, other: F64Like): I32 {
    return new I32([this.code, f64(other).code, opcode]);
  }

  add(other: F64Like): F64 {
    return this.with(0xa0, other);
  }
  sub(other: F64Like): F64 {
    return this.with(0xa1, other);
  }
  mul(other: F64Like): F64 {
    return this.with(0xa2, other);
  }
  div(other: F64Like): F64 {
    return this.with(0xa3, other);
  }
  /** Through the vector instruction, since V8 makes branches of the scalar one. Keeps this value where either is NaN. */
  private throughVector(opcode: number, other: F64Like): F64 {
    return new F64([this.code, simd(20), f64(other).code, simd(20), simd(opcode), simd(33), 0]);
  }
  min(other: F64Like): F64 {
    return this.throughVector(246, other);
  }
  max(other: F64Like): F64 {
    return this.throughVector(247, other);
  }
  abs(): F64 {
    return new F64([this.code, 0x99]);
  }
  neg(): F64 {
    return new F64([this.code, 0x9a]);
  }
  floor(): F64 {
    return new F64([this.code, 0x9c]);
  }
  sqrt(): F64 {
    return new F64([this.code, 0x9f]);
  }

  eq(other: F64Like): I32 {
    return this.compare(0x61, other);
  }
  ne(other: F64Like): I32 {
    return this.compare(0x62, other);
  }
  lt(other: F64Like): I32 {
    return this.compare(0x63, other);
  }
  gt(other: F64Like): I32 {
    return this.compare(0x64, other);
  }
  le(other: F64Like): I32 {
    return this.compare(0x65, other);
  }
  ge(other: F64Like): I32 {
    return this.compare(0x66, other);
  }

  /** The nearest integer, without the checks of a conversion. For a number within ±2^31. */
  toIndex(): I32 {
    return new I32([this.add(ROUNDER).code, 0xbd, 0xa7]);
  }

  /** Of a whole number that is not negative. */
  toBits(): I64 {
    return new I64([this.code, 0xfc, 6]);
  }
}

export function f64(value: F64Like): F64 {
  return typeof value === "number" ? new F64([0x44, floatBytes(value)]) : value;
}
