import type { Likelihood } from "./likelihood.js";
import type { Scale } from "./scale.js";

/** A place in the search's coordinates, with the objective's value and shape there. */
export class Point {
  readonly at: Float64Array;
  /** Infinity where the model gives none. */
  value = Number.POSITIVE_INFINITY;
  readonly gradient: Float64Array;
  /** Gauss and Newton's stand-in for the second derivatives, row by row. */
  readonly curvature: Float64Array;

  constructor(at: ArrayLike<number>) {
    this.at = Float64Array.from(at);
    this.gradient = new Float64Array(at.length);
    this.curvature = new Float64Array(at.length ** 2);
  }
}

/** What the optimisers minimise. */
export interface Objective {
  readonly scales: readonly Scale[];
  /** Fills in the point from its place. */
  evaluate(point: Point): void;
  /** What one unit of log-likelihood is worth near this value: the yardstick for every tolerance. */
  unit(value: number): number;
}

export function pointAt(objective: Objective, at: ArrayLike<number>): Point {
  const point = new Point(at);
  objective.evaluate(point);
  return point;
}

export function valuesAt({ scales }: Objective, at: ArrayLike<number>): number[] {
  return scales.map((scale, j) => scale.value(at[j]));
}

/** Worse than any possible value's share, yet finite, so that the other values can still show the way. */
const COST_OF_IMPOSSIBLE = 1e10;

/** Minus the log-likelihood without its constant. For least squares that is half the sum of squares. */
export class Misfit implements Objective {
  private readonly values: Float64Array;
  private readonly slopes: Float64Array;

  /** `leastVariance` is given for least squares: the variance that the solver's own error would have. */
  constructor(
    readonly likelihood: Likelihood,
    readonly scales: readonly Scale[],
    readonly leastVariance?: number,
  ) {
    this.values = new Float64Array(scales.length);
    this.slopes = new Float64Array(scales.length);
  }

  evaluate(point: Point): void {
    const { likelihood, scales, values, slopes } = this;
    const size = scales.length;
    for (let j = 0; j < size; j++) {
      values[j] = scales[j].value(point.at[j]);
      slopes[j] = scales[j].slope(point.at[j]);
    }
    likelihood.evaluate(values, true);
    let check = likelihood.variable;
    for (let j = 0; j < likelihood.gradient.length; j++) {
      point.gradient[j] = -likelihood.gradient[j] * slopes[j];
      for (let k = 0; k < size; k++)
        point.curvature[j * size + k] = likelihood.information[j * size + k] * slopes[j] * slopes[k];
      check += point.gradient[j] + point.curvature[j * size + j];
    }
    const value = COST_OF_IMPOSSIBLE * likelihood.impossible - likelihood.variable;
    point.value = Number.isFinite(check) ? value : Number.POSITIVE_INFINITY;
  }

  unit(value: number): number {
    return this.leastVariance === undefined ? 1 : (2 * value) / this.likelihood.count + this.leastVariance;
  }
}
