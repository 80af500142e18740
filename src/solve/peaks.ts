import { type Expr, ref } from "../expression/tree.js";
import type { StepLog } from "../kernel/ode/log.js";
import { timeDerivative } from "./switching/sliding.js";
import type { Workspace } from "./workspace.js";

export interface Peak {
  time: number;
  value: number;
}

const MOST_REFINEMENTS = 40;

/** Finds an expression's greatest value along the solution: at the ends of steps, and inside those where it turns. */
export class PeakFinder {
  private readonly states: number[];
  private readonly slopeSlots: number[];
  private readonly valueAndSlope: () => Float64Array;

  constructor(
    private readonly space: Workspace,
    expr: Expr,
  ) {
    this.states = space.statesIn([expr]);
    const names = this.states.map((index) => space.states[index]);
    const slopes = names.map((name) => ref(`#slope ${name}`));
    this.slopeSlots = slopes.map(({ name }) => space.slot(name));
    this.valueAndSlope = space.reader([expr, timeDerivative(expr, names, slopes)]);
  }

  /** Raises the peak to the value at the workspace's time, and gives the slope there. */
  visit(peak: Peak): number {
    const found = this.valueAndSlope();
    if (found[0] > peak.value) {
      peak.value = found[0];
      peak.time = this.space.time;
    }
    return found[1];
  }

  private visitAt(peak: Peak, log: StepLog, step: number, time: number): number {
    const { states, space } = this;
    space.moveTo(log, step, time, states);
    for (let i = 0; i < states.length; i++) space.values[this.slopeSlots[i]] = log.slope(step, states[i], time);
    return this.visit(peak);
  }

  search(peak: Peak, log: StepLog): void {
    let rise = Number.NaN;
    for (let step = 0; step < log.count; step++) {
      if (!log.isTaken(step)) continue;
      if (Number.isNaN(rise)) rise = this.visitAt(peak, log, step, log.start(step));
      const fall = this.visitAt(peak, log, step, log.end(step));
      if (rise > 0 && fall < 0) this.climb(peak, log, step, rise, fall);
      rise = fall;
    }
  }

  /** The Illinois method, on the slope. */
  private climb(peak: Peak, log: StepLog, step: number, rise: number, fall: number): void {
    let [older, olderSlope, newer, newerSlope] = [log.start(step), rise, log.end(step), fall];
    const resolution = 1e-9 * (newer - older);
    for (let i = 0; i < MOST_REFINEMENTS && newerSlope !== 0; i++) {
      const time = newer - (newerSlope * (newer - older)) / (newerSlope - olderSlope);
      const slope = this.visitAt(peak, log, step, time);
      if (!(Math.abs(time - newer) > resolution)) return;
      if (slope > 0 !== newerSlope > 0) [older, olderSlope] = [newer, newerSlope];
      else olderSlope /= 2;
      [newer, newerSlope] = [time, slope];
    }
  }
}
