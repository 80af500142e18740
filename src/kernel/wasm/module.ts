import { ComputationError } from "../../base/errors.js";
import { ByteWriter, unsigned } from "./bytes.js";
import { FunctionBuilder } from "./function.js";
import { F64, I32 } from "./scalars.js";

const PAGE_BYTES = 65_536;
const MOST_PAGES = 32_767;

/** JavaScript's own, called lane by lane. Every module imports them first, so their indices are fixed. */
const HOST_FUNCTIONS = [
  "pow",
  "atan2",
  "expm1",
  "log1p",
  "log2",
  "log10",
  "sin",
  "cos",
  "tan",
  "asin",
  "acos",
  "atan",
  "sinh",
  "cosh",
  "tanh",
] as const;
export type HostFunction = (typeof HOST_FUNCTIONS)[number];

export function callHost(name: HostFunction, args: readonly F64[]): F64 {
  return new F64([args.map((arg) => arg.code), 0x10, HOST_FUNCTIONS.indexOf(name)]);
}

export interface FunctionShape {
  /** Exported under this name. */
  name?: string;
  params?: number;
  /** How many parameters that are numbers follow the integers. */
  numbers?: number;
}

export interface Instance {
  functions: Record<string, (...args: number[]) => number>;
  /** The whole memory: divide an address by 8, or by 4. */
  numbers: Float64Array;
  integers: Int32Array;
}

function section(module: ByteWriter, id: number, entries: readonly ArrayLike<number>[], sized = false): void {
  const content = new ByteWriter();
  content.append(unsigned(entries.length));
  for (const entry of entries) sized ? content.sized(entry) : content.append(entry);
  module.byte(id);
  module.sized(content.bytes);
}

function identifier(name: string): number[] {
  return [name.length, ...new TextEncoder().encode(name)];
}

/** Collects functions and fixed places in memory, and makes a running module of them. */
export class ModuleBuilder {
  /** SIMD registers in a value. */
  readonly parts: number;
  /** The size of a cell, which holds one number for each lane. */
  readonly cellBytes: number;
  private readonly signatures: string[] = [];
  private readonly functions: { signature: number; body: Uint8Array; name?: string }[] = [];
  private readonly constants = new Map<bigint, number>();
  private readonly tables: { address: number; entries: ArrayLike<number> }[] = [];
  private reserved = 64;

  constructor(readonly lanes: number) {
    this.parts = lanes / 2;
    this.cellBytes = 8 * lanes;
  }

  /** The address of so many zeroed bytes. */
  reserve(bytes: number): number {
    const address = this.reserved;
    this.reserved += 16 * Math.ceil(bytes / 16);
    return address;
  }

  reserveCells(count: number): number {
    return this.reserve(count * this.cellBytes);
  }

  /** The address of these 32-bit integers. */
  table(entries: ArrayLike<number>): number {
    const address = this.reserve(4 * entries.length);
    this.tables.push({ address, entries });
    return address;
  }

  constant(bits: bigint): number {
    const address = this.constants.get(bits) ?? this.reserve(16);
    this.constants.set(bits, address);
    return address;
  }

  /** Adds a function, whose result is what `write` returns, and gives its index. */
  func(
    { name, params = 0, numbers = 0 }: FunctionShape,
    write: (fn: FunctionBuilder) => I32 | F64 | undefined,
  ): number {
    const fn = new FunctionBuilder(this, params, numbers);
    const result = write(fn);
    if (result) fn.emit(result.code);
    const signature = this.signature(
      [...Array(params).fill(I32.type), ...Array(numbers).fill(F64.type)],
      result ? [result instanceof F64 ? F64.type : I32.type] : [],
    );
    return HOST_FUNCTIONS.length + this.functions.push({ signature, body: fn.finish(), name }) - 1;
  }

  instantiate(): Instance {
    const pages = Math.ceil(this.reserved / PAGE_BYTES);
    if (pages > MOST_PAGES)
      throw new ComputationError("this needs more than the 2 GB of memory that the kernel can address");
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const words = new BigUint64Array(memory.buffer);
    for (const [bits, address] of this.constants) words.fill(bits, address / 8, address / 8 + 2);
    const integers = new Int32Array(memory.buffer);
    for (const { address, entries } of this.tables) integers.set(entries, address / 4);
    const host = { memory, ...Object.fromEntries(HOST_FUNCTIONS.map((name) => [name, Math[name]])) };
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(this.encode()), { host });
    return {
      functions: exports as Instance["functions"],
      numbers: new Float64Array(memory.buffer),
      integers,
    };
  }

  private signature(params: number[], results: number[]): number {
    const key = [0x60, params.length, ...params, results.length, ...results].join();
    return this.signatures.includes(key) ? this.signatures.indexOf(key) : this.signatures.push(key) - 1;
  }

  private encode(): Uint8Array<ArrayBuffer> {
    const imports = HOST_FUNCTIONS.map((name) => [
      ...identifier("host"),
      ...identifier(name),
      0,
      this.signature(Array(Math[name].length).fill(F64.type), [F64.type]),
    ]);
    imports.push([...identifier("host"), ...identifier("memory"), 2, 0, 1]);
    const exports = this.functions.flatMap(({ name }, i) =>
      name ? [[...identifier(name), 0, ...unsigned(HOST_FUNCTIONS.length + i)]] : [],
    );
    const module = new ByteWriter();
    module.append([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);
    section(
      module,
      1,
      this.signatures.map((key) => key.split(",").map(Number)),
    );
    section(module, 2, imports);
    section(
      module,
      3,
      this.functions.map(({ signature }) => unsigned(signature)),
    );
    section(module, 7, exports);
    section(
      module,
      10,
      this.functions.map(({ body }) => body),
      true,
    );
    return module.bytes;
  }
}
