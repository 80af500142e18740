import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import { ComputationError } from "../base/errors.js";
import { formatNumber, NORMAL_QUANTILE } from "../base/numbers.js";
import { listNames } from "../base/suggest.js";
import { isComparison } from "../expression/operators.js";
import { postorder } from "../expression/tree.js";
import { compartmentRates, inliner } from "../model/dynamics.js";
import type { Model } from "../model/model.js";
import { type Settled, settleOnBounds } from "./bounds.js";
import { type Covariance, covarianceAt } from "./covariance.js";
import { Likelihood } from "./likelihood.js";
import { levenbergMarquardt } from "./marquardt.js";
import { Misfit, type Point, valuesAt } from "./objective.js";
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

const MOST_RESTARTS = 4;
const ROUGH_TOLERANCE = 1e-5;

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
    const covariances = covariance.matrix[j].map((entry) => calibration.variance * entry);
    return profileOf(unknownTrack(objective, point, j, covariances), point, calibration);
  });
  return { search, point, sides, covariance, calibration, profiles };
}

/** The method is what is being shown, so it gives the answer. The wide search only checks it, and offers a better start. */
function bySteepestDescent(prepared: PreparedFit, first: number[], wide: Search, options: FitOptions): Optimum {
  const { objective, names, warnings } = prepared;
  const descend = (origin: ArrayLike<number>): Search & { trace: Iterate[] } => {
    const trace: Iterate[] = [];
    const visit = options.trace ? recorder(prepared, trace) : undefined;
    return { ...steepestDescent(objective, origin, visit), origin, starts: origin === first ? 1 : 2, trace };
  };
  const isBeaten = ({ point }: Search): boolean => isBetter(objective, wide.point.value, point.value);
  const lossAt = ({ point }: Search): string => formatNumber(lossOf(prepared, point.value));
  let descent = descend(first);
  if (isBeaten(descent) && wide.origin !== first) {
    const start = valuesAt(objective, wide.origin).map((value, j) => `${names[j]} = ${formatNumber(value, 3)}`);
    warnings.push(
      `from the first guess, steepest descent got no lower than a loss of ${lossAt(descent)}, so it was started again from ${listNames(start)}; --starts 1 shows the first descent`,
    );
    descent = descend(wide.origin);
  }
  checkPossible(prepared, descent.point, "by steepest descent from this start");
  if (isBeaten(descent))
    warnings.push(
      `steepest descent stopped at a loss of ${lossAt(descent)}, but --optimizer auto reaches ${lossAt(wide)}`,
    );
  const optimum = examine(prepared, descent, options.profiles !== false && !isBeaten(descent));
  return { ...optimum, trace: options.trace ? descent.trace : undefined };
}

function isJagged(model: Model): boolean {
  const rates = compartmentRates(model, inliner(model));
  return model.events.length > 0 || postorder(rates).some((node) => node.kind === "apply" && isComparison(node.op));
}

function roughly({ data, names, objective }: PreparedFit, options: FitOptions): Misfit {
  const rtol = Math.max(options.rtol ?? 0, ROUGH_TOLERANCE);
  return new Misfit(
    new Likelihood(data, names, { ...options, rtol }, false),
    objective.scales,
    objective.leastVariance,
  );
}

export function findOptimum(prepared: PreparedFit, options: FitOptions): Optimum {
  const { objective } = prepared;
  const start = objective.scales.map((scale) => scale.start);
  const starts = options.starts ?? Math.min(16, 4 + 2 * start.length);
  const hints = starts > 1 ? { rough: roughly(prepared, options), isJagged: isJagged(prepared.data.model) } : {};
  let search = searchWidely(objective, start, starts, hints);
  if (options.optimizer === "steepest") return bySteepestDescent(prepared, start, search, options);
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
