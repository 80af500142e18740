/** The most bins that one value's histogram has. */
export const MOST_BINS = 4096;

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
  private readonly counts = new Int32Array(MOST_BINS);
  private readonly touched = new Uint16Array(MOST_BINS + 1);
  private column = 0;
  private length = 0;

  constructor(private readonly shape: SpreadShape) {
    this.heads = new Float64Array(HEAD * shape.columns);
    this.entries = shape.bins > 0 ? new Uint16Array(0) : new Float64Array(0);
  }

  add(values: Float64Array, runs: number): void {
    const { heads } = this;
    const head = HEAD * this.column++;
    const first = values[0];
    let low = first;
    let high = first;
    let sum = 0;
    let fractions = 0;
    for (let run = 0; run < runs; run++) {
      const value = values[run];
      if (value < low) low = value;
      if (value > high) high = value;
      sum += value - first;
      fractions += value - Math.floor(value);
    }
    heads.fill(0, head, head + HEAD);
    // One value that is not finite leaves the column with no summary.
    heads[head + MEAN] = Number.isFinite(sum + (high - low)) ? first + sum / runs : Number.NaN;
    heads[head + LOW] = low;
    heads[head + HIGH] = high;
    heads[head + AT_LOW] = runs;
    heads[head + WHOLE] = +(fractions === 0);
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
    const { heads, entries } = this;
    const [mean, low, whole] = [heads[head + MEAN], heads[head + LOW], heads[head + WHOLE] === 1];
    const width = binWidth(low, heads[head + HIGH], this.shape.bins || MOST_BINS, whole);
    const start = this.length;
    const span = heads[head + HIGH] - low;
    if (this.shape.bins > 0 && whole && width === 1 && span < 2 * runs) this.addCounts(values, runs, low, span | 0);
    else if (this.shape.bins > 0) this.addBins(values, runs, low, width);
    else {
      entries.set(values.subarray(0, runs), start);
      this.length += runs;
    }
    let squares = 0;
    let atLow = 0;
    if (this.shape.bins > 0 && whole && width === 1) {
      // Each bin is one value, and there are far fewer bins than runs.
      for (let i = start; i < this.length; i += 2) {
        const gap = low - mean + entries[i];
        squares += gap * gap * entries[i + 1];
        if (entries[i] === 0) atLow = entries[i + 1];
      }
    } else {
      for (let run = 0; run < runs; run++) {
        squares += (values[run] - mean) * (values[run] - mean);
        atLow += +(values[run] === low);
      }
    }
    heads[head + SQUARES] = squares;
    heads[head + AT_LOW] = atLow;
    heads[head + WIDTH] = width;
    heads[head + ENTRIES] = this.length - start;
  }

  /** For whole numbers that lie close together, the usual case, going over every bin costs less than noting those used. */
  private addCounts(values: Float64Array, runs: number, low: number, span: number): void {
    const { counts } = this;
    const entries = this.entries as Uint16Array;
    for (let run = 0; run < runs; run++) counts[(values[run] - low) | 0]++;
    let length = this.length | 0;
    for (let bin = 0; bin <= span; bin++) {
      const count = counts[bin];
      entries[length] = bin;
      entries[length + 1] = count;
      length += (-count >>> 31) << 1;
    }
    counts.fill(0, 0, span + 1);
    this.length = length;
  }

  private addBins(values: Float64Array, runs: number, low: number, width: number): void {
    const { entries, counts, touched, length } = this;
    const scale = 1 / width;
    const first = Math.floor(low * scale);
    let used = 0;
    for (let run = 0; run < runs; run++) {
      const bin = (Math.floor(values[run] * scale) - first) & (MOST_BINS - 1);
      const before = counts[bin];
      counts[bin] = before + 1;
      touched[used] = bin;
      used += (before - 1) >>> 31;
    }
    for (let i = 0; i < used; i++) {
      entries[length + 2 * i] = touched[i];
      entries[length + 2 * i + 1] = counts[touched[i]];
      counts[touched[i]] = 0;
    }
    this.length += 2 * used;
  }

  private makeRoom(more: number): void {
    if (this.length + more <= this.entries.length) return;
    const larger = new (this.shape.bins > 0 ? Uint16Array : Float64Array)(2 * (this.length + more));
    larger.set(this.entries);
    this.entries = larger;
  }
}
