/** A data file that a model names with `table("…")`, in whichever shape the model wants it. A shape that it lacks throws an `InputError`. */
export interface ModelTable {
  /** A grid of numbers with nothing missing, with the labels of its first row and first column where it has them. */
  matrix(): { rowLabels?: string[]; columnLabels?: string[]; values: number[][] };
  /** One column over time, by default the only one. With `dates`, `time` is days from the first. Gaps are left out. */
  series(column?: string): { time: number[]; dates?: string[]; values: number[] };
  /** What was guessed or left out in the readings so far. */
  warnings(): string[];
}
