import { type SyntheticOptions, synthesize } from "../infer/synthetic.js";
import type { Model } from "../model/model.js";
import { note } from "./output.js";
import { writeRows } from "./output-files.js";

/** Writes a table of data drawn from the model's `observe` lines; "-" is standard output. */
export async function writeSynthetic(model: Model, path: string, options: SyntheticOptions): Promise<void> {
  const { time = [], dates, timeColumn, columns } = synthesize(model, options);
  await writeRows(path, [
    [timeColumn, ...columns.map(({ name }) => name)],
    ...time.map((moment, row) => [dates?.[row] ?? moment, ...columns.map(({ values }) => values[row])]),
  ]);
  if (path !== "-") note(`Wrote synthetic data to ${path}`);
}
