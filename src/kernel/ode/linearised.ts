import { differentiate } from "../../expression/derivative.js";
import { type Expr, ref, TIME_NAME } from "../../expression/tree.js";
import { type Instance, ModuleBuilder } from "../wasm/module.js";
import { RateProgram } from "./rates.js";

/** Expressions compiled on their own, to be called from TypeScript. */
class CompiledVector {
  private readonly program: RateProgram;
  private readonly instance: Instance;
  private readonly argument: number;
  private readonly result: number;

  constructor(names: readonly string[], exprs: readonly Expr[]) {
    const module = new ModuleBuilder(2);
    this.program = new RateProgram(module, names, exprs);
    this.argument = module.reserveCells(names.length);
    this.result = module.reserveCells(exprs.length);
    this.program.define("compute");
    this.instance = module.instantiate();
  }

  /** Both lanes get it: the idle one must not stray into slow subnormal arithmetic. */
  private put(cell: number, index: number, value: number): void {
    this.instance.numbers[cell / 8 + 2 * index] = this.instance.numbers[cell / 8 + 2 * index + 1] = value;
  }

  setInputs(lookUp: (name: string) => number): void {
    for (const [index, name] of this.program.inputs.entries()) this.put(this.program.inputCells, index, lookUp(name));
    this.instance.functions.prepare();
  }

  setArguments(first: number, values: ArrayLike<number>): void {
    for (let i = 0; i < values.length; i++) this.put(this.argument, first + i, values[i]);
  }

  compute(time: number, into: Float64Array): void {
    const { functions, numbers } = this.instance;
    this.put(this.program.timeCell, 0, time);
    functions.compute(this.argument, this.result);
    for (let i = 0; i < into.length; i++) into[i] = numbers[this.result / 8 + 2 * i];
  }
}

/**
 * Rates and their symbolic derivative along any direction. One such function gives every column of the Jacobian, and
 * its size is in step with the model's.
 */
export class LinearisedRates {
  private readonly plain: CompiledVector;
  private readonly derivative: CompiledVector;

  constructor(states: readonly string[], rates: readonly Expr[]) {
    const directions = new Map([...states, TIME_NAME].map((name) => [name, ref(`#along ${name}`)]));
    this.plain = new CompiledVector(states, rates);
    this.derivative = new CompiledVector(
      [...states, ...[...directions.values()].map(({ name }) => name)],
      differentiate(rates, (name) => directions.get(name)),
    );
  }

  setInputs(lookUp: (name: string) => number): void {
    this.plain.setInputs(lookUp);
    this.derivative.setInputs(lookUp);
  }

  rates(time: number, states: Float64Array, into: Float64Array): void {
    this.plain.setArguments(0, states);
    this.plain.compute(time, into);
  }

  /** `direction` has the change in each state, then the change in time. */
  along(time: number, states: Float64Array, direction: Float64Array, into: Float64Array): void {
    this.derivative.setArguments(0, states);
    this.derivative.setArguments(states.length, direction);
    this.derivative.compute(time, into);
  }
}
