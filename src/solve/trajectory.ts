import type { Peak } from "./peaks.js";
import type { Problem } from "./problem.js";

/** An intervention that acted, or a condition in a rate that changed. */
export interface RunEvent {
  time: number;
  label: string;
}

/** One solve's result. The solver owns it and overwrites it with the next, so copy what you keep. */
export class Trajectory {
  /** By reading, then by output time. */
  readonly values: Float64Array[];
  /** By varied name, then as `values`; empty unless gradients were asked for. */
  readonly gradients: Float64Array[][];
  readonly peaks: Peak[];
  events: RunEvent[] = [];
  warnings: string[] = [];
  steps = 0;
  /** How many of the steps the stiff method took. */
  stiffSteps = 0;
  /** How many rows are filled. Where the model stopped itself, the last of them is at `stoppedAt`. */
  rows = 0;
  stoppedAt?: number;

  /** `columns` holds the readings, then their derivatives. */
  constructor(
    { readingCount, directions, system }: Problem,
    readonly columns: Float64Array[],
  ) {
    this.values = columns.slice(0, readingCount);
    this.gradients = directions.map((j) => columns.slice((j + 1) * readingCount, (j + 2) * readingCount));
    this.peaks = system.peaks.map(() => ({ time: Number.NaN, value: Number.NaN }));
  }

  restart(): void {
    if (this.events.length > 0) this.events = [];
    if (this.warnings.length > 0) this.warnings = [];
    this.steps = this.stiffSteps = this.rows = 0;
    this.stoppedAt = undefined;
    for (const peak of this.peaks) {
      peak.time = Number.NaN;
      peak.value = Number.NEGATIVE_INFINITY;
    }
  }
}
