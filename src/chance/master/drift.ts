import { ComputationError } from "../../base/errors.js";
import { formatNumber } from "../../base/numbers.js";
import { TABLEAUS } from "../../kernel/ode/tableaus.js";
import type { Move, Space } from "./space.js";
import { grown } from "./states.js";

const { a: STAGES, c: NODES, error: ERROR } = TABLEAUS.dopri5;
const RESULT = STAGES[STAGES.length - 1];
/** Of one step, summed over the states. */
const TOLERANCE = 1e-10;
/** The step times the fastest rate, up to which the method is stable for every chain. */
const STABLE = 1.5;
/** A factor that is this little below zero is zero, but for rounding. */
const ROUNDING = 1e-12;

interface Slope {
  change: Float64Array;
  rates: Float64Array;
  ill: number;
  fastest: number;
}

function addScaled(sum: Float64Array, scale: number, terms: Float64Array): void {
  if (scale !== 0) for (let i = 0; i < terms.length; i++) sum[i] += scale * terms[i];
}

/** Each factor's value. One that is not valid is a fault only in a state that can be occupied. */
function factorsAt(space: Space, chances: Float64Array, time: number): Float64Array {
  const { flows, weights, factors, threshold } = space;
  const values = Float64Array.from(space.clock.factors, (curve) => curve.at(time));
  const isValid = (value: number): boolean => value >= -ROUNDING && value < Number.POSITIVE_INFINITY;
  if (!values.every(isValid)) {
    for (let i = 0; i < space.size * flows; i++) {
      const state = Math.floor(i / flows);
      if (weights[i] > 0 && !isValid(values[factors[i]]) && chances[state] > threshold)
        throw space.fault(state, i % flows, time);
    }
  }
  return values.map((value) => (isValid(value) ? Math.max(0, value) : 0));
}

function slopeAt(space: Space, chances: Float64Array, time: number): Slope {
  const values = factorsAt(space, chances, time);
  const { size, flows, targets, weights, factors } = space;
  const [change, rates] = [new Float64Array(size), new Float64Array(flows)];
  let [ill, fastest] = [0, 0];
  for (let state = 0; state < Math.min(size, chances.length); state++) {
    const chance = chances[state];
    let total = 0;
    for (let flow = 0, i = state * flows; flow < flows; flow++, i++) {
      if (weights[i] === 0) continue;
      const rate = weights[i] * values[factors[i]];
      change[targets[i]] += rate * chance;
      rates[flow] += rate * chance;
      total += rate;
    }
    change[state] -= total * chance;
    ill += space.ill[state] * chance;
    if (total > fastest) fastest = total;
  }
  return { change, rates, ill, fastest };
}

/** Whether some factor may, between the stages of a step, go well beyond what it is at them. */
function mayHidePulse({ clock }: Space, from: number, to: number): boolean {
  return clock.factors.some((curve) => {
    const seen = [0, ...NODES].map((node) => curve.at(from + node * (to - from)));
    const [least, most] = [Math.min(...seen), Math.max(...seen)];
    const [low, high] = curve.over(from, to);
    const beyond = Math.max(high - most, least - low);
    return beyond > (most - least) / 2 + 1e-3 * Math.abs(most) && beyond * (to - from) > 1e-16;
  });
}

/** Dormand–Prince steps on the probabilities, for rates that change with time. */
export class Drift {
  private step = Number.POSITIVE_INFINITY;

  /** Takes one step toward `to`. Gives nothing if it has to be tried again. */
  *attempt(space: Space, chances: Float64Array, from: number, to: number): Generator<undefined, Move | undefined> {
    const slopes = [slopeAt(space, chances, from)];
    const shortest = 1e-14 * Math.max(Math.abs(from), to - from);
    let length = Math.min(this.step, STABLE / slopes[0].fastest, to - from);
    while (length > shortest && mayHidePulse(space, from, from + length)) length /= 2;
    const reached = length === to - from ? to : from + length;
    let stage = chances;
    for (const [i, row] of STAGES.entries()) {
      stage = new Float64Array(space.size);
      stage.set(chances.subarray(0, space.size));
      for (const [j, weight] of row.entries()) addScaled(stage, length * weight, slopes[j].change);
      space.tend(stage, 1, false);
      slopes.push(slopeAt(space, stage, Math.min(reached, from + NODES[i] * length)));
      yield;
    }
    const errors = new Float64Array(space.size);
    for (const [j, weight] of ERROR.entries()) addScaled(errors, length * weight, slopes[j].change);
    let error = 0;
    for (let state = 0; state < errors.length; state++) error += Math.abs(errors[state]) / TOLERANCE;
    const isGood = error <= 1 && !mayHidePulse(space, from, reached);
    const next = length * Math.min(isGood ? 5 : 0.5, Math.max(0.1, 0.9 * error ** -0.2 || 0));
    this.step = isGood && reached === to ? Math.max(next, this.step) : next;
    if (isGood) return collect(space, grown(stage, space.size), slopes, length, reached);
    if (length > shortest) return undefined;
    throw new ComputationError(
      `${space.rules.model.source.file}: a rate changes too fast to be followed at t = ${formatNumber(from)}\n  Look for a division by zero.`,
    );
  }
}

function collect(space: Space, chances: Float64Array, slopes: Slope[], length: number, reached: number): Move {
  const counts = new Float64Array(space.flows);
  for (const [j, weight] of RESULT.entries()) addScaled(counts, length * weight, slopes[j].rates);
  const illTime = RESULT.reduce((total, weight, j) => total + length * weight * slopes[j].ill, 0);
  // Numbers near the smallest are very slow to work with.
  for (let state = 0; state < space.size; state++) if (chances[state] < 1e-100) chances[state] = 0;
  return { reached, chances, counts, illTime };
}
