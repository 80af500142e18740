import { FOUND, histogramKernel, MOST_BINS } from "../kernel/chance/histogram.js";

/** What is kept of each column, in this order. One whose values are all equal has no entries. */
export const [MEAN, SQUARES, LOW, HIGH, AT_LOW, WHOLE, WIDTH, ENTRIES] = [0, 1, 2, 3, 4, 5, 6, 7];
export const HEAD = 8;

/** The summaries of many columns over one piece of runs, as plain data. */
export interface Digest {
  runs: number;
  heads: Float64Array;
  /** Column after column: pairs of a bin and its count; or the values, where there are so few runs that all are kept. */
  entries: Uint16Array | Float64Array;
}

/** What all the pieces of a job agree on. */
export interface SpreadShape {
  columns: number;
  /** A power of two; or 0, to keep every value. */
  bins: number;
}

/** A power of two, so that the bins of any two histograms nest. */
export function binWidth(low: number, high: number, bins: number, whole: boolean): number {
  const width = 2 ** Math.ceil(Math.log2((high - low) / (bins - 2)));
  return Math.max(width, whole ? 1 : 2 ** -1000);
}

/** Summarises columns, one after another, of at most 65,535 runs. */
export class Digester {
  private readonly heads: Float64Array;
  private entries: Uint16Array | Float64Array;
  private readonly kernel = histogramKernel();
  private column = 0;
  private length = 0;

  constructor(private readonly shape: SpreadShape) {
    this.heads = new Float64Array(HEAD * shape.columns);
    this.entries = shape.bins > 0 ? new Uint16Array(0) : new Float64Array(0);
  }

  add(values: Float64Array, runs: number): void {
    const { heads, kernel } = this;
    const { found } = kernel;
    const head = HEAD * this.column++;
    kernel.values.set(values);
    kernel.survey(runs);
    const [low, high, sum] = [found[FOUND.low], found[FOUND.high], found[FOUND.sum]];
    heads.fill(0, head, head + HEAD);
    // One value that is not finite leaves the column with no summary.
    heads[head + MEAN] = Number.isFinite(sum + (high - low)) ? values[0] + sum / runs : Number.NaN;
    heads[head + LOW] = low;
    heads[head + HIGH] = high;
    heads[head + AT_LOW] = runs;
    heads[head + WHOLE] = +(found[FOUND.fractions] === 0);
    if (low === high || Number.isNaN(heads[head + MEAN])) return;
    this.makeRoom(2 * runs);
    this.addSpread(values, runs, head);
  }

  /** Gives what was added, and starts again. */
  finish(runs: number): Digest {
    const digest = { runs, heads: this.heads.slice(), entries: this.entries.slice(0, this.length) };
    this.column = this.length = 0;
    return digest;
  }

  private addSpread(values: Float64Array, runs: number, head: number): void {
    const { heads, kernel, shape } = this;
    const [mean, low, whole] = [heads[head + MEAN], heads[head + LOW], heads[head + WHOLE] === 1];
    const width = binWidth(low, heads[head + HIGH], shape.bins || MOST_BINS, whole);
    const span = heads[head + HIGH] - low;
    const isByValue = shape.bins > 0 && whole && width === 1;
    let used = 0;
    // Going over every bin costs less than noting those used, while they are few.
    if (isByValue && span < 2 * runs) used = kernel.countAll(runs, span, low);
    else if (shape.bins > 0) used = kernel.countUsed(runs, 1 / width, Math.floor(low / width));
    if (isByValue) kernel.spreadOfEntries(used, low - mean);
    else kernel.spreadOfValues(runs, mean, low);
    const entries = shape.bins > 0 ? kernel.entries.subarray(0, 2 * used) : values.subarray(0, runs);
    this.entries.set(entries, this.length);
    this.length += entries.length;
    heads[head + SQUARES] = kernel.found[FOUND.squares];
    heads[head + AT_LOW] = kernel.found[FOUND.atLow];
    heads[head + WIDTH] = width;
    heads[head + ENTRIES] = entries.length;
  }

  private makeRoom(more: number): void {
    if (this.length + more <= this.entries.length) return;
    const larger = new (this.shape.bins > 0 ? Uint16Array : Float64Array)(2 * (this.length + more));
    larger.set(this.entries);
    this.entries = larger;
  }
}
