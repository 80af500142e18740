import { AT_LOW, binWidth, type Digest, ENTRIES, HEAD, HIGH, LOW, MEAN, SQUARES, WHOLE, WIDTH } from "./digest.js";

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
      const shift = (from - first) | 0;
      if (ratio === 1) for (let i = start | 0; i < end; i += 2) counts[shift + entries[i]] += entries[i + 1];
      else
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
