import { ComputationError } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import { portable } from "../base/portable.js";
import type { Model } from "../model/model.js";
import { configure } from "../model/settings.js";
import { solve } from "../solve/solve.js";
import type { Table } from "../table/table.js";
import { fittedSeries } from "./curves.js";
import { dataWarnings } from "./data-checks.js";
import { valuesAt } from "./objective.js";
import { findOptimum, lossOf, type Optimum } from "./optimum.js";
import type { FitOptions } from "./options.js";
import { type PreparedFit, prepareFit } from "./prepare.js";
import { NO_INTERVAL } from "./profile.js";
import { fittedR0 } from "./reproduction.js";
import type { Estimate, FitResult } from "./result.js";
import { verdicts } from "./verdicts.js";

/** A fixed-step solution that is this far from the accurate one bends the estimates. */
const NOTABLE_DISTANCE = 0.01;

/** A value on a bound is that bound exactly, unless the model has no meaning there. */
function bestValues({ objective }: PreparedFit, { point, sides }: Optimum): number[] {
  const found = valuesAt(objective, point.at);
  const exact = objective.scales.map(({ unknown }, j) => {
    const side = sides[j];
    return side && Number.isFinite(unknown[side]) ? unknown[side] : found[j];
  });
  return Number.isFinite(objective.likelihood.evaluate(exact)) ? exact : found;
}

function estimatesOf(prepared: PreparedFit, optimum: Optimum): Estimate[] {
  const { point, sides, covariance, calibration, profiles } = optimum;
  const untold = new Set([...covariance.idle, ...covariance.confounded.flat()]);
  return bestValues(prepared, optimum).map((value, j) => {
    const slope = prepared.objective.scales[j].slope(point.at[j]);
    const se = sides[j] ? Number.NaN : slope * Math.sqrt(calibration.variance * covariance.matrix[j][j]);
    const interval = profiles[j]?.interval ?? NO_INTERVAL;
    return { value, se: untold.has(j) ? Number.POSITIVE_INFINITY : se, ...interval, bound: sides[j] };
  });
}

function correlationsOf({ covariance: { matrix, confounded } }: Optimum): number[][] {
  const untold = new Set(confounded.flat());
  const sd = matrix.map((row, j) => (untold.has(j) ? Number.NaN : Math.sqrt(row[j])));
  return matrix.map((row, j) => row.map((entry, k) => (j === k ? 1 : entry / sd[j] / sd[k])));
}

function goodness(
  prepared: PreparedFit,
  optimum: Optimum,
): Pick<FitResult, "loss" | "logLikelihood" | "aic" | "sigma"> {
  const loss = lossOf(prepared, optimum.point.value);
  const { rank } = optimum.covariance;
  if (prepared.lossKind !== "least-squares") return { loss, logLikelihood: -loss, aic: 2 * (rank + loss) };
  const { count } = prepared.objective.likelihood;
  const logLikelihood = -0.5 * count * (portable.log((2 * Math.PI * loss) / count) + 1);
  const sigma = count > rank ? Math.sqrt(loss / (count - rank)) : Number.NaN;
  return { loss, logLikelihood, aic: 2 * (rank + 1 - logLikelihood), sigma };
}

function outbreakOf(model: Model, options: FitOptions, warnings: string[]): Pick<FitResult, "peak" | "finalSize"> {
  const { method, dt, rtol, atol } = options;
  try {
    const { peak, finalSize, distance, ...solution } = solve(model, { method, dt, rtol, atol });
    warnings.push(...solution.warnings);
    if (distance && distance.relative > NOTABLE_DISTANCE) {
      warnings.push(
        `these estimates suit ${method}'s steps, which put ${distance.series} up to ${formatNumber(100 * distance.relative, 2)}% from the equations' own solution`,
      );
    }
    return { peak, finalSize };
  } catch (error) {
    if (!(error instanceof ComputationError)) throw error;
    warnings.push(`the fitted model cannot be solved past the data: ${error.message}`);
    return {};
  }
}

/** Finds the parameters and start values that bring a model's equations closest to a table, and how sure they are. */
export function fit(source: Model, table: Table, options: FitOptions = {}): FitResult {
  const prepared = prepareFit(source, table, options);
  const { names, size, notes, warnings } = prepared;
  const optimum = findOptimum(prepared, options);
  const byName = <T>(items: T[]): Record<string, T> => Object.fromEntries(items.map((item, j) => [names[j], item]));
  const estimates = estimatesOf(prepared, optimum);
  const ownValues = estimates.map(({ value }) => value).slice(0, size ? -1 : undefined);
  const model = configure(prepared.model, { set: byName(ownValues) });
  const result: FitResult = {
    estimates: byName(estimates),
    ...goodness(prepared, optimum),
    lossKind: prepared.lossKind,
    observations: prepared.objective.likelihood.count,
    correlations: byName(correlationsOf(optimum).map(byName)),
    converged: optimum.search.converged,
    iterations: optimum.search.iterations,
    starts: optimum.search.starts,
    R0: fittedR0(prepared, optimum, model),
    ...outbreakOf(model, options, warnings),
    series: fittedSeries(prepared, optimum, options),
    profiles: byName(optimum.profiles.map(({ profile }) => profile)),
    trace: optimum.trace,
    model,
    notes,
    warnings,
  };
  warnings.push(...dataWarnings(prepared.data, model), ...verdicts(prepared, optimum, result));
  return result;
}
