import { type Code, floatBytes, signed } from "./bytes.js";

/** Values are code that has not been placed yet: using one twice computes it twice. `FunctionBuilder.let` keeps one. */
export class I32 {
  static readonly type = 0x7f;
  constructor(readonly code: Code) {}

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
  eq(other: I32 | number): I32 {
    return this.with(0x46, other);
  }
  lt(other: I32 | number): I32 {
    return this.with(0x48, other);
  }
}

export function i32(value: I32 | number): I32 {
  return typeof value === "number" ? new I32([0x41, signed(BigInt(value | 0))]) : value;
}

export class F64 {
  static readonly type = 0x7c;
  constructor(readonly code: Code) {}

  le(other: F64 | number): I32 {
    return new I32([this.code, f64(other).code, 0x65]);
  }
}

export function f64(value: F64 | number): F64 {
  return typeof value === "number" ? new F64([0x44, floatBytes(value)]) : value;
}
