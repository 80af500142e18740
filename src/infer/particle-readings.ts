import type { Columns } from "../chance/columns.js";
import type { Swarm } from "../chance/swarm.js";
import { Tape } from "../expression/evaluate.js";
import { mul } from "../expression/simplify.js";
import { dependence, type Expr, isApply, isNumber, ONE, postorder, TIME_NAME } from "../expression/tree.js";
import { inliner } from "../model/dynamics.js";
import { eventTargets } from "../model/model.js";

/**
 * Expressions in every particle. Most are a steady factor times a count, like rho * infection, or steady altogether:
 * the factor is then computed once, and the count is copied as it stands.
 */
export class ParticleReadings {
  /** For each expression, its value in each particle, from the last `read`. */
  readonly values: Float64Array[];
  private readonly factors: Tape;
  private readonly columns: Columns;
  private readonly isSteady: boolean[];

  constructor(
    private readonly swarm: Swarm,
    exprs: readonly Expr[],
  ) {
    const { model } = swarm;
    const moving = new Set([
      TIME_NAME,
      ...eventTargets(model),
      ...[...model.compartments, ...model.flows].map(({ name }) => name),
    ]);
    const usesMoving = dependence((name) => moving.has(name));
    const moves = (expr: Expr): boolean =>
      usesMoving(expr) || postorder([expr]).some((node) => isApply(node, "cumulative"));
    const parts = inliner(model)(exprs).map((expr) => (isApply(expr, "mul") ? expr.args : [expr]));
    const product = (list: Expr[]): Expr => list.reduce((a, b) => mul(a, b), ONE);
    const rests = parts.map((list) => product(list.filter(moves)));
    this.factors = new Tape(
      parts.map((list) => product(list.filter((part) => !moves(part)))),
      swarm.values.slots.indexOf,
    );
    this.isSteady = rests.map((rest) => isNumber(rest, 1));
    this.columns = swarm.columns(rests.filter((_, i) => !this.isSteady[i]));
    let next = 0;
    this.values = this.isSteady.map((isSteady) =>
      isSteady ? new Float64Array(swarm.capacity) : this.columns.values[next++],
    );
  }

  /** Each call is one more row of any `cumulative`. */
  read(): Float64Array[] {
    const factors = this.factors.run(this.swarm.values.values);
    this.columns.read();
    for (let i = 0; i < factors.length; i++) {
      const [column, factor] = [this.values[i], factors[i]];
      if (this.isSteady[i]) column.fill(factor);
      else if (factor !== 1) for (let k = 0; k < column.length; k++) column[k] *= factor;
    }
    return this.values;
  }
}
