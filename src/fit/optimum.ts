import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import { ComputationError } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import { type Settled, settleOnBounds } from "./bounds.js";
import { type Covariance, covarianceAt } from "./covariance.js";
import { levenbergMarquardt } from "./marquardt.js";
import { type Point, valuesAt } from "./objective.js";
import type { FitOptions } from "./options.js";
import type { PreparedFit } from "./prepare.js";
import { type Calibration, type Profiled, profileOf, unknownTrack } from "./profile.js";
import type { Iterate } from "./result.js";
import { isBetter, type Search, searchWidely } from "./search.js";
import { steepestDescent } from "./steepest.js";

/** The best fit that was found, and the shape of the objective around it. */
export interface Optimum extends Settled {
  search: Search;
  covariance: Covariance;
  /** Its variance is NaN where no degree of freedom is left. */
  calibration: Calibration;
  /** One for each unknown, or none. */
  profiles: Profiled[];
  trace?: Iterate[];
}

const NORMAL_QUANTILE = 1.959963984540054;
const MOST_RESTARTS = 4;

/** The loss as it is reported. */
export function lossOf({ lossKind, objective }: PreparedFit, value: number): number {
  return lossKind === "least-squares" ? 2 * value : value - objective.likelihood.constant;
}

function recorder(prepared: PreparedFit, trace: Iterate[]): (point: Point) => void {
  const { objective, names, lossKind } = prepared;
  return ({ at, value, gradient }) => {
    trace.push({
      values: Object.fromEntries(valuesAt(objective, at).map((found, j) => [names[j], found])),
      loss: lossOf(prepared, value),
      gradient: Math.hypot(...gradient) * (lossKind === "least-squares" ? 2 : 1),
    });
  };
}

function checkPossible({ objective }: PreparedFit, { at, value }: Point, where: string): void {
  if (Number.isFinite(objective.likelihood.evaluate(valuesAt(objective, at)) + value)) return;
  throw new ComputationError(`the model cannot be fitted ${where}: ${objective.likelihood.whyNone()}`);
}

function examine(prepared: PreparedFit, search: Search, withProfiles: boolean): Optimum {
  const { objective, lossKind } = prepared;
  const { point, sides } = settleOnBounds(objective, search.point);
  const covariance = covarianceAt(objective, { point, sides }, lossKind !== "least-squares");
  const freedom = objective.likelihood.count - covariance.rank;
  const calibration =
    lossKind === "least-squares"
      ? {
          variance: freedom > 0 ? (2 * point.value) / freedom + objective.unit(0) : Number.NaN,
          critical: tQuantile(0.975, freedom),
        }
      : { variance: 1, critical: NORMAL_QUANTILE };
  const profiles = (withProfiles && calibration.variance > 0 ? sides : []).map((_, j) => {
    const spread = Math.sqrt(calibration.variance * covariance.matrix[j][j]);
    return profileOf(unknownTrack(objective, point, j, spread), point, calibration);
  });
  return { search, point, sides, covariance, calibration, profiles };
}

/** Its answer stands as it is, since the method is what is being shown; the wide search only checks it. */
function bySteepestDescent(prepared: PreparedFit, origin: number[], starts: number, options: FitOptions): Optimum {
  const { objective, warnings } = prepared;
  const trace = options.trace ? [] : undefined;
  const descent = steepestDescent(objective, origin, trace && recorder(prepared, trace));
  checkPossible(prepared, descent.point, "by steepest descent from this start");
  const { value } = searchWidely(objective, origin, starts).point;
  const isBeaten = isBetter(objective, value, descent.point.value);
  if (isBeaten) {
    const [own, other] = [descent.point.value, value].map((found) => formatNumber(lossOf(prepared, found)));
    warnings.push(`steepest descent stopped at a loss of ${own}, but --optimizer auto reaches ${other}`);
  }
  return { ...examine(prepared, { ...descent, origin, starts: 1 }, options.profiles !== false && !isBeaten), trace };
}

export function findOptimum(prepared: PreparedFit, options: FitOptions): Optimum {
  const { objective } = prepared;
  const start = objective.scales.map((scale) => scale.start);
  const starts = options.starts ?? Math.min(16, 4 + 2 * start.length);
  if (options.optimizer === "steepest") return bySteepestDescent(prepared, start, starts, options);
  let search = searchWidely(objective, start, starts);
  checkPossible(prepared, search.point, starts > 1 ? "from any start that was tried" : "from this start");
  let optimum = examine(prepared, search, options.profiles !== false);
  // A profile may stumble on a deeper valley.
  for (let restart = 0; restart < MOST_RESTARTS; restart++) {
    const { point, profiles } = optimum;
    const [lowest] = profiles.map((profiled) => profiled.lowest).sort((a, b) => a.value - b.value);
    if (!lowest || !isBetter(objective, lowest.value, point.value)) break;
    search = { ...levenbergMarquardt(objective, lowest.at), origin: lowest.at, starts: search.starts + 1 };
    optimum = examine(prepared, search, true);
  }
  if (!options.trace) return optimum;
  const trace: Iterate[] = [];
  levenbergMarquardt(objective, search.origin, { visit: recorder(prepared, trace) });
  return { ...optimum, trace };
}
