/** The most bins that one value's histogram has. */
export const MOST_BINS = 4096;

/** What is kept of each column, in this order. One whose values are all equal has no entries. */
const [MEAN, SQUARES, LOW, HIGH, AT_LOW, WHOLE, WIDTH, ENTRIES] = [0, 1, 2, 3, 4, 5, 6, 7];
const HEAD = 8;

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
function binWidth(low: number, high: number, bins: number, whole: boolean): number {
  const width = 2 ** Math.ceil(Math.log2((high - low) / (bins - 2)));
  return Math.max(width, whole ? 1 : Number.MIN_VALUE);
}

/** Summarises columns, one after another, of at most 65,535 runs. */
export class Digester {
  private readonly heads: Float64Array;
  private entries: Uint16Array | Float64Array;
  private readonly counts = new Uint16Array(MOST_BINS);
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
    let [low, high, sum, fractions] = [first, first, 0, 0];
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
    const { heads, entries, counts, touched } = this;
    const [mean, low] = [heads[head + MEAN], heads[head + LOW]];
    const width = binWidth(low, heads[head + HIGH], this.shape.bins || MOST_BINS, heads[head + WHOLE] === 1);
    const [scale, firstBin] = [1 / width, Math.floor(low / width)];
    let [squares, atLow, used] = [0, 0, 0];
    for (let run = 0; run < runs; run++) {
      const value = values[run];
      squares += (value - mean) * (value - mean);
      atLow += +(value === low);
      const bin = (Math.floor(value * scale) - firstBin) & (MOST_BINS - 1);
      touched[used] = bin;
      used += (counts[bin]++ - 1) >>> 31;
    }
    const start = this.length;
    for (let i = 0; i < used; i++) {
      entries[start + 2 * i] = touched[i];
      entries[start + 2 * i + 1] = counts[touched[i]];
      counts[touched[i]] = 0;
    }
    if (this.shape.bins === 0) entries.set(values.subarray(0, runs), start);
    heads[head + SQUARES] = squares;
    heads[head + AT_LOW] = atLow;
    heads[head + WIDTH] = width;
    heads[head + ENTRIES] = this.shape.bins > 0 ? 2 * used : runs;
    this.length += heads[head + ENTRIES];
  }

  private makeRoom(more: number): void {
    if (this.length + more <= this.entries.length) return;
    const larger = new (this.shape.bins > 0 ? Uint16Array : Float64Array)(2 * (this.length + more));
    larger.set(this.entries);
    this.entries = larger;
  }
}

/** One value over many runs. Digests are merged in the order of their pieces, so every bit is reproducible. */
export class Spread {
  runs = 0;
  mean = 0;
  low = Number.POSITIVE_INFINITY;
  high = Number.NEGATIVE_INFINITY;
  private squares = 0;
  private atLow = 0;
  private whole = true;
  /** 0 while all values are equal, or all are kept. */
  private width = 0;
  private counts?: Uint32Array;
  private values?: Float64Array;
  private isSorted = false;

  /** `bins` as in the shape. `capacity` is the number of runs in all. */
  constructor(
    private readonly bins: number,
    private readonly capacity: number,
  ) {}

  /** Of the sample, with n − 1; 0 for a single run. */
  get sd(): number {
    return Number.isNaN(this.mean) ? Number.NaN : Math.sqrt(this.squares / Math.max(1, this.runs - 1));
  }

  /** How far a quantile can be from that of the runs themselves. */
  get error(): number {
    return this.whole && this.width === 1 ? 0 : this.width / 2;
  }

  /** Takes in one column of a digest, whose entries begin at `start`. Gives where the next column's begin. */
  merge({ runs, heads, entries }: Digest, column: number, start: number): number {
    const head = HEAD * column;
    const [low, high, end] = [heads[head + LOW], heads[head + HIGH], start + heads[head + ENTRIES]];
    const gap = heads[head + MEAN] - this.mean;
    const all = this.runs + runs;
    // Chan, Golub and LeVeque's update, in which nothing cancels.
    this.squares += heads[head + SQUARES] + gap * (this.runs / all) * gap * runs;
    this.mean += gap * (runs / all);
    if (Number.isNaN(this.mean)) return end;
    const [lowest, highest] = [Math.min(low, this.low), Math.max(high, this.high)];
    const isExact = heads[head + WHOLE] === 1 && heads[head + WIDTH] <= 1;
    if (lowest < highest && this.bins === 0) {
      this.values ??= new Float64Array(this.capacity).fill(this.low, 0, this.runs);
      if (low === high) this.values.fill(low, this.runs, all);
      else this.values.set(entries.subarray(start, end), this.runs);
    } else if (lowest < highest) {
      const needed = binWidth(lowest, highest, this.bins, this.whole && heads[head + WHOLE] === 1);
      const counts = this.rebin(
        lowest,
        highest,
        Math.max(needed, this.error > 0 ? this.width : 0, isExact ? 0 : heads[head + WIDTH]),
      );
      const [first, ratio] = [Math.floor(lowest / this.width), heads[head + WIDTH] / this.width];
      if (low === high) counts[Math.floor(low / this.width) - first] += runs;
      const from = Math.floor(low / heads[head + WIDTH]);
      for (let i = start; i < end; i += 2) counts[Math.floor((from + entries[i]) * ratio) - first] += entries[i + 1];
    }
    this.atLow = (this.low === lowest ? this.atLow : 0) + (low === lowest ? heads[head + AT_LOW] : 0);
    this.whole &&= heads[head + WHOLE] === 1;
    [this.low, this.high, this.runs] = [lowest, highest, all];
    return end;
  }

  /** The least value that at least this share of the runs do not exceed. */
  quantile(share: number): number {
    if (Number.isNaN(this.mean)) return Number.NaN;
    const rank = Math.max(1, Math.ceil(share * this.runs * (1 - 1e-14)));
    if (rank <= this.atLow) return this.low;
    if (rank >= this.runs) return this.high;
    if (this.values) return this.sorted(this.values)[rank - 1];
    const counts = this.counts as Uint32Array;
    let bin = 0;
    for (let seen = counts[0]; seen < rank; seen += counts[bin]) bin++;
    return this.centre(bin);
  }

  /** Each distinct value, as nearly as it is known, with how many runs gave it; in rising order. */
  frequencies(): [value: number, runs: number][] {
    if (this.counts)
      return [...this.counts].flatMap((runs, bin): [number, number][] => (runs > 0 ? [[this.centre(bin), runs]] : []));
    if (!this.values) return [[this.low, this.runs]];
    const found = new Map<number, number>();
    for (const value of this.sorted(this.values)) found.set(value, (found.get(value) ?? 0) + 1);
    return [...found];
  }

  private sorted(values: Float64Array): Float64Array {
    if (!this.isSorted) values.sort();
    this.isSorted = true;
    return values;
  }

  private centre(bin: number): number {
    const value = (Math.floor(this.low / this.width) + bin) * this.width + this.error;
    return Math.min(this.high, Math.max(this.low, value));
  }

  /** The counts so far, in bins of this width that cover this range. */
  private rebin(low: number, high: number, width: number): Uint32Array {
    const first = Math.floor(low / width);
    const length = Math.floor(high / width) - first + 1;
    const from = Math.floor(this.low / this.width);
    const before = this.counts;
    if (before?.length === length && width === this.width && from === first) return before;
    const counts = new Uint32Array(length);
    if (before)
      for (let bin = 0; bin < before.length; bin++)
        counts[Math.floor(((from + bin) * this.width) / width) - first] += before[bin];
    else if (this.runs > 0) counts[Math.floor(this.low / width) - first] = this.runs;
    [this.counts, this.width] = [counts, width];
    return counts;
  }
}

/** Merges each column of a digest into its own spread. */
export function mergeDigest(spreads: readonly Spread[], digest: Digest): void {
  for (let column = 0, start = 0; column < spreads.length; column++)
    start = spreads[column].merge(digest, column, start);
}
