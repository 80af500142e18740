import { type Objective, type Point, pointAt } from "./objective.js";

export type Side = "low" | "high";

export interface Settled {
  point: Point;
  /** For each unknown, the bound that it sits on or the side on which it runs off. */
  sides: (Side | undefined)[];
}

/** A thousandfold: far enough to tell a value that runs off from one that rests. */
const FAR = 7;
const NO_WORSE = 1e-6;

/**
 * A logarithm never reaches zero or infinity, so a descent toward either stops when there is no more to gain. This finds
 * the unknowns that were still on their way, and puts on its bound each that has one.
 */
export function settleOnBounds(objective: Objective, found: Point): Settled {
  let point = pointAt(objective, found.at);
  const size = point.at.length;
  const { gradient, curvature } = point;
  const sides = objective.scales.map((scale, j): Side | undefined => {
    if (gradient[j] === 0) return undefined;
    const [side, limit] = gradient[j] > 0 ? (["low", scale.least] as const) : (["high", scale.most] as const);
    if (Math.abs(point.at[j] - limit) < 1e-12) return side;
    if (Math.abs(gradient[j]) < 0.1 * curvature[j * size + j]) return undefined;
    const hasBound = Number.isFinite(scale.unknown[side]);
    const target = hasBound ? limit : scale.clamp(point.at[j] - Math.sign(gradient[j]) * FAR);
    const moved = pointAt(objective, point.at.with(j, target));
    if (!(moved.value <= point.value + NO_WORSE * objective.unit(point.value))) return undefined;
    if (hasBound) point = moved;
    return side;
  });
  return { point, sides };
}
