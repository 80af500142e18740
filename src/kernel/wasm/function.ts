import { ByteWriter, type Code, type PooledConstant, simd, unsigned } from "./bytes.js";
import { F64, I32, i32 } from "./scalars.js";
import { Vec, type VecLike, vec } from "./vector.js";

export type Value = I32 | F64 | Vec;

/** A place in memory: a fixed offset, from a pointer where there is one. */
export type Address = number | { pointer: I32; offset: number };

/** What a function needs of the module that holds it. */
interface ModuleContext {
  parts: number;
  constant(bits: bigint): number;
}

export interface Label {
  depth: number;
}

const LOCAL_GET = 0x20;
const LOCAL_SET = 0x21;
const END = 0x0b;
const NO_RESULT = 0x40;
const ZERO_POINTER = i32(0);

function access(instruction: Code, address: Address, more = 0, value: Code = []): Code {
  const { pointer, offset } = typeof address === "number" ? { pointer: ZERO_POINTER, offset: address } : address;
  return [pointer.code, value, instruction, 0, unsigned(offset + more)];
}

/** Writes one function's statements in order. Its parameters are 32-bit integers. */
export class FunctionBuilder {
  readonly params: I32[];
  private readonly localTypes: number[] = [];
  private readonly locals = new Map<Value, number[]>();
  private readonly body = new ByteWriter();
  private depth = 0;

  constructor(
    private readonly module: ModuleContext,
    paramCount: number,
  ) {
    this.params = Array.from({ length: paramCount }, (_, index) => {
      const param = new I32([LOCAL_GET, index]);
      this.locals.set(param, [index]);
      return param;
    });
  }

  /** A variable that starts as the value. */
  let<T extends Value>(value: T): T {
    const isVec = value instanceof Vec;
    const type = isVec ? Vec.type : value instanceof I32 ? I32.type : F64.type;
    const indices = (isVec ? value.parts : [value.code]).map(() => this.params.length + this.localTypes.push(type) - 1);
    const gets = indices.map((index): Code => [LOCAL_GET, unsigned(index)]);
    const variable = (isVec ? new Vec(gets) : type === I32.type ? new I32(gets[0]) : new F64(gets[0])) as T;
    this.locals.set(variable, indices);
    this.set(variable, value);
    return variable;
  }

  /** A variable whose lanes may all come to differ. */
  lanes(value: VecLike = 0): Vec {
    return this.let(new Vec(Array.from({ length: this.module.parts }, (_, i) => vec(value).part(i))));
  }

  set<T extends Value>(variable: T, value: T): void {
    const indices = this.locals.get(variable);
    if (!indices || (value instanceof Vec && value.parts.length > indices.length))
      throw new Error("not a variable of that width");
    for (const [i, index] of indices.entries())
      this.emit([value instanceof Vec ? value.part(i) : value.code, LOCAL_SET, unsigned(index)]);
  }

  /** A cell: one number for each of the module's lanes. */
  load(address: Address): Vec {
    return new Vec(Array.from({ length: this.module.parts }, (_, i) => access(simd(0), address, 16 * i)));
  }

  store(address: Address, value: VecLike): void {
    for (let i = 0; i < this.module.parts; i++) this.emit(access(simd(11), address, 16 * i, vec(value).part(i)));
  }

  /** Two neighbouring numbers, whatever the module's width. */
  loadPair(address: Address): Vec {
    return new Vec([access(simd(0), address)]);
  }

  storePair(address: Address, value: Vec): void {
    this.emit(access(simd(11), address, 0, value.part(0)));
  }

  /** One number, in every lane. */
  loadSplat(address: Address): Vec {
    return new Vec([access(simd(10), address)]);
  }

  loadF64(address: Address): F64 {
    return new F64(access(0x2b, address));
  }

  loadI32(address: Address): I32 {
    return new I32(access(0x28, address));
  }

  /** `breakIf` on the label leaves the block. */
  block(body: (exit: Label) => void): void {
    this.nested([0x02, NO_RESULT], body);
  }

  /** Runs the body, and again while the condition that it returns holds. */
  repeat(body: () => I32): void {
    this.nested([0x03, NO_RESULT], (start) => this.breakIf(body(), start));
  }

  breakIf(condition: I32, label: Label): void {
    this.emit([condition.code, 0x0d, unsigned(this.depth - label.depth)]);
  }

  /** Calls a function with no result. */
  call(index: number, args: readonly I32[] = []): void {
    this.emit([args.map((arg) => arg.code), 0x10, unsigned(index)]);
  }

  emit(code: Code): void {
    if (typeof code === "number") this.body.byte(code);
    else if (Array.isArray(code)) for (const part of code) this.emit(part);
    else this.emit(access(simd(0), this.module.constant((code as PooledConstant).bits)));
  }

  finish(): Uint8Array {
    const whole = new ByteWriter();
    whole.append(unsigned(this.localTypes.length));
    whole.append(this.localTypes.flatMap((type) => [1, type]));
    whole.append(this.body.bytes);
    whole.byte(END);
    return whole.bytes;
  }

  private nested(opening: Code, body: (label: Label) => void): void {
    this.emit(opening);
    body({ depth: ++this.depth });
    this.depth--;
    this.emit(END);
  }
}
