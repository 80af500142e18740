import type { Density } from "../fit/densities.js";

const MEMO_SIZE = 4096;

/**
 * The chance of one observed value in each particle. People are whole, so particles share few distinct arguments, and a
 * small hash table spares nearly all the logarithms.
 */
export class Weigher {
  /** For each entry: the arguments, the log-density, and the number of the observation that it belongs to. */
  private readonly memo = new Float64Array(4 * MEMO_SIZE);
  private observation = 0;

  /** Adds to each log-weight, leaving out the density's constant. Arguments with no meaning give no weight. */
  add(density: Density, y: number, a: Float64Array, b: Float64Array, logWeights: Float64Array, count: number): void {
    const { memo } = this;
    const observation = ++this.observation;
    for (let i = 0; i < count; i++) {
      const first = a[i];
      const second = b[i];
      const entry = 4 * (Math.imul((first * 1021.7 + second * 769.3) | 0, 0x9e3779b1) >>> 20);
      if (memo[entry] !== first || memo[entry + 1] !== second || memo[entry + 3] !== observation) {
        const value = density.variable(y, first, second);
        memo[entry] = first;
        memo[entry + 1] = second;
        memo[entry + 2] = value < Number.POSITIVE_INFINITY ? value : Number.NEGATIVE_INFINITY;
        memo[entry + 3] = observation;
      }
      logWeights[i] += memo[entry + 2];
    }
  }
}

/**
 * Systematic resampling, from one uniform number. Each particle that is chosen stays in its place, and its copies take
 * the places of those that are not, which leaves little to move.
 */
export function chooseParents(
  weights: Float64Array,
  total: number,
  uniform: number,
  parents: Int32Array,
  copies: Int32Array,
): void {
  const count = parents.length;
  const scale = count / total;
  let [reached, given, last] = [uniform, 0, 0];
  for (let i = 0; i < count; i++) {
    reached += weights[i] * scale;
    const upTo = Math.min(count, reached | 0);
    copies[i] = upTo - given;
    given = upTo;
    if (weights[i] > 0) last = i;
  }
  // Rounding can leave the last place unfilled.
  copies[last] += count - given;
  for (let i = 0, giver = 0; i < count; i++) {
    if (copies[i] > 0) parents[i] = i;
    else {
      while (copies[giver] < 2) giver++;
      copies[giver]--;
      parents[i] = giver;
    }
  }
}
