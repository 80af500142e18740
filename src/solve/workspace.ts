import { Slots, Tape } from "../expression/evaluate.js";
import { type Expr, namesIn, TIME_NAME } from "../expression/tree.js";
import type { StepLog } from "../kernel/ode/log.js";

/** Time has slot 0, and the states follow it in the kernel's order. */
export const FIRST_STATE = 1;

/** The present value of every name in a run: time, states, parameters and the solver's own. */
export class Workspace {
  readonly values: number[] = [];
  private readonly slots = new Slots();

  constructor(readonly states: readonly string[]) {
    for (const name of [TIME_NAME, ...states]) this.slot(name);
  }

  get time(): number {
    return this.values[0];
  }

  set time(time: number) {
    this.values[0] = time;
  }

  readonly slot = (name: string): number => {
    const slot = this.slots.add(name);
    if (slot === this.values.length) this.values.push(Number.NaN);
    return slot;
  };

  readonly get = (name: string): number => this.values[this.slot(name)];

  /** A function that gives the expressions' present values, in an array that it reuses. It is laid out on first use. */
  reader(exprs: readonly Expr[] | (() => readonly Expr[])): () => Float64Array {
    let tape: Tape | undefined;
    return () => {
      tape ??= new Tape(typeof exprs === "function" ? exprs() : exprs, this.slot);
      return tape.run(this.values);
    };
  }

  /** The indices of the states that the expressions use. */
  statesIn(exprs: readonly Expr[]): number[] {
    return [...namesIn(exprs)]
      .map((name) => this.slot(name) - FIRST_STATE)
      .filter((index) => index >= 0 && index < this.states.length);
  }

  /** Moves to a time inside a logged step, bringing along some of the states or all. */
  moveTo(log: StepLog, step: number, time: number, states?: readonly number[]): void {
    this.time = time;
    const count = (states ?? this.states).length;
    for (let i = 0; i < count; i++) {
      const state = states ? states[i] : i;
      this.values[FIRST_STATE + state] = log.value(step, state, time);
    }
  }
}
