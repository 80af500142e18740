import { Jumps } from "./jumps.js";
import type { Move, Space } from "./space.js";

/** Jumps expected in one stretch. The chance of none, e^-600, is still a number. */
const MOST_JUMPS = 600;
/** A large space that grows fast takes shorter stretches, since it can be put in order, or given up, only between them. */
const HASTY = { size: 10_000, growth: 1.5, leastJumps: 40 };
const POISSON_TAIL = 1e-13;
const LEAST_MARGIN = 0.01;

/** For each number of jumps: its Poisson chance, and the chance of more. */
function poissonWeights(mean: number): { exactly: number[]; more: number[] } {
  const terms = [Math.exp(-mean)];
  for (let k = 1; k < mean + 2 || terms[k - 1] > POISSON_TAIL; k++) terms.push((terms[k - 1] * mean) / k);
  const more = terms.map(() => 0);
  for (let k = terms.length - 2; k >= 0; k--) more[k] = more[k + 1] + terms[k + 1];
  const total = terms[0] + more[0];
  return { exactly: terms.map((term) => term / total), more: more.map((tail) => tail / total) };
}

/**
 * Jensen's method for constant rates. Jumps come at one rate, above that of any state, and some change nothing;
 * the result is the Poisson mixture of the chances after each number of them. Nothing in it is negative.
 */
export class Uniformisation {
  /** By how much that rate is set above the fastest state's, to leave room for those still to be opened. */
  private margin = LEAST_MARGIN;
  private mostJumps = HASTY.leastJumps;
  private jumps?: Jumps;

  /** Goes some way toward `to`. Gives nothing if it has to be tried again. */
  *attempt(space: Space, chances: Float64Array, from: number, to: number): Generator<undefined, Move | undefined> {
    const { fastest, size } = space;
    const rate = Math.max(fastest * (1 + this.margin), 1e-12 / (to - from));
    const stretches = Math.ceil((rate * (to - from)) / this.mostJumps);
    const reached = stretches > 1 ? from + (to - from) / stretches : to;
    const { exactly, more } = poissonWeights(rate * (reached - from));
    this.jumps ??= new Jumps(space.flows);
    const { jumps } = this;
    jumps.start(space, chances);
    for (let k = 0; k < exactly.length; k++) {
      space.tend(jumps.now, exactly[k] + more[k], true);
      if (space.fastest > rate) {
        this.margin = Math.min(1, 2 * this.margin + 0.05);
        return undefined;
      }
      jumps.jump(space, rate, exactly[k], more[k]);
      yield;
    }
    this.margin = Math.min(1, LEAST_MARGIN + 1.5 * (space.fastest / fastest - 1 || 0));
    const isHasty = space.size > Math.max(HASTY.size, HASTY.growth * size);
    this.mostJumps = Math.max(HASTY.leastJumps, Math.min(MOST_JUMPS, this.mostJumps * (isHasty ? 0.5 : 2)));
    return collect(space, jumps, rate, reached);
  }
}

function collect({ size, flows, weights, ill }: Space, jumps: Jumps, rate: number, reached: number): Move {
  const { ends, stays } = jumps.sums();
  const counts = new Float64Array(flows);
  let illTime = 0;
  for (let state = 0; state < size; state++) {
    const stay = stays[state] / rate;
    illTime += ill[state] * stay;
    for (let flow = 0; flow < flows; flow++) counts[flow] += stay * weights[state * flows + flow];
  }
  return { reached, chances: ends.slice(), counts, illTime };
}
