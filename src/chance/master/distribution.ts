import { grown } from "./states.js";

/** A quantity's exact distribution. */
export interface Distribution {
  mean: number;
  sd: number;
  /** By share, such as "0.5": the least value that is not exceeded with at least this probability. */
  quantiles: Record<string, number>;
  /** In rising order, each with its probability. */
  values: number[];
  shares: number[];
}

const MOST_LISTED = 1 << 16;

/** The probability of each value of one quantity. */
export class Weights {
  /** For small whole numbers, which is most of them. */
  private listed: Float64Array = new Float64Array(0);
  private readonly others = new Map<number, number>();

  add(value: number, chance: number): void {
    const whole = value & (MOST_LISTED - 1);
    if (whole === value) {
      if (whole >= this.listed.length) this.listed = grown(this.listed, whole + 1);
      this.listed[whole] += chance;
    } else this.others.set(value, (this.others.get(value) ?? 0) + chance);
  }

  /** The summaries are of the probability that was added, as if it were all. Any value that is not finite voids them. */
  summarise(quantiles: readonly number[]): Distribution {
    const pairs = [...this.listed.entries(), ...this.others].filter(([, chance]) => chance > 0);
    pairs.sort(([a], [b]) => a - b);
    const [values, shares] = [pairs.map(([value]) => value), pairs.map(([, chance]) => chance)];
    const total = shares.reduce((sum, chance) => sum + chance, 0);
    const average = (of: (value: number) => number): number =>
      pairs.reduce((sum, [value, chance]) => sum + chance * of(value), 0) / total;
    const mean = values.every(Number.isFinite) ? values[0] + average((value) => value - values[0]) : Number.NaN;
    const quantile = (share: number): number => {
      let place = 0;
      for (let seen = shares[0]; place < values.length - 1 && seen < share * total * (1 - 1e-12); seen += shares[place])
        place++;
      return Number.isNaN(mean) ? mean : values[share === 1 ? values.length - 1 : place];
    };
    return {
      mean,
      sd: Math.sqrt(average((value) => (value - mean) ** 2)),
      quantiles: Object.fromEntries(quantiles.map((share) => [share, quantile(share)])),
      values,
      shares,
    };
  }
}
