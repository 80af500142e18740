import type { Expr, NameExpr } from "../expression/tree.js";
import type { Problem } from "./problem.js";
import { FIRST_STATE, type Workspace } from "./workspace.js";

/** How the readings at the output times come from the states there. A reading that is a state needs no work. */
export class RowPlan {
  /** The states that the kernel has to sample. */
  readonly recorded: number[];
  /** For each reading, then each derivative of one: its place in `recorded`, or −1 where it is computed. */
  readonly sources: number[];
  private readonly computedColumns: number[] = [];
  private readonly neededRows: number[];
  private readonly rememberedSlots: number[];
  private readonly compute: () => Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly space: Workspace,
    rows: readonly Expr[],
  ) {
    const all = problem.withTangents(rows);
    const isReading = (i: number): boolean => i % rows.length < problem.readingCount;
    const readings = all.filter((_, i) => isReading(i));
    const carried = all.filter((_, i) => !isReading(i));
    const states = new Set(space.states);
    const isState = (reading: Expr): reading is NameExpr => reading.kind === "name" && states.has(reading.name);
    const computed = [...readings.filter((reading) => !isState(reading)), ...carried];
    const needed = space.statesIn(computed);
    this.recorded = [...new Set([...space.statesIn(readings.filter(isState)), ...needed])];
    const rowOf = new Map(this.recorded.map((state, row) => [space.states[state], row]));
    this.sources = readings.map((reading) => (isState(reading) ? (rowOf.get(reading.name) as number) : -1));
    for (const [column, source] of this.sources.entries()) if (source < 0) this.computedColumns.push(column);
    this.neededRows = needed.map((state) => rowOf.get(space.states[state]) as number);
    this.rememberedSlots = problem.withTangentNames(problem.remembered).map(space.slot);
    this.compute = space.reader(computed);
  }

  restart(): void {
    for (const slot of this.rememberedSlots) this.space.values[slot] = 0;
  }

  /** Fills rows `from` up to `to` of the computed columns. It leaves the workspace at the last of them. */
  fillComputed(
    sampled: readonly Float64Array[],
    columns: readonly Float64Array[],
    from: number,
    to: number,
    times = this.problem.times,
  ): void {
    const { computedColumns, rememberedSlots, recorded } = this;
    if (computedColumns.length === 0) return;
    const { values } = this.space;
    for (let row = from; row < to; row++) {
      values[0] = times[row];
      for (const needed of this.neededRows) values[FIRST_STATE + recorded[needed]] = sampled[needed][row];
      const results = this.compute();
      for (let i = 0; i < computedColumns.length; i++) columns[computedColumns[i]][row] = results[i];
      for (let i = 0; i < rememberedSlots.length; i++) values[rememberedSlots[i]] = results[computedColumns.length + i];
    }
  }

  /** Likewise for all columns. */
  fill(
    sampled: readonly Float64Array[],
    columns: readonly Float64Array[],
    from: number,
    to: number,
    times?: readonly number[],
  ): void {
    for (let column = 0; column < this.sources.length; column++) {
      if (this.sources[column] < 0) continue;
      const [source, target] = [sampled[this.sources[column]], columns[column]];
      if (to - from > 64) target.set(source.subarray(from, to), from);
      else for (let row = from; row < to; row++) target[row] = source[row];
    }
    this.fillComputed(sampled, columns, from, to, times);
  }
}
