import { ComputationError, InputError } from "../../base/errors.js";
import type { Task } from "../../base/work.js";
import type { Model } from "../../model/model.js";
import { namesToSet, withVaried } from "../../model/settings.js";
import { checkedStart, StartValues } from "../../model/start.js";
import type { SolverOptions } from "../../solve/options.js";
import { prepareR0 } from "../reproduction.js";
import { Batch, type Column, type Meter } from "./batch.js";
import { type ChanceSettings, chanceMeters } from "./chance-meter.js";
import { coordinate, type Design, pointCount } from "./design.js";
import { equationMeters } from "./equation-meter.js";
import { type RowFormat, rowsAsText } from "./row-text.js";

export interface SweepJob {
  model: Model;
  design: Design;
  columns: Column[];
  /** Every column's name, in the order of a row. */
  header: string[];
  solver: SolverOptions;
  chance?: ChanceSettings;
  pointsAPiece: number;
  /** Numbers are turned into text where they are computed, so that threads share that work too. */
  format?: RowFormat;
}

export interface SweepPiece {
  /** Row by row. What could not be measured is NaN. */
  cells: Float64Array;
  text?: Uint8Array;
  failed: number;
  /** Of the first few. */
  failures: { row: number; message: string }[];
  warnings: string[];
}

export const MOST_MESSAGES = 5;

function r0Meter(model: Model, vary: string[], { place }: Column): Meter {
  const { at, reason } = prepareR0(model, vary);
  if (!at) throw new InputError(`the model has no R0: ${reason}`);
  return (batch, rows) => {
    for (const row of rows) batch.cells[row * batch.width + place] = at(batch.valuesAt(row));
  };
}

/** Finds the rows that have a start, and fails those with, say, more infected than there are people. */
function startChecker(source: Model, vary: string[]): (batch: Batch) => Int32Array {
  const model = withVaried(source, vary);
  const start = new StartValues(model, vary);
  const floors = new Map([
    ...model.parameters
      .filter(({ name }) => !vary.includes(name))
      .map(({ name }) => [name, -Number.MAX_VALUE] as const),
    ...model.compartments.map(({ name, signed }) => [name, signed ? -Number.MAX_VALUE : 0] as const),
  ]);
  const slots = start.changing.filter((slot) => floors.has(start.slots.names[slot]));
  const least = slots.map((slot) => floors.get(start.slots.names[slot]) as number);
  const hasStart = (batch: Batch, row: number): boolean => {
    try {
      const values = start.compute(batch.valuesAt(row));
      if (!slots.every((slot, i) => values[slot] >= least[i] && values[slot] <= Number.MAX_VALUE))
        checkedStart(model, start);
      return true;
    } catch (error) {
      if (!(error instanceof InputError || error instanceof ComputationError)) throw error;
      batch.fail(row, error instanceof InputError ? error.problems[0].message : error.message);
      return false;
    }
  };
  return (batch) => {
    const rows = new Int32Array(batch.count);
    let kept = 0;
    for (let row = 0; row < batch.count; row++) if (slots.length === 0 || hasStart(batch, row)) rows[kept++] = row;
    return rows.subarray(0, kept);
  };
}

function failGaps(batch: Batch, columns: Column[]): void {
  const { cells, width, count } = batch;
  for (const { place, label } of columns)
    for (let row = 0; row < count; row++)
      if (!Number.isFinite(cells[row * width + place])) batch.fail(row, `${label} has no finite value`);
}

const task: Task<SweepJob, SweepPiece> = {
  name: "analysis/sweep/sweep",
  prepare({ model, design, columns, header, solver, chance, pointsAPiece, format }) {
    const members = design.names.map((name) => namesToSet(model, name));
    const vary = members.flat();
    const batch = new Batch(
      header.length,
      members.flatMap((names, j) => names.map(() => j)),
    );
    const ofRuns = columns.filter(({ kind }) => kind !== "R0");
    const meters = [
      ...columns.filter(({ kind }) => kind === "R0").map((column) => r0Meter(model, vary, column)),
      ...(chance ? chanceMeters(model, vary, ofRuns, chance) : equationMeters(model, vary, ofRuns, solver)),
    ];
    const [coordinates, rowsWithStart] = [design.names.map((_, j) => coordinate(design, j)), startChecker(model, vary)];
    return (index) => {
      const first = index * pointsAPiece;
      batch.restart(Math.min(pointsAPiece, pointCount(design) - first));
      const { cells, count, width } = batch;
      for (const [j, valueAt] of coordinates.entries())
        for (let row = 0; row < count; row++) cells[row * width + j] = valueAt(first + row);
      const rows = rowsWithStart(batch);
      for (const meter of meters) meter(batch, rows);
      failGaps(batch, columns);
      const failures = [...batch.failures].sort(([a], [b]) => a - b).slice(0, MOST_MESSAGES);
      return {
        cells,
        text: format && rowsAsText(cells, width, format),
        failed: batch.failures.size,
        failures: failures.map(([row, message]) => ({ row, message })),
        warnings: [...batch.warnings].slice(0, MOST_MESSAGES),
      };
    };
  },
};

export default task;
