import type { Expr } from "../expression/tree.js";
import type { Model } from "../model/model.js";
import { outputTimes } from "../model/time.js";
import type { Columns } from "./columns.js";
import { MOST_FLOWS_IN_LANES } from "./methods.js";
import { type Outcome, Swarm, type SwarmOptions } from "./swarm.js";

export interface EnsembleOptions extends SwarmOptions {
  /** What to read at each output time: expressions in the model's series and parameters. */
  readings?: readonly Expr[];
}

export interface Batch {
  seed: number;
  /** The index of the first run, from 0. Users see run numbers from 1. */
  first: number;
  /** At most the capacity. */
  count: number;
  /** Of the varied names; by default, as they last were. */
  values?: ArrayLike<number>;
  /** Given, at each output time, each reading's value in each run. The arrays are used again. */
  onRow?(row: number, columns: readonly Float64Array[]): void;
}

export const OUTCOMES = ["peak", "peakTime", "finalSize", "duration", "infected"] as const satisfies (keyof Outcome)[];

/** Each outcome, run by run. */
export type Outcomes = Record<keyof Outcome, Float64Array>;

/** Whole runs of one model, in batches. A run depends on the seed, its index and the values alone. */
export class Ensemble {
  /** After `run`, it holds the final states: see `people`. */
  readonly swarm: Swarm;
  readonly times: number[];
  private readonly columns: Columns;

  constructor(model: Model, options: EnsembleOptions) {
    this.swarm = new Swarm(model, options);
    this.times = outputTimes(model.time);
    this.columns = this.swarm.columns(options.readings ?? []);
  }

  run({ seed, first, count, values, onRow }: Batch): Outcomes {
    const { swarm, times } = this;
    if (values) swarm.setValues(values);
    swarm.start(seed, first, count);
    if (onRow) this.visitRows(onRow);
    else swarm.advance(times[times.length - 1]);
    const outcomes = Object.fromEntries(OUTCOMES.map((name) => [name, new Float64Array(count)])) as Outcomes;
    for (let run = 0; run < count; run++) {
      const outcome = swarm.outcome(run);
      for (const name of OUTCOMES) outcomes[name][run] = outcome[name];
    }
    return outcomes;
  }

  private visitRows(onRow: NonNullable<Batch["onRow"]>): void {
    const { swarm, times } = this;
    swarm.advance(times[0]);
    onRow(0, swarm.readStart(this.columns));
    for (let row = 1; row < times.length; row++) {
      swarm.advance(times[row]);
      onRow(row, this.columns.read());
      swarm.clearCounts();
    }
  }
}

/** Work in a piece, roughly in events: enough to outweigh its sending, and little enough to show progress. */
const WORK_A_PIECE = 2e7;
/** The least fills the lanes. */
const RUNS_A_PIECE = { least: 12, most: 4096 };
/** Numbers that the runs of a piece may take up in the kernel. */
const MOST_HELD = 4e6;

/** How many runs make one piece of a job. It depends on the job alone, so results never depend on where pieces are done. */
export function runsAPiece(model: Model, people: number, runs: number, valuesARun = 0): number {
  const wanted = Math.min(WORK_A_PIECE / (2 * people + valuesARun + 1), runs / 16, RUNS_A_PIECE.most);
  const room = MOST_HELD / (3 * model.compartments.length + 6 * model.flows.length + 1);
  const least = model.flows.length > MOST_FLOWS_IN_LANES && 2 * people > valuesARun ? 1 : RUNS_A_PIECE.least;
  return Math.max(1, Math.floor(Math.min(Math.max(wanted, least), room, runs)));
}
