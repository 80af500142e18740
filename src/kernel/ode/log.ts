/** The cells of a record: these three, then for each state the coefficients of its polynomial. */
export const RECORD = { start: 0, size: 1, end: 2, coefficients: 3 } as const;
export const COEFFICIENTS = 5;

export function recordCells(states: number): number {
  return RECORD.coefficients + COEFFICIENTS * states;
}

/**
 * One lane of the steps that a method has just taken. Every method writes them alike, so outputs, switches and peaks
 * are found in one way. With θ = (t − start) / size, a state is c₀ + θ (c₁ + (1 − θ) (c₂ + θ (c₃ + θ c₄))).
 * A step holds up to its `end`, which is −∞ where it was rejected and comes early where a switch cuts it short.
 */
export class StepLog {
  count = 0;
  private readonly stride: number;

  constructor(
    private readonly numbers: Float64Array,
    private readonly first: number,
    private readonly lanes: number,
    states: number,
  ) {
    this.stride = recordCells(states) * lanes;
  }

  private place(step: number, cell: number): number {
    return this.first + step * this.stride + cell * this.lanes;
  }

  start(step: number): number {
    return this.numbers[this.place(step, RECORD.start)];
  }

  end(step: number): number {
    return this.numbers[this.place(step, RECORD.end)];
  }

  isTaken(step: number): boolean {
    return this.end(step) > this.start(step);
  }

  private size(step: number): number {
    return this.numbers[this.place(step, RECORD.size)];
  }

  value(step: number, state: number, time: number): number {
    const { numbers: c, lanes } = this;
    const at = this.place(step, RECORD.coefficients + COEFFICIENTS * state);
    const x = (time - this.start(step)) / this.size(step);
    return (
      c[at] + x * (c[at + lanes] + (1 - x) * (c[at + 2 * lanes] + x * (c[at + 3 * lanes] + x * c[at + 4 * lanes])))
    );
  }

  slope(step: number, state: number, time: number): number {
    const { numbers: c, lanes } = this;
    const at = this.place(step, RECORD.coefficients + COEFFICIENTS * state);
    const size = this.size(step);
    const x = (time - this.start(step)) / size;
    const bend =
      (1 - 2 * x) * c[at + 2 * lanes] + x * ((2 - 3 * x) * c[at + 3 * lanes] + x * (3 - 4 * x) * c[at + 4 * lanes]);
    return (c[at + lanes] + bend) / size;
  }

  /** The farthest that a state can stray from its chord over a part of the step that is this long. */
  sag(step: number, state: number, length: number): number {
    const { numbers: c, lanes } = this;
    const at = this.place(step, RECORD.coefficients + COEFFICIENTS * state);
    const curvature =
      2 * Math.abs(c[at + 2 * lanes]) + 4 * Math.abs(c[at + 3 * lanes]) + 6 * Math.abs(c[at + 4 * lanes]);
    return (curvature * (length / this.size(step)) ** 2) / 8;
  }

  /** Forgets all that comes after `time`, which lies in this step. */
  cut(step: number, time: number): void {
    this.numbers[this.place(step, RECORD.end)] = time;
    this.count = step + 1;
  }

  /** For a method that runs outside the kernel. */
  append(start: number, end: number, coefficient: (state: number, order: number) => number): void {
    const step = this.count++;
    this.numbers[this.place(step, RECORD.start)] = start;
    this.numbers[this.place(step, RECORD.size)] = end - start;
    this.numbers[this.place(step, RECORD.end)] = end;
    for (let i = 0; (RECORD.coefficients + i) * this.lanes < this.stride; i++) {
      this.numbers[this.place(step, RECORD.coefficients + i)] = coefficient(
        Math.floor(i / COEFFICIENTS),
        i % COEFFICIENTS,
      );
    }
  }
}
