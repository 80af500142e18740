import { ComputationError } from "../base/errors.js";
import { type Expr, ZERO } from "../expression/tree.js";
import { datesAt } from "../model/time.js";
import { Solver } from "../solve/solver.js";
import type { Trajectory } from "../solve/trajectory.js";
import { varianceAlong } from "./covariance.js";
import { DENSITIES } from "./densities.js";
import { valuesAt } from "./objective.js";
import type { Optimum } from "./optimum.js";
import type { FitOptions } from "./options.js";
import type { PreparedFit } from "./prepare.js";
import type { Curve, FittedSeries } from "./result.js";

const CURVE_INTERVALS = 240;
const MOST_TIMES_BEYOND = 10_000;

/** The data's times, carried on at their last spacing as far as `end`. */
function timesUpTo(times: readonly number[], from: number, end: number): number[] {
  const last = times[times.length - 1];
  const spacing = last - (times.at(-2) ?? from);
  const count = Math.min(MOST_TIMES_BEYOND, Math.floor((end - last) / spacing + 1e-9));
  return times.concat(Array.from({ length: count }, (_, i) => Math.min(end, last + (i + 1) * spacing)));
}

class Curves {
  constructor(
    private readonly prepared: PreparedFit,
    private readonly optimum: Optimum,
    private readonly options: FitOptions,
  ) {}

  solve(readings: Expr[], times: readonly number[], gradients = false): Trajectory {
    const { data, names, objective } = this.prepared;
    const { method, dt, rtol, atol } = this.options;
    const solver = new Solver(data.model, { method, dt, rtol, atol, readings, times, vary: names, gradients });
    return solver.solve(valuesAt(objective, this.optimum.point.at));
  }

  /** One curve for each reading, from the time with index `first` on. */
  over(readings: Expr[], time: number[], first = 0): Curve[] {
    if (readings.length === 0) return [];
    const { covariance, calibration, point } = this.optimum;
    const slopes = this.prepared.objective.scales.map((scale, j) => scale.slope(point.at[j]));
    const { values, gradients } = this.solve(readings, time, true);
    return values.map((column, reading) => {
      const value = Array.from(column);
      const margins = value.map((_, row) => {
        const gradient = slopes.map((slope, j) => slope * gradients[j][reading][row]);
        return calibration.critical * Math.sqrt(calibration.variance * varianceAlong(covariance, gradient));
      });
      const floor = value.some((one) => one < -1e-6) ? Number.NEGATIVE_INFINITY : 0;
      return {
        time: time.slice(first),
        value: value.slice(first),
        low: value.map((one, row) => Math.max(floor, one - margins[row])).slice(first),
        high: value.map((one, row) => one + margins[row]).slice(first),
      };
    });
  }

  /** Levels are drawn finely from the model's start. Counts and totals exist only row by row. */
  upTo(end: number): Curve[] {
    const { series, times, lines, model } = this.prepared.data;
    const { from } = model.time;
    const fine = Array.from({ length: CURVE_INTERVALS + 1 }, (_, i) =>
      i === CURVE_INTERVALS ? end : from + ((end - from) * i) / CURVE_INTERVALS,
    );
    const expected = (isLevel: boolean): Expr[] =>
      series.filter(({ kind }) => (kind === "level") === isLevel).map((one) => one.expected);
    const levels = this.over(expected(true), fine);
    const counts = this.over(expected(false), timesUpTo(times, from, end), +(lines[0] === 0 || times[0] === from));
    return series.map(({ kind }) => (kind === "level" ? levels : counts).shift() as Curve);
  }
}

/** Each series beside its fit. The curves end with the data, or at the `to` that was asked for. */
export function fittedSeries(prepared: PreparedFit, optimum: Optimum, options: FitOptions): FittedSeries[] {
  const { series, times, model } = prepared.data;
  const maker = new Curves(prepared, optimum, options);
  const last = times[times.length - 1];
  let curves: Curve[];
  try {
    curves = maker.upTo(options.to === undefined ? last : model.time.to);
  } catch (error) {
    if (!(error instanceof ComputationError)) throw error;
    curves = maker.upTo(last);
  }
  const readings = series.flatMap(({ expected, distribution: { args } }) => [expected, args[0], args[1] ?? ZERO]);
  const { values } = maker.solve(readings, times);
  return series.map(({ name, column, kind, observed, distribution }, i) => {
    const [mean, a, b] = values.slice(3 * i, 3 * i + 3);
    const rows = [...observed.keys()].filter((row) => !Number.isNaN(observed[row]));
    const time = rows.map((row) => times[row]);
    const sd = (row: number): number =>
      Math.sqrt(optimum.calibration.variance * DENSITIES[distribution.family].variance(a[row], b[row]));
    return {
      name,
      column,
      kind,
      time,
      dates: datesAt(model, time),
      observed: rows.map((row) => observed[row]),
      fitted: rows.map((row) => mean[row]),
      residuals: rows.map((row) => observed[row] - mean[row]),
      standardized: rows.map((row) => (sd(row) === 0 ? 0 : (observed[row] - mean[row]) / sd(row))),
      curve: curves[i],
    };
  });
}
