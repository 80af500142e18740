import { LuSolver } from "../base/linear.js";
import type { Objective, Point } from "./objective.js";

/** Keeps the matrix regular where two unknowns do the same thing. */
const RIDGE = 1e-11;
const LONGEST_STEP = 2;

/** Gains, in units of log-likelihood. One of `SETTLED` moves an estimate by about 1e-5 of its standard error. */
export const SETTLED = 1e-10;
/** Below this, a gain that cannot be had is put down to the solver's own error. */
export const NEGLIGIBLE = 1e-3;

export interface Descent {
  point: Point;
  converged: boolean;
  iterations: number;
}

/** Called with the start and with each iterate. The point is overwritten later. */
export type Visitor = (point: Point) => void;

/** Minimises the quadratic model of an objective within the bounds. */
export class StepFinder {
  readonly step: Float64Array;
  private readonly lu: LuSolver;
  private readonly target: Float64Array;
  private readonly lows: Float64Array;
  private readonly highs: Float64Array;
  private readonly extra: Float64Array;
  private readonly isHeld: Uint8Array;

  /** The coordinate `held` never moves. */
  constructor(
    private readonly objective: Objective,
    private readonly held = -1,
  ) {
    const size = objective.scales.length;
    this.lu = new LuSolver(size);
    this.step = new Float64Array(size);
    this.target = new Float64Array(size);
    this.lows = new Float64Array(size);
    this.highs = new Float64Array(size);
    this.extra = new Float64Array(size);
    this.isHeld = new Uint8Array(size);
  }

  /** Finds a damped step, and returns the gain that it promises. The slope's share of the damping reins in a flat direction. */
  propose(point: Point, damping: number): number {
    const size = this.step.length;
    this.setLimits(point);
    for (let j = 0; j < size; j++)
      this.extra[j] = damping * point.curvature[j * size + j] + (damping + 0.1) * Math.abs(point.gradient[j]);
    return this.solve(point);
  }

  /**
   * What is still to be gained, in units of log-likelihood. The way back from an extreme value has no limit, since on a
   * logarithmic scale all looks flat out there.
   */
  remaining(point: Point): number {
    this.setLimits(point);
    for (let j = 0; j < this.step.length; j++) {
      this.extra[j] = 0;
      if (point.at[j] < -LONGEST_STEP) this.highs[j] = Number.POSITIVE_INFINITY;
      if (point.at[j] > LONGEST_STEP) this.lows[j] = Number.NEGATIVE_INFINITY;
    }
    return this.solve(point) / this.objective.unit(point.value);
  }

  private setLimits({ at, gradient, curvature }: Point): void {
    const { scales } = this.objective;
    for (let j = 0; j < at.length; j++) {
      this.lows[j] = Math.max(-LONGEST_STEP, scales[j].least - at[j]);
      this.highs[j] = Math.min(LONGEST_STEP, scales[j].most - at[j]);
      const isBlocked = gradient[j] > 0 ? this.lows[j] >= 0 : gradient[j] < 0 && this.highs[j] <= 0;
      const isIdle = gradient[j] === 0 && curvature[j * at.length + j] === 0;
      this.isHeld[j] = +(j === this.held || isBlocked || isIdle);
    }
  }

  /** Walks toward the model's minimum, and holds each coordinate at the first limit that it meets. */
  private solve(point: Point): number {
    const { step, target, lows, highs, isHeld } = this;
    const size = step.length;
    step.fill(0);
    while (this.aim(point)) {
      let share = 1;
      let blocked = -1;
      for (let j = 0; j < size; j++) {
        if (isHeld[j] || (target[j] >= lows[j] && target[j] <= highs[j])) continue;
        const reach = ((target[j] < lows[j] ? lows[j] : highs[j]) - step[j]) / (target[j] - step[j]);
        if (!(reach <= share)) continue;
        share = reach;
        blocked = j;
      }
      for (let j = 0; j < size; j++) if (!isHeld[j]) step[j] += share * (target[j] - step[j]);
      if (blocked < 0) break;
      step[blocked] = target[blocked] < lows[blocked] ? lows[blocked] : highs[blocked];
      isHeld[blocked] = 1;
    }
    let gain = 0;
    for (let j = 0; j < size; j++) {
      gain -= point.gradient[j] * step[j];
      for (let k = 0; k < size; k++) gain -= 0.5 * step[j] * point.curvature[j * size + k] * step[k];
    }
    return gain;
  }

  /** The model's minimum over the coordinates that are free. Each row is scaled by its diagonal. */
  private aim({ gradient, curvature }: Point): boolean {
    const { lu, step, target, extra, isHeld } = this;
    const size = step.length;
    lu.matrix.fill(0);
    for (let j = 0; j < size; j++) {
      lu.matrix[j * size + j] = 1;
      target[j] = 0;
      if (isHeld[j]) continue;
      const diagonal = curvature[j * size + j] * (1 + RIDGE) + extra[j] + RIDGE * Math.abs(gradient[j]);
      target[j] = -gradient[j] / diagonal;
      for (let k = 0; k < size; k++) {
        if (isHeld[k]) target[j] -= (curvature[j * size + k] / diagonal) * step[k];
        else if (k !== j) lu.matrix[j * size + k] = curvature[j * size + k] / diagonal;
      }
    }
    if (!lu.factor()) return false;
    lu.solve(target);
    return target.every(Number.isFinite);
  }
}
