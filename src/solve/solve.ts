import { ComputationError } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import { ref } from "../expression/tree.js";
import { type Model, seriesNames } from "../model/model.js";
import { configure, type ModelSettings } from "../model/settings.js";
import { checkedStart, StartValues } from "../model/start.js";
import { datesAt } from "../model/time.js";
import { isFixedStep, type SolverOptions } from "./options.js";
import { type OutbreakMeasures, outbreakMeasures } from "./outbreak.js";
import type { Peak } from "./peaks.js";
import { Solver } from "./solver.js";
import type { RunEvent } from "./trajectory.js";

export interface SolveOptions extends ModelSettings, SolverOptions {
  /** By default, all. */
  series?: readonly string[];
}

/** Where a fixed-step run is farthest from the accurate solution, for the size of the series. */
export interface Distance {
  series: string;
  time: number;
  value: number;
  accurate: number;
  /** The gap, as a share of that series' largest value. */
  relative: number;
}

export interface Solution {
  time: number[];
  /** Where the model has a calendar. */
  dates?: string[];
  series: Record<string, Float64Array>;
  events: RunEvent[];
  steps: number;
  /** How many of the steps the stiff method took. */
  stiffSteps: number;
  /** The greatest total of the infected compartments, wherever it lies between outputs. */
  peak?: Peak & { of: string[] };
  /** Infections during the run, without those ill at the start. */
  finalSize?: number;
  distance?: Distance;
  warnings: string[];
}

interface Compiled {
  key: string;
  solver: Solver;
  names: readonly string[];
  measures?: OutbreakMeasures;
}

/** Each model's latest solvers, so that new values for the same names compile nothing. */
const compiled = new WeakMap<Model, Compiled[]>();
const MOST_KEPT = { solvers: 2, values: 1e6 };

function solverFor(source: Model, model: Model, start: StartValues, options: SolveOptions): Compiled {
  const key = JSON.stringify({ ...options, set: Object.keys(options.set ?? {}) });
  const kept = compiled.get(source) ?? [];
  const known = kept.find((entry) => entry.key === key);
  known?.solver.rebase(start);
  if (known) return known;
  const names = options.series ?? seriesNames(model);
  const measures = outbreakMeasures(model);
  const readings = [...names.map((name) => ref(name)), ...(measures?.finalSize ? [measures.finalSize] : [])];
  const solver = new Solver(measures?.model ?? model, {
    ...options,
    readings,
    peaks: measures && [measures.prevalence],
    watchSigns: true,
  });
  const entry = { key, solver, names, measures };
  if (solver.times.length * names.length <= MOST_KEPT.values)
    compiled.set(source, [entry, ...kept].slice(0, MOST_KEPT.solvers));
  return entry;
}

function distanceBetween(model: Model, rough: Solution, accurate: Solution): Distance | undefined {
  const compartments = model.compartments.map(({ name }) => name).filter((name) => Object.hasOwn(rough.series, name));
  let farthest: Distance | undefined;
  for (const series of compartments.length > 0 ? compartments : Object.keys(rough.series)) {
    const [values, truth] = [rough.series[series], accurate.series[series]];
    const largest = truth.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    for (let row = 0; row < values.length && rough.time[row] === accurate.time[row]; row++) {
      const relative = Math.abs(values[row] - truth[row]) / largest || 0;
      if (farthest && relative <= farthest.relative) continue;
      farthest = { series, time: rough.time[row], value: values[row], accurate: truth[row], relative };
    }
  }
  return farthest;
}

function measureDistance(source: Model, solution: Solution, options: SolveOptions): void {
  try {
    solution.distance = distanceBetween(source, solution, solve(source, { ...options, method: "auto", dt: undefined }));
  } catch (error) {
    if (!(error instanceof ComputationError)) throw error;
    solution.warnings.push(`these steps pass over a failure of the accurate solution: ${error.message}`);
  }
}

/** An empty compartment may come out below zero by as much as the default tolerance allows. */
function clearRounding({ compartments }: Model, { series }: Solution): void {
  for (const { name, signed } of compartments) {
    if (signed || !Object.hasOwn(series, name)) continue;
    const values = series[name];
    let largest = 0;
    for (let row = 0; row < values.length; row++) {
      if (values[row] > largest) largest = values[row];
      else if (values[row] < 0 && values[row] >= -1e-9 * largest) values[row] = 0;
    }
  }
}

function undefinedValues({ time, series }: Solution): string[] {
  return Object.entries(series)
    .flatMap(([name, values]) => {
      let row = 0;
      while (row < values.length && Number.isFinite(values[row])) row++;
      return row === values.length ? [] : [`${name} has no finite value at t = ${formatNumber(time[row])}`];
    })
    .slice(0, 5);
}

/** Solves a model's equations. Treat the model as frozen: what was compiled for it is used again. */
export function solve(source: Model, options: SolveOptions = {}): Solution {
  const model = configure(source, options);
  const start = new StartValues(model);
  checkedStart(model, start);
  const { solver, names, measures } = solverFor(source, model, start, options);
  const { rows, values, events, steps, stiffSteps, peaks, warnings, stoppedAt } = solver.solve();
  const time = solver.times.slice(0, rows).with(rows - 1, stoppedAt ?? model.time.to);
  const solution: Solution = {
    time,
    dates: datesAt(model, time),
    series: Object.fromEntries(names.map((name, i) => [name, values[i].slice(0, rows)])),
    events: [...events],
    steps,
    stiffSteps,
    peak: measures && { ...peaks[0], of: measures.infected },
    finalSize: measures?.finalSize && values[names.length][rows - 1],
    warnings: [...warnings],
  };
  clearRounding(model, solution);
  solution.warnings.push(...undefinedValues(solution));
  if (isFixedStep(options.method)) measureDistance(source, solution, options);
  return solution;
}
