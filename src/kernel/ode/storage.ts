import { namesIn, TIME_NAME } from "../../expression/tree.js";
import { lowerInline } from "../lower.js";
import type { Address, FunctionBuilder } from "../wasm/function.js";
import type { ModuleBuilder } from "../wasm/module.js";
import { type I32, i32 } from "../wasm/scalars.js";
import type { Vec } from "../wasm/vector.js";
import type { RateProgram } from "./rates.js";

/** One value for each state: variables, or the address of cells. */
export type StateVector = Vec[] | number;

/** The state that a loop is at. */
export interface Element {
  get(vector: StateVector): Vec;
  set(vector: StateVector, value: Vec): void;
  /** Its place in a table that has so many cells for each state. */
  within(table: I32, cellsEach: number, cell: number): Address;
}

/** Lets a method be written once, for small models that fit in registers and for large ones that loop over memory. */
export interface Storage {
  vector(): StateVector;
  each(from: number, to: number, body: (at: Element) => void): void;
  rates(time: Vec, states: StateVector, into: StateVector): void;
}

export function unrolledStorage(module: ModuleBuilder, fn: FunctionBuilder, program: RateProgram): Storage {
  const still = new Map(
    [...namesIn(program.roots)]
      .filter((name) => name !== TIME_NAME && program.indexOfState(name) === undefined)
      .map((name) => [name, fn.let(fn.load(program.cellOf(name)))]),
  );
  const element = (index: number): Element => ({
    get: (vector) => (typeof vector === "number" ? fn.load(vector + index * module.cellBytes) : vector[index]),
    set: (vector, value) =>
      typeof vector === "number" ? fn.store(vector + index * module.cellBytes, value) : fn.set(vector[index], value),
    within: (table, cellsEach, cell) => ({ pointer: table, offset: (index * cellsEach + cell) * module.cellBytes }),
  });
  return {
    vector: () => program.roots.map(() => fn.lanes()),
    each(from, to, body) {
      for (let index = from; index < to; index++) body(element(index));
    },
    rates(time, states, into) {
      const lookUp = (name: string): Vec => {
        const index = program.indexOfState(name);
        if (index !== undefined) return element(index).get(states);
        return name === TIME_NAME ? time : (still.get(name) as Vec);
      };
      for (const [index, rate] of lowerInline(fn, program.roots, lookUp).entries()) element(index).set(into, rate);
    },
  };
}

export function loopedStorage(module: ModuleBuilder, fn: FunctionBuilder, program: RateProgram): Storage {
  const { cellBytes } = module;
  const rates = program.define();
  return {
    vector: () => module.reserveCells(program.roots.length),
    each(from, to, body) {
      if (from >= to) return;
      const pointer = fn.let(i32(from * cellBytes));
      fn.repeat(() => {
        body({
          get: (vector) => fn.load({ pointer, offset: vector as number }),
          set: (vector, value) => fn.store({ pointer, offset: vector as number }, value),
          within: (table, cellsEach, cell) => ({
            pointer: table.add(pointer.mul(cellsEach)),
            offset: cell * cellBytes,
          }),
        });
        fn.set(pointer, pointer.add(cellBytes));
        return pointer.lt(to * cellBytes);
      });
    },
    rates(time, states, into) {
      fn.store(program.timeCell, time);
      fn.call(rates, [i32(states as number), i32(into as number)]);
    },
  };
}
