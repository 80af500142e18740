import { InputError } from "../base/errors.js";
import { suggestName } from "../base/suggest.js";
import { Slots, Tape } from "../expression/evaluate.js";
import { add } from "../expression/simplify.js";
import { type Expr, isApply, namesIn, ref, rewrite, TIME_NAME } from "../expression/tree.js";
import { type Model, seriesNames } from "./model.js";

/** Refuses names that are neither series nor parameters, in expressions that a user wants read off a run. */
export function checkReadable(model: Model, exprs: readonly Expr[]): void {
  const series = seriesNames(model);
  const known = new Set([
    TIME_NAME,
    ...series,
    ...[...model.parameters, ...model.derived, ...model.tallies].map(({ name }) => name),
  ]);
  for (const name of namesIn(exprs)) {
    if (!known.has(name))
      throw new InputError({ message: `the model has no series called ${name}`, mend: suggestName(name, series) });
  }
}

export interface RunningTotals {
  /** The expressions, with each `cumulative(x)` written as its total up to the row before, plus x. */
  exprs: Expr[];
  /** Those totals: zero before the first row, and `next` after each. */
  totals: { name: string; next: Expr }[];
}

export function separateRunningTotals(exprs: readonly Expr[]): RunningTotals {
  const totals: RunningTotals["totals"] = [];
  const separated = rewrite(exprs, (node) => {
    if (!isApply(node, "cumulative")) return node;
    const name = `#total${totals.length}`;
    const next = add(ref(name), node.args[0]);
    totals.push({ name, next });
    return next;
  });
  return { exprs: separated, totals };
}

/** Evaluates inlined expressions row after row, keeping the running totals that they ask for. */
export class RowReader {
  /** The names that the caller must put into `row`, in this order, before each `read`. A flow's is its count. */
  readonly inputs: string[];
  readonly row: Float64Array;
  private readonly tape: Tape;

  constructor(private readonly exprs: readonly Expr[]) {
    const { exprs: separated, totals } = separateRunningTotals(exprs);
    this.inputs = [...namesIn(exprs)];
    const slots = new Slots([...this.inputs, ...totals.map(({ name }) => name)]);
    this.row = new Float64Array(slots.names.length);
    this.tape = new Tape([...separated, ...totals.map(({ next }) => next)], slots.indexOf);
  }

  /** Call before a run's first row. */
  restart(): void {
    this.row.fill(0, this.inputs.length);
  }

  /** The expressions' values come first in the result, which the next call overwrites. */
  read(): Float64Array {
    const results = this.tape.run(this.row);
    for (let i = this.exprs.length, slot = this.inputs.length; i < results.length; i++) this.row[slot++] = results[i];
    return results;
  }
}
