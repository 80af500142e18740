import { type Expr, TIME_NAME } from "../expression/tree.js";
import { RecordReader, type Records } from "./records.js";

/** What columns need to know of the runs that they are read from. */
interface Runs {
  readonly capacity: number;
  readonly count: number;
  readonly time: number;
}

/** Inlined expressions, read off every run at once. */
export class Columns {
  /** For each expression, its value in each run. Entries past the number of runs mean nothing. */
  readonly values: Float64Array[];
  /** Each one's field, where it is a compartment, a count or a changing parameter as it stands. */
  private readonly fields: (number | undefined)[];
  private readonly computed: Float64Array[];
  private readonly reader: RecordReader;
  private readonly totals: Float64Array;
  private readonly gathered: Float64Array;

  constructor(
    private readonly runs: Runs,
    private readonly records: Records,
    exprs: readonly Expr[],
  ) {
    const all = new Float64Array(exprs.length * runs.capacity);
    this.values = exprs.map((_, i) => all.subarray(i * runs.capacity, (i + 1) * runs.capacity));
    this.fields = exprs.map((expr) =>
      expr.kind === "name" && expr.name !== TIME_NAME ? records.fieldOf(expr.name) : undefined,
    );
    const { numbers, column } = records.engine;
    this.gathered = numbers.subarray(column, column + runs.capacity);
    const isComputed = (_: unknown, i: number): boolean => this.fields[i] === undefined;
    this.computed = this.values.filter(isComputed);
    this.reader = new RecordReader(records, exprs.filter(isComputed)).refresh();
    this.totals = new Float64Array(this.reader.totals * runs.capacity);
  }

  /** Fills `values`. Each call is one more row of any `cumulative`. */
  read(): Float64Array[] {
    const { computed, reader, totals } = this;
    const { count, time } = this.runs;
    const { functions, stride, records: first } = this.records.engine;
    for (let i = 0; i < this.fields.length; i++) {
      const [field, column] = [this.fields[i], this.values[i]];
      if (field === undefined) continue;
      functions.gather(8 * (first + field), 8 * (first + count * stride));
      column.set(this.gathered);
    }
    if (computed.length === 0) return this.values;
    for (let run = 0, width = reader.totals; run < count; run++) {
      const results = reader.read(first + run * stride, time, totals, run * width);
      for (let i = 0; i < computed.length; i++) computed[i][run] = results[i];
    }
    return this.values;
  }

  /** The swarm calls this and `resample` when it does the same. */
  restart(): void {
    this.totals.fill(0);
    this.reader.refresh();
  }

  resample(parents: ArrayLike<number>): void {
    const [{ totals }, width] = [this, this.reader.totals];
    for (let i = 0; i < width; i++)
      for (let run = 0; run < this.runs.count; run++) totals[run * width + i] = totals[parents[run] * width + i];
  }
}
