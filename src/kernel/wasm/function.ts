import { ByteWriter, type Code, type PooledConstant, simd, unsigned } from "./bytes.js";
import { F64, type F64Like, f64, I32, I64, i32 } from "./scalars.js";
import { Vec, type VecLike, vec } from "./vector.js";

export type Scalar = I32 | I64 | F64;
export type Value = Scalar | Vec;

/** A place in memory: a fixed offset, from a pointer where there is one. */
export type Address = number | { pointer: I32; offset: number };

export function at(pointer: I32, offset = 0): Address {
  return { pointer, offset };
}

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
const ELSE = 0x05;
const END = 0x0b;
const NO_RESULT = 0x40;
const ZERO_POINTER = i32(0);

function access(instruction: Code, address: Address, more = 0, value: Code = []): Code {
  const { pointer, offset } = typeof address === "number" ? { pointer: ZERO_POINTER, offset: address } : address;
  return [pointer.code, value, instruction, 0, unsigned(offset + more)];
}

/** Writes one function's statements in order. Its parameters are 32-bit integers, and then numbers. */
export class FunctionBuilder {
  readonly params: I32[];
  readonly numbers: F64[];
  private readonly localTypes: number[] = [];
  private readonly locals = new Map<Value, number[]>();
  private readonly body = new ByteWriter();
  private depth = 0;

  constructor(
    private readonly module: ModuleContext,
    paramCount: number,
    numberCount = 0,
  ) {
    this.params = Array.from({ length: paramCount }, (_, index) => {
      const param = new I32([LOCAL_GET, index]);
      this.locals.set(param, [index]);
      return param;
    });
    this.numbers = Array.from({ length: numberCount }, (_, index) => {
      const param = new F64([LOCAL_GET, paramCount + index]);
      this.locals.set(param, [paramCount + index]);
      return param;
    });
  }

  /** A variable that starts as the value. */
  let<T extends Value>(value: T): T {
    const isVec = value instanceof Vec;
    const kind = value instanceof I32 ? I32 : value instanceof I64 ? I64 : F64;
    const first = this.params.length + this.numbers.length;
    const indices = (isVec ? value.parts : [value.code]).map(
      () => first + this.localTypes.push(isVec ? Vec.type : kind.type) - 1,
    );
    const gets = indices.map((index): Code => [LOCAL_GET, unsigned(index)]);
    const variable = (isVec ? new Vec(gets) : new kind(gets[0])) as T;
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
    for (let i = 0; i < indices.length; i++)
      this.emit([value instanceof Vec ? value.part(i) : value.code, LOCAL_SET, unsigned(indices[i])]);
  }

  /** A cell: one number for each of the module's lanes. */
  load(address: Address): Vec {
    const parts: Code[] = [];
    for (let i = 0; i < this.module.parts; i++) parts.push(access(simd(0), address, 16 * i));
    return new Vec(parts);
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

  loadI64(address: Address): I64 {
    return new I64(access(0x29, address));
  }

  storeF64(address: Address, value: F64Like): void {
    this.emit(access(0x39, address, 0, f64(value).code));
  }

  storeI32(address: Address, value: I32 | number): void {
    this.emit(access(0x36, address, 0, i32(value).code));
  }

  storeI64(address: Address, value: I64): void {
    this.emit(access(0x37, address, 0, value.code));
  }

  addTo(address: Address, amount: F64Like): void {
    this.storeF64(address, this.loadF64(address).add(amount));
  }

  when(condition: I32, body: () => void, otherwise?: () => void): void {
    this.nested([condition.code, 0x04, NO_RESULT], () => {
      body();
      if (!otherwise) return;
      this.emit(ELSE);
      otherwise();
    });
  }

  /** Runs the body again and again, until `breakIf` on the label or a return. */
  loop(body: (exit: Label) => void): void {
    this.block((exit) =>
      this.repeat(() => {
        body(exit);
        return i32(1);
      }),
    );
  }

  /** Runs the body for `from`, `from + step`, … below `to`. */
  count(from: I32 | number, to: I32 | number, step: number, body: (index: I32) => void): void {
    const [index, end] = [this.let(i32(from)), this.let(i32(to))];
    this.when(index.lt(end), () =>
      this.repeat(() => {
        body(index);
        this.set(index, index.add(step));
        return index.lt(end);
      }),
    );
  }

  /** Runs one of so many cases. */
  select(index: I32, cases: number, body: (chosen: number) => void): void {
    this.block((exit) => {
      const depths = Array.from({ length: cases }, (_, depth) => unsigned(depth));
      for (let i = 0; i < cases; i++) this.emit([0x02, NO_RESULT]);
      this.depth += cases;
      this.emit([index.code, 0x0e, unsigned(cases), depths, 0]);
      for (let chosen = 0; chosen < cases; chosen++) {
        this.emit(END);
        this.depth--;
        body(chosen);
        this.emit([0x0c, unsigned(this.depth - exit.depth)]);
      }
    });
  }

  return(result?: Scalar): void {
    this.emit([result?.code ?? [], 0x0f]);
  }

  returnIf(condition: I32, result?: Scalar): void {
    this.when(condition, () => this.return(result));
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
  call(index: number, args: readonly Scalar[] = []): void {
    this.emit([args.map((arg) => arg.code), 0x10, unsigned(index)]);
  }

  /** Calls a function now, and keeps the number that it gives. */
  ask(index: number, args: readonly Scalar[]): F64 {
    return this.let(new F64([args.map((arg) => arg.code), 0x10, unsigned(index)]));
  }

  emit(code: Code): void {
    if (typeof code === "number") this.body.byte(code);
    else if (Array.isArray(code))
      for (let i = 0; i < code.length; i++) {
        // Most parts are bytes, and a large model has millions.
        const part = code[i];
        if (typeof part === "number") this.body.byte(part);
        else this.emit(part);
      }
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
