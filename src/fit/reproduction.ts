import { prepareR0, reproductionNumber } from "../analysis/reproduction.js";
import { portable } from "../base/portable.js";
import type { Model } from "../model/model.js";
import { isTold, varianceAlong } from "./covariance.js";
import { levenbergMarquardt } from "./marquardt.js";
import { type Objective, type Point, pointAt, valuesAt } from "./objective.js";
import type { Optimum } from "./optimum.js";
import type { PreparedFit } from "./prepare.js";
import { NO_INTERVAL, PROFILE_DESCENT, profileOf } from "./profile.js";
import type { Estimate, Interval } from "./result.js";
import type { Scale } from "./scale.js";

type Quantity = (at: Float64Array) => number;

const DIFFERENCE_STEP = 1e-5;
/** How much harder the penalty holds the quantity than the data do. Its interval is too wide by half of 1 over this. */
const STIFFNESS = 1e4;

function gradientOf(quantity: Quantity, scales: readonly Scale[], at: Float64Array): number[] {
  return scales.map((scale, j) => {
    const [back, ahead] = [scale.clamp(at[j] - DIFFERENCE_STEP), scale.clamp(at[j] + DIFFERENCE_STEP)];
    const change = quantity(at.with(j, ahead)) - quantity(at.with(j, back));
    return Math.abs(change) < 1e-13 ? 0 : change / (ahead - back);
  });
}

/** An objective with a penalty that holds some function of the unknowns at a target. */
class Pinned implements Objective {
  readonly scales: readonly Scale[];
  target = 0;

  constructor(
    private readonly free: Objective,
    private readonly quantity: Quantity,
    private readonly weight: number,
  ) {
    this.scales = free.scales;
  }

  evaluate(point: Point): void {
    this.free.evaluate(point);
    const miss = this.quantity(point.at) - this.target;
    const slopes = gradientOf(this.quantity, this.scales, point.at);
    const isDefined = Number.isFinite(miss) && slopes.every(Number.isFinite);
    point.value += isDefined ? 0.5 * this.weight * miss ** 2 : Number.POSITIVE_INFINITY;
    for (const [j, slope] of slopes.entries()) {
      point.gradient[j] += this.weight * miss * slope;
      for (const [k, other] of slopes.entries()) point.curvature[j * slopes.length + k] += this.weight * slope * other;
    }
  }

  unit(value: number): number {
    return this.free.unit(value);
  }
}

/** The profile interval of a positive quantity, which is given by its logarithm. */
function intervalOfLog(objective: Objective, optimum: Optimum, quantity: Quantity, gradient: number[]): Interval {
  const { point, calibration, covariance, sides } = optimum;
  const variance = varianceAlong(covariance, gradient);
  const tangent = covariance.matrix.map(
    (row) => row.reduce((sum, entry, k) => sum + entry * gradient[k], 0) / variance || 0,
  );
  // The covariance knows nothing of an unknown on a bound, so its own curvature stands in.
  const onBounds = gradient.reduce(
    (sum, slope, j) => sum + (sides[j] && slope !== 0 ? slope ** 2 / point.curvature[j * sides.length + j] : 0),
    0,
  );
  const spread = Math.min(1, Math.sqrt(calibration.variance * (variance || onBounds)) || 1);
  const weight = (STIFFNESS * calibration.variance) / spread ** 2;
  const pinned = new Pinned(objective, quantity, weight);
  const openEnds: Partial<Interval> = {};
  const position = quantity(point.at);
  const threshold = point.value + 0.5 * calibration.variance * calibration.critical ** 2;
  const { interval } = profileOf(
    {
      position,
      spread,
      tangent,
      least: Number.NEGATIVE_INFINITY,
      most: Number.POSITIVE_INFINITY,
      bounds: [0, Number.POSITIVE_INFINITY],
      valueAt: portable.exp,
      fitAt(target, guess) {
        pinned.target = target;
        const start = guess.map((part, j) => objective.scales[j].clamp(part));
        const { at, value } = levenbergMarquardt(pinned, start, PROFILE_DESCENT).point;
        const got = quantity(at);
        const share = (0.5 * weight * (got - target) ** 2) / (value - point.value);
        // The penalty alone turns the profile back where the unknowns' ranges allow the quantity no further.
        const isAtLimit = objective.scales.some(({ least, most }, j) => at[j] <= least || at[j] >= most);
        if (isAtLimit && share > 0.1 && value > threshold && pointAt(objective, at).value < threshold) {
          const end = portable.exp(got);
          Object.assign(openEnds, target < position ? { low: end, lowOpen: true } : { high: end, highOpen: true });
        }
        return { position: target, at, value };
      },
    },
    point,
    calibration,
  );
  return { ...interval, ...openEnds };
}

/** R0 of the fitted model, with its own profile: the data may tell it even where they cannot tell its parts. */
export function fittedR0(
  { data, names, objective, notes }: PreparedFit,
  optimum: Optimum,
  fitted: Model,
): Estimate | undefined {
  const described = reproductionNumber(fitted);
  const { at: compute } = prepareR0(data.model, names);
  if (described.value === null || !compute) return undefined;
  notes.push(...described.notes);
  const { value } = described;
  const { point, covariance, calibration, profiles } = optimum;
  const quantity: Quantity = (at) => portable.log(compute(valuesAt(objective, at)));
  const gradient = gradientOf(quantity, objective.scales, point.at);
  if (gradient.every((slope) => slope === 0) && !optimum.sides.some(Boolean)) {
    notes.push("R0 depends on none of the estimates, so it has no interval.");
    return { value, se: Number.NaN, ...NO_INTERVAL };
  }
  const spread = Math.sqrt(calibration.variance * varianceAlong(covariance, gradient));
  const se = isTold(covariance, gradient) ? value * spread || Number.NaN : Number.POSITIVE_INFINITY;
  if (profiles.length === 0 || !gradient.every(Number.isFinite)) return { value, se, ...NO_INTERVAL };
  return { value, se, ...intervalOfLog(objective, optimum, quantity, gradient) };
}
