import { Tape } from "../expression/evaluate.js";
import { call, div, product, sum } from "../expression/simplify.js";
import { type Expr, fold } from "../expression/tree.js";
import { slopesOf } from "./slopes.js";
import { ShiftedSolver, SparseMatrix } from "./sparse.js";

/** Where a population goes in the long run. */
export type Fate = "steady" | "grows" | "dwindles" | "restless";

export interface Equation {
  name: string;
  rate: Expr;
  /** No rate depends on it, as with the dead or a counter, so it may go on growing at an equilibrium. */
  sink?: boolean;
  /** However small it gets, it may grow again, as the infected do between waves. */
  delicate?: boolean;
  signed?: boolean;
}

const MOST_STEPS = 3000;
/** So many times larger or smaller than at the start, a population has long found its proportions. */
const OUT_OF_SIGHT = 1e30;
const BALANCE = 1e-13;
const NEGLIGIBLE_SHARE = 1e-15;

/** The size of the terms that cancel in each expression, against which it counts as zero. */
function turnovers(roots: readonly Expr[]): Expr[] {
  return fold<Expr>(roots, (node, sizes) => {
    if (node.kind === "apply" && (node.op === "add" || node.op === "neg")) return sum(sizes);
    if (node.kind === "apply" && node.op === "mul") return product(sizes);
    if (node.kind === "apply" && node.op === "div") return div(sizes[0], call("abs", [node.args[1]]));
    return call("abs", [node]);
  });
}

/**
 * Follows equations to rest by implicit Euler steps that lengthen until they are Newton's. Unlike Newton's method, it
 * keeps every conserved total, and a singular Jacobian does it no harm.
 */
export class Settler {
  readonly slots: number[];
  readonly jacobian: SparseMatrix;
  private readonly rates: Tape;
  private readonly solver: ShiftedSolver;
  private readonly step: Float64Array;

  constructor(
    readonly equations: readonly Equation[],
    slotOf: (name: string) => number,
  ) {
    const [names, rates] = [equations.map(({ name }) => name), equations.map(({ rate }) => rate)];
    this.slots = names.map(slotOf);
    this.rates = new Tape([...rates, ...turnovers(rates)], slotOf);
    this.jacobian = new SparseMatrix(slopesOf(rates, names), slotOf);
    this.solver = new ShiftedSolver(this.jacobian);
    this.step = new Float64Array(names.length);
  }

  /** Without the sinks. */
  total(values: Float64Array): number {
    let total = 0;
    for (let i = 0; i < this.slots.length; i++) if (!this.equations[i].sink) total += Math.abs(values[this.slots[i]]);
    return total;
  }

  /** The rates, then their turnovers. Overwritten by the next call. */
  ratesAt(values: Float64Array): Float64Array {
    return this.rates.run(values);
  }

  /** Moves `values` to where they end up. */
  settle(values: Float64Array): Fate {
    let first = 0;
    let length = 0;
    let lastChange = 0;
    for (let count = 0; count < MOST_STEPS; count++) {
      const total = this.total(values);
      first ||= total;
      if (total > first * OUT_OF_SIGHT) return "grows";
      if (total < first / OUT_OF_SIGHT) return "dwindles";
      if (this.isAtRest(values, total)) return "steady";
      if (!this.jacobian.update(values)) return "restless";
      length ||= 0.25 / (this.jacobian.largest() || 1);
      let change = this.tryStep(values, total, length);
      for (let tries = 0; !(change <= 0.6); tries++) {
        if (tries === 100) return "restless";
        length /= 3;
        change = this.tryStep(values, total, length);
      }
      this.takeStep(values);
      // Steps that are longer than they need be would magnify rounding in the conserved totals.
      if (change < 0.25 && change > 0.1 * lastChange) length *= change < 0.05 ? 4 : 2;
      lastChange = change;
    }
    return "restless";
  }

  private isAtRest(values: Float64Array, total: number): boolean {
    const { slots, equations } = this;
    const rates = this.rates.run(values);
    let fastest = 0;
    for (let i = 0; i < slots.length; i++) fastest = Math.max(fastest, rates[slots.length + i]);
    for (let i = 0; i < slots.length; i++) {
      if (equations[i].sink || Math.abs(rates[i]) <= BALANCE * rates[slots.length + i]) continue;
      // What is all but empty need not balance, unless it may grow from there.
      const isEmpty = Math.abs(values[slots[i]]) <= NEGLIGIBLE_SHARE * total;
      if (isEmpty && rates[i] < 0 && rates[i] >= -1e3 * this.jacobian.largest() * values[slots[i]]) continue;
      if (equations[i].delicate || !(Math.abs(rates[i]) <= 1e-6 * BALANCE * fastest)) return false;
    }
    return true;
  }

  /** The largest change as a share of the total, or NaN where the step will not do. */
  private tryStep(values: Float64Array, total: number, length: number): number {
    const { slots, equations, step } = this;
    if (!this.solver.factor(1 / length)) return Number.NaN;
    for (let i = 0; i < step.length; i++) step[i] = this.rates.results[i];
    this.solver.solve(step);
    let change = 0;
    for (let i = 0; i < step.length; i++) {
      const { sink, delicate, signed } = equations[i];
      if (sink) continue;
      const value = values[slots[i]];
      const floor = delicate && value > 1e-100 * total ? 0 : -1e-13 * total;
      if (!signed && value + step[i] < floor) return Number.NaN;
      change = Math.max(change, Math.abs(step[i]));
    }
    return total > 0 ? change / total : 0 * change;
  }

  private takeStep(values: Float64Array): void {
    const { slots, equations, step } = this;
    for (let i = 0; i < step.length; i++) {
      const value = values[slots[i]] + step[i];
      values[slots[i]] = equations[i].signed ? value : Math.max(value, 0);
    }
  }
}
