/** A vector constant, which is kept in memory: V8 loads one faster than it builds one from immediates. */
export interface PooledConstant {
  bits: bigint;
}

/** WebAssembly instructions, nested so that joining them copies nothing. */
export type Code = number | PooledConstant | readonly Code[];

export function unsigned(value: number): number[] {
  const bytes: number[] = [];
  let rest = value;
  for (; rest >= 0x80; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  bytes.push(rest);
  return bytes;
}

export function signed(value: bigint): number[] {
  const bytes: number[] = [];
  let rest = value;
  for (; rest < -64n || rest > 63n; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  bytes.push(Number(rest & 0x7fn));
  return bytes;
}

const scratch = new DataView(new ArrayBuffer(8));

export function bitsOf(value: number): bigint {
  scratch.setFloat64(0, value, true);
  return scratch.getBigUint64(0, true);
}

export function floatBytes(value: number): number[] {
  scratch.setFloat64(0, value, true);
  return [...new Uint8Array(scratch.buffer)];
}

const SIMD_INSTRUCTIONS = Array.from({ length: 256 }, (_, opcode) => [0xfd, ...unsigned(opcode)]);

export function simd(opcode: number): Code {
  return SIMD_INSTRUCTIONS[opcode];
}

export class ByteWriter {
  private buffer = new Uint8Array(256);
  private length = 0;

  byte(value: number): void {
    this.makeRoom(1);
    this.buffer[this.length++] = value;
  }

  append(bytes: ArrayLike<number>): void {
    this.makeRoom(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** The bytes, after their count. */
  sized(bytes: ArrayLike<number>): void {
    this.append(unsigned(bytes.length));
    this.append(bytes);
  }

  get bytes(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  private makeRoom(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + more));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
