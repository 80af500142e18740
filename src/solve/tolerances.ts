import { SMALLEST_TOLERANCE } from "../kernel/ode/runge-kutta.js";
import type { Problem } from "./problem.js";
import { FIRST_STATE } from "./workspace.js";

/** Values down to this share of the smallest start, or of the infected total, keep their relative accuracy. */
const RESOLVED_SHARE = 1e-3;
const SCALE_WHEN_ALL_START_AT_ZERO = 1e-9;

/**
 * The absolute tolerance, scaled to the model unless the user gave one. That of the infected follows their total
 * down, because a trough of 1e-40 between two waves decides when the second comes.
 */
export class Tolerances {
  atol = 0;
  infectedShare = 0;

  constructor(private readonly problem: Problem) {}

  /** From the values at the start. */
  scaleTo(values: readonly number[]): void {
    const { rtol, atol } = this.problem.settings;
    let smallest = Number.POSITIVE_INFINITY;
    for (let i = 0; atol === undefined && i < this.problem.counts.controlled; i++) {
      const size = Math.abs(values[FIRST_STATE + i]);
      if (size > 0 && size < smallest) smallest = size;
    }
    const scale = Number.isFinite(smallest) ? Math.min(1, smallest) : SCALE_WHEN_ALL_START_AT_ZERO;
    this.infectedShare = rtol * RESOLVED_SHARE;
    this.atol = Math.max(SMALLEST_TOLERANCE, atol ?? this.infectedShare * scale);
  }

  /** Gives up values that drown in the rounding of the largest. Returns whether there was anything to give up. */
  relax(values: readonly number[]): boolean {
    if (this.problem.settings.atol !== undefined || !Number.isFinite(this.infectedShare)) return false;
    const sizes = this.problem.states.map((_, i) => Math.abs(values[FIRST_STATE + i]));
    this.atol = sizes.reduce((atol, size) => Math.max(atol, 1e-14 * size), this.atol);
    this.infectedShare = Number.POSITIVE_INFINITY;
    return true;
  }

  /** The size of error that is just allowed in each state under control, as the kernel reckons it. */
  allowed(before: Float64Array, after: Float64Array, into: Float64Array): void {
    const { counts, settings } = this.problem;
    let infected = 0;
    for (let i = 0; i < counts.infected; i++) infected += Math.abs(before[i]);
    const following =
      infected > 0 ? Math.min(this.atol, Math.max(SMALLEST_TOLERANCE, infected * this.infectedShare)) : this.atol;
    for (let i = 0; i < counts.controlled; i++) {
      into[i] =
        (i < counts.infected ? following : this.atol) +
        settings.rtol * Math.max(Math.abs(before[i]), Math.abs(after[i]));
    }
  }
}
