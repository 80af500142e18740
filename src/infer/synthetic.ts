import { ComputationError } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import { Ensemble } from "../chance/ensemble.js";
import type { SamplingMethod } from "../chance/methods.js";
import { describeMoment } from "../fit/align.js";
import { chosenSeed, Random } from "../kernel/random/random.js";
import type { Model } from "../model/model.js";
import { configure, type ModelSettings } from "../model/settings.js";
import { checkedStart } from "../model/start.js";
import { datesAt, outputTimes } from "../model/time.js";
import type { SolverMethod, SolverOptions } from "../solve/options.js";
import { Solver } from "../solve/solver.js";
import type { Table } from "../table/table.js";
import { argumentsOf } from "./filter.js";
import { drawObservation } from "./noise.js";
import { checkHasObservations } from "./observed.js";
import { checkCount, isSamplingMethod } from "./options.js";

export interface SyntheticOptions extends ModelSettings, Omit<SolverOptions, "method"> {
  /** A solver for the equations, as by default, or a method of chance. */
  method?: SolverMethod | SamplingMethod;
  seed?: number;
  /** Which of the seed's runs is observed, counting from 1: the same that `simulate` makes. */
  run?: number;
}

/** Runs take their streams from the bottom up, and observation noise from here down. */
const LAST_STREAM = 2 ** 53;

/** The arguments of every `observe` line at each output time. */
function argumentsOver(
  model: Model,
  seed: number,
  { method, dt, rtol, atol, run = 1 }: SyntheticOptions,
): Float64Array[] {
  const readings = argumentsOf(model.observations);
  if (!isSamplingMethod(method)) {
    const { values, rows, stoppedAt } = new Solver(model, { method, dt, rtol, atol, readings }).solve();
    return values.map((column) => column.subarray(0, stoppedAt === undefined ? rows : rows - 1));
  }
  const ensemble = new Ensemble(model, { method, dt, capacity: 1, readings });
  const values = readings.map(() => new Float64Array(ensemble.times.length));
  const onRow = (row: number, columns: readonly Float64Array[]): void => {
    for (const [i, column] of columns.entries()) values[i][row] = column[0];
  };
  ensemble.run({ seed, first: run - 1, count: 1, onRow });
  return values;
}

/** Data drawn from the model's `observe` lines at each output time after the start, as a table that `fit` and `infer` take. */
export function synthesize(source: Model, options: SyntheticOptions = {}): Table {
  checkHasObservations(source);
  checkCount("run", options.run, 1, 2 ** 52);
  const model = configure(source, options);
  checkedStart(model);
  const seed = chosenSeed(options.seed);
  const args = argumentsOver(model, seed, options);
  const times = outputTimes(model.time).slice(1, args[0].length);
  const random = new Random(seed, LAST_STREAM - (options.run ?? 1));
  const columns = model.observations.map(({ name, distribution }, i) => ({
    name,
    values: times.map((time, row) => {
      const given = [args[2 * i][row + 1], args[2 * i + 1][row + 1]];
      const value = drawObservation(random, distribution.family, given[0], given[1]);
      if (!Number.isNaN(value)) return value;
      const shown = `${distribution.family}(${distribution.args.map((_, k) => formatNumber(given[k], 4)).join(", ")})`;
      throw new ComputationError(`${name} cannot be drawn from ${shown} at ${describeMoment(model, time)}`);
    }),
  }));
  const inDays = times.every((time) => Number.isInteger(time - (model.calendar?.time ?? 0)));
  const dates = inDays ? datesAt(model, times) : undefined;
  return {
    file: "synthetic data",
    time: dates ? times.map((time) => time - times[0]) : times,
    dates,
    timeColumn: dates ? "date" : "time",
    columns,
    lines: times.map((_, row) => row + 2),
    reading: { layout: "rows", decimal: ".", header: 1, skipped: [], textColumns: [] },
    warnings: [],
  };
}
