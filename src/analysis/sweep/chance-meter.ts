import { ComputationError, InputError } from "../../base/errors.js";
import type { Columns } from "../../chance/columns.js";
import { runsAPiece } from "../../chance/ensemble.js";
import type { MethodOptions } from "../../chance/methods.js";
import { Swarm } from "../../chance/swarm.js";
import { infectedCompartments } from "../../model/infected.js";
import type { Model } from "../../model/model.js";
import { append } from "../slopes.js";
import type { Batch, Column, Meter } from "./batch.js";
import { summedCompartments, timesFor } from "./measures.js";

export interface ChanceSettings extends MethodOptions {
  runs: number;
  seed: number;
}

const isPeak = ({ kind }: Column): boolean => kind === "peak" || kind === "peakTime";

/** Welford's running mean and standard deviation. */
class Average {
  mean = 0;
  private count = 0;
  private squares = 0;

  add(value: number): void {
    const gap = value - this.mean;
    this.mean += gap / ++this.count;
    this.squares += gap * (value - this.mean);
  }

  get sd(): number {
    return Math.sqrt(this.squares / (this.count - 1));
  }
}

/** Takes measures that share their times from the runs at one point after another. */
class RunMeter {
  private readonly swarm: Swarm;
  private readonly times: number[];
  private readonly table: Columns;
  /** By measure, then by run: the result so far, and the highest or latest reading. */
  private readonly results: Float64Array[];
  private readonly kept: Float64Array[];

  constructor(
    model: Model,
    varied: string[],
    private readonly columns: Column[],
    private readonly settings: ChanceSettings,
  ) {
    const capacity = Math.min(settings.runs, runsAPiece(model, 0, 16 * settings.runs));
    this.swarm = new Swarm(model, { ...settings, varied, capacity });
    this.times = timesFor(model, columns);
    this.table = this.swarm.columns(columns.map(({ expr }) => expr));
    this.results = columns.map(() => new Float64Array(capacity));
    this.kept = columns.map(() => new Float64Array(capacity));
  }

  readonly fill: Meter = (batch, rows) => {
    for (const row of rows) {
      try {
        this.measure(batch, row);
      } catch (error) {
        if (!(error instanceof ComputationError || error instanceof InputError)) throw error;
        batch.fail(row, error instanceof InputError ? error.problems[0].message : error.message);
      }
    }
  };

  /** Run k has the same random stream at every point, so that differences between points are not only noise. */
  private measure(batch: Batch, row: number): void {
    const { swarm, columns, settings } = this;
    const averages = columns.map(() => new Average());
    swarm.setValues(batch.valuesAt(row));
    for (let first = 0; first < settings.runs; first += swarm.capacity) {
      swarm.start(settings.seed, first, Math.min(swarm.capacity, settings.runs - first));
      for (let place = 0; place < this.times.length; place++) this.advance(place);
      for (const [i, { kind, needsRows }] of columns.entries()) {
        const outcome =
          kind === "finalSize" || (!needsRows && (kind === "peak" || kind === "peakTime")) ? kind : undefined;
        for (let run = 0; run < swarm.count; run++)
          averages[i].add(outcome ? swarm.outcome(run)[outcome] : this.results[i][run]);
      }
    }
    for (const [i, { place, spreadPlace }] of columns.entries()) {
      batch.cells[row * batch.width + place] = averages[i].mean;
      if (spreadPlace !== undefined) batch.cells[row * batch.width + spreadPlace] = averages[i].sd;
    }
    for (const warning of swarm.warnings) batch.warnings.add(warning);
  }

  private advance(place: number): void {
    const { swarm, times } = this;
    const now = times[place];
    swarm.advance(now);
    const readings = this.table.read();
    swarm.clearCounts();
    for (const [i, column] of this.columns.entries()) {
      const [values, results, kept] = [readings[i], this.results[i], this.kept[i]];
      if (column.kind === "value" && column.time === now) results.set(values);
      for (let run = 0; column.needsRows && run < swarm.count; run++) {
        if (column.kind === "area") {
          results[run] = place === 0 ? 0 : results[run] + ((now - times[place - 1]) * (kept[run] + values[run])) / 2;
          kept[run] = values[run];
        } else if (isPeak(column) && (place === 0 || values[run] > kept[run] || Number.isNaN(kept[run]))) {
          results[run] = column.kind === "peak" ? values[run] : now;
          kept[run] = values[run];
        }
      }
    }
  }
}

/**
 * Means over random runs. The engine follows the peak of its infected total through every event, so the peak of any
 * other sum of compartments is found by repeating the same runs with those as the infected.
 */
export function chanceMeters(model: Model, varied: string[], columns: Column[], settings: ChanceSettings): Meter[] {
  const infected = infectedCompartments(model);
  const passes = new Map<string, Column[]>();
  for (const column of columns) {
    const summed = isPeak(column) ? summedCompartments(model, column.expr) : undefined;
    const needsRows = column.needsRows || column.kind === "area" || (isPeak(column) && !summed);
    append(passes, JSON.stringify([needsRows, (summed ?? infected).toSorted()]), { ...column, needsRows });
  }
  return [...passes].map(([key, some]) => {
    const [, followed] = JSON.parse(key) as [boolean, string[]];
    return new RunMeter({ ...model, infected: followed }, varied, some, settings).fill;
  });
}
