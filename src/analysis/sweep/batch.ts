import type { Measure } from "./measures.js";

/** Some points of a sweep: their values, and the room for what is measured there. */
export class Batch {
  count = 0;
  /** Row by row: the varied values, then the measures, then with chance each one's standard deviation. */
  cells = new Float64Array(0);
  /** The first failure of each point that had one, by its row. */
  readonly failures = new Map<number, string>();
  readonly warnings = new Set<string>();
  private readonly values: Float64Array;

  /** `sources` holds, for each name that the model is given, the column that its value comes from. */
  constructor(
    readonly width: number,
    private readonly sources: readonly number[],
  ) {
    this.values = new Float64Array(sources.length);
  }

  restart(count: number): void {
    this.count = count;
    this.cells = new Float64Array(count * this.width).fill(Number.NaN);
    this.failures.clear();
    this.warnings.clear();
  }

  /** Overwritten by the next call. */
  readonly valuesAt = (row: number): Float64Array => {
    const { values, sources, cells, width } = this;
    for (let i = 0; i < values.length; i++) values[i] = cells[row * width + sources[i]];
    return values;
  };

  fail(row: number, message: string): void {
    if (!this.failures.has(row)) this.failures.set(row, message);
  }
}

/** A measure with its place in a row. */
export interface Column extends Measure {
  place: number;
  /** Of its standard deviation, where it has one. */
  spreadPlace?: number;
}

/** Fills some of a batch's columns, in the given rows. */
export type Meter = (batch: Batch, rows: Int32Array) => void;
