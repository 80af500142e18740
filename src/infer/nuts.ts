import { portable } from "../base/portable.js";
import { dot } from "../base/statistics.js";
import type { Random } from "../kernel/random/random.js";
import { type Chain, noteEvaluation, type Stage, type Stepper } from "./chain.js";
import type { Posterior } from "./posterior.js";

/** A point of a trajectory. Momentum and force are in the units of the metric, in which the posterior is about round. */
interface State {
  at: number[];
  logDensity: number;
  momentum: number[];
  force: number[];
}

/** A stretch of a trajectory, from its end nearer the start to its farther one. */
interface Stretch {
  near: State;
  far: State;
  chosen: State;
  logWeight: number;
  momentumSum: number[];
}

const DEEPEST = 10;
/** An error in the energy beyond this is a divergence. */
const MOST_ERROR = 1000;

const sum = (a: number[], b: number[]): number[] => a.map((value, j) => value + b[j]);
const logSum = (a: number, b: number): number => Math.max(a, b) + portable.log1p(portable.exp(-Math.abs(a - b)));
const energyOf = ({ momentum, logDensity }: State): number => 0.5 * dot(momentum, momentum) - logDensity;
const spreads = (a: State, b: State, total: number[]): boolean =>
  dot(a.momentum, total) > 0 && dot(b.momentum, total) > 0;

/** Whether two stretches, one after the other, turn back: as a whole, or either with the nearest point of the other. */
function turns(first: Stretch, second: Stretch, total: number[]): boolean {
  return !(
    spreads(first.near, second.far, total) &&
    spreads(first.near, second.near, sum(first.momentumSum, second.near.momentum)) &&
    spreads(first.far, second.far, sum(second.momentumSum, first.far.momentum))
  );
}

/** The no-U-turn sampler (Hoffman and Gelman, 2014), in the multinomial form of Betancourt (2017), with a dense metric. */
export class Nuts implements Stepper {
  readonly aim = 0.85;
  private readonly factor: number[];
  private readonly gradient: Float64Array;
  private current?: State;
  private trip = { energy: 0, steps: 0, accepted: 0 };

  constructor(
    private readonly posterior: Posterior,
    stage: Stage,
    private readonly random: Random,
  ) {
    this.factor = stage.shape[0].factor;
    this.gradient = new Float64Array(posterior.names.length);
  }

  step(chain: Chain): number {
    const { random } = this;
    const momentum = chain.point.at.map(() => random.normal());
    const start = { ...(this.current ?? this.stateAt(chain.point.at)), momentum };
    this.trip = { energy: energyOf(start), steps: 0, accepted: 0 };
    let whole: Stretch = { near: start, far: start, chosen: start, logWeight: 0, momentumSum: momentum };
    let [size, depth] = [portable.exp(chain.size.log), 0];
    for (; depth < DEEPEST; depth++) {
      if (random.uniform() < 0.5) [whole, size] = [{ ...whole, near: whole.far, far: whole.near }, -size];
      const added = this.extend(chain, whole.far, size, depth);
      if (!added) break;
      const momentumSum = sum(whole.momentumSum, added.momentumSum);
      const hasTurned = turns(whole, added, momentumSum);
      // Favouring the new half carries the chain farther, and keeps it exact.
      const chosen = random.uniform() < portable.exp(added.logWeight - whole.logWeight) ? added.chosen : whole.chosen;
      whole = {
        near: whole.near,
        far: added.far,
        chosen,
        logWeight: logSum(whole.logWeight, added.logWeight),
        momentumSum,
      };
      if (hasTurned) break;
    }
    if (depth === DEEPEST) chain.tally.cutShort++;
    this.current = whole.chosen;
    chain.point = { at: whole.chosen.at, logDensity: whole.chosen.logDensity, seed: 0 };
    return this.trip.accepted / this.trip.steps;
  }

  /** 2^depth steps on from a state; undefined if they diverge or turn back. */
  private extend(chain: Chain, from: State, size: number, depth: number): Stretch | undefined {
    if (depth === 0) return this.leaf(chain, from, size);
    const first = this.extend(chain, from, size, depth - 1);
    const second = first && this.extend(chain, first.far, size, depth - 1);
    if (!first || !second) return undefined;
    const momentumSum = sum(first.momentumSum, second.momentumSum);
    if (turns(first, second, momentumSum)) return undefined;
    const logWeight = logSum(first.logWeight, second.logWeight);
    const chosen = this.random.uniform() < portable.exp(second.logWeight - logWeight) ? second.chosen : first.chosen;
    return { near: first.near, far: second.far, chosen, logWeight, momentumSum };
  }

  private leaf(chain: Chain, from: State, size: number): Stretch | undefined {
    const { factor, trip } = this;
    const halfway = from.momentum.map((value, j) => value + 0.5 * size * from.force[j]);
    const at = from.at.slice();
    for (let j = 0; j < at.length; j++)
      for (let k = 0; k <= j; k++) at[j] += size * factor[j * at.length + k] * halfway[k];
    const state = this.stateAt(at);
    noteEvaluation(chain, this.posterior.failure);
    state.momentum = halfway.map((value, j) => value + 0.5 * size * state.force[j]);
    const logWeight = trip.energy - energyOf(state);
    trip.steps++;
    if (!(logWeight > -MOST_ERROR)) {
      chain.tally.divergences++;
      return undefined;
    }
    trip.accepted += Math.min(1, portable.exp(logWeight));
    return { near: state, far: state, chosen: state, logWeight, momentumSum: state.momentum };
  }

  private stateAt(at: number[]): State {
    const { factor, gradient } = this;
    const logDensity = this.posterior.withGradient(at, gradient);
    const force = at.map(() => 0);
    for (let j = 0; j < at.length; j++)
      for (let k = 0; k <= j; k++) force[k] += factor[j * at.length + k] * gradient[j];
    return { at, logDensity, momentum: force, force };
  }
}
