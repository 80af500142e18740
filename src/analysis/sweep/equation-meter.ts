import { ComputationError } from "../../base/errors.js";
import { call } from "../../expression/simplify.js";
import { type Expr, ref } from "../../expression/tree.js";
import type { Model } from "../../model/model.js";
import type { SolverOptions } from "../../solve/options.js";
import { outbreakMeasures } from "../../solve/outbreak.js";
import { Solver } from "../../solve/solver.js";
import type { Trajectory } from "../../solve/trajectory.js";
import type { Column, Meter } from "./batch.js";
import { timesFor } from "./measures.js";

type Reader = (result: Trajectory) => number;

function highestRow(values: Float64Array, rows: number): number {
  let best = 0;
  for (let row = 1; row < rows; row++) if (values[row] > values[best] || Number.isNaN(values[best])) best = row;
  return best;
}

/** Collects what to ask of the solver, and gives for each measure the way to read it off a result. */
class Request {
  readonly readings: Expr[] = [];
  readonly peaks: Expr[] = [];
  private readonly peakPlaces = new Map<string, number>();

  constructor(
    public model: Model,
    readonly times: number[],
  ) {}

  add({ kind, expr, time, needsRows, place }: Column): Reader {
    if (kind === "value") return this.valueAt(expr, time);
    if (kind === "finalSize") {
      const outbreak = outbreakMeasures(this.model);
      this.model = outbreak?.model ?? this.model;
      return this.valueAt(outbreak?.finalSize ?? expr, time);
    }
    if (kind === "area") {
      const name = `#area${place}`;
      this.model = { ...this.model, flows: [...this.model.flows, { name, from: [], to: [], rate: expr }] };
      return this.valueAt(call("cumulative", [ref(name)]), time);
    }
    if (needsRows) {
      const reading = this.readings.push(expr) - 1;
      return ({ values, rows }) => (kind === "peak" ? values[reading] : this.times)[highestRow(values[reading], rows)];
    }
    const key = JSON.stringify(expr);
    const peak = this.peakPlaces.get(key) ?? this.peaks.push(expr) - 1;
    this.peakPlaces.set(key, peak);
    return kind === "peak" ? ({ peaks }) => peaks[peak].value : ({ peaks }) => peaks[peak].time;
  }

  /** A run that stops itself has final values, but none at later times. */
  private valueAt(expr: Expr, time: number): Reader {
    const [reading, row] = [this.readings.push(expr) - 1, this.times.indexOf(time)];
    if (row === this.times.length - 1) return ({ values, rows }) => values[reading][rows - 1];
    return ({ values, stoppedAt }) => ((stoppedAt ?? time) < time ? Number.NaN : values[reading][row]);
  }
}

function meterFor(model: Model, vary: string[], columns: Column[], options: SolverOptions): Meter {
  const request = new Request(model, timesFor(model, columns));
  const readers = columns.map((column) => request.add(column));
  const places = columns.map(({ place }) => place);
  const { readings, peaks, times } = request;
  const solver = new Solver(request.model, { ...options, vary, readings, peaks, times });
  return (batch, rows) => {
    const { cells, width } = batch;
    solver.solveMany(
      rows.length,
      (index) => batch.valuesAt(rows[index]),
      (index, result) => {
        if (result instanceof ComputationError) return batch.fail(rows[index], result.message);
        for (let i = 0; i < readers.length; i++) cells[rows[index] * width + places[i]] = readers[i](result);
        for (let i = 0; i < result.warnings.length; i++) batch.warnings.add(result.warnings[i]);
      },
    );
  };
}

/** Measures on the equations' solution. Those that need no rows are solved apart, with nothing to interpolate. */
export function equationMeters(model: Model, vary: string[], columns: Column[], options: SolverOptions): Meter[] {
  return [false, true]
    .map((needsRows) => columns.filter((column) => column.needsRows === needsRows))
    .filter((some) => some.length > 0)
    .map((some) => meterFor(model, vary, some, options));
}
