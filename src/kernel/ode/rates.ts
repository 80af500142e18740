import { type Expr, survey, TIME_NAME } from "../../expression/tree.js";
import { hoist } from "../hoist.js";
import { lowerProgram } from "../lower.js";
import { withoutCancellation } from "../powers.js";
import type { ModuleBuilder } from "../wasm/module.js";

/**
 * Expressions over time, a vector that moves, and inputs that hold still. The inputs live in memory, so that a new
 * value never recompiles; after changing them, call the module's `prepare`.
 */
export class RateProgram {
  readonly roots: Expr[];
  /** The names that hold still, in the order of their cells. */
  readonly inputs: string[];
  readonly inputCells: number;
  readonly timeCell: number;
  private readonly stateIndex: Map<string, number>;
  private readonly cells: Map<string, number>;

  constructor(
    private readonly module: ModuleBuilder,
    states: readonly string[],
    exprs: readonly Expr[],
  ) {
    this.stateIndex = new Map(states.map((name, index) => [name, index]));
    const moves = (name: string): boolean => name === TIME_NAME || this.stateIndex.has(name);
    const { roots, steady } = hoist(withoutCancellation(exprs), moves);
    this.roots = roots;
    this.inputs = [...survey(exprs).names].filter((name) => !moves(name));
    const still = [TIME_NAME, ...this.inputs, ...steady.map(({ name }) => name)];
    this.timeCell = module.reserveCells(still.length);
    this.inputCells = this.timeCell + module.cellBytes;
    this.cells = new Map(still.map((name, index) => [name, this.timeCell + index * module.cellBytes]));
    lowerProgram(module, {
      name: "prepare",
      params: 0,
      roots: steady.map(({ value }) => value),
      addressOf: (name) => this.cellOf(name),
      resultAddress: (index) => this.cellOf(steady[index].name),
    });
  }

  indexOfState(name: string): number | undefined {
    return this.stateIndex.get(name);
  }

  cellOf(name: string): number {
    return this.cells.get(name) as number;
  }

  /** Adds a function from the address of the states to the address of the results, and gives its index. */
  define(name?: string): number {
    const { cellBytes } = this.module;
    return lowerProgram(this.module, {
      name,
      params: 2,
      roots: this.roots,
      addressOf: (used, [states]) => {
        const index = this.indexOfState(used);
        return index === undefined ? this.cellOf(used) : { pointer: states, offset: index * cellBytes };
      },
      resultAddress: (index, [, results]) => ({ pointer: results, offset: index * cellBytes }),
    });
  }
}
