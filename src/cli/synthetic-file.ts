import { type SyntheticOptions, synthesize } from "../infer/synthetic.js";
import type { Model } from "../model/model.js";
import type { SolverOptions } from "../solve/options.js";
import { seedFromFlags } from "./chance-flags.js";
import { note } from "./output.js";
import { checkOutputs, writeRows } from "./output-files.js";
import { solverOptions } from "./solver-flags.js";

/** Writes a table of data drawn from the model's `observe` lines; "-" is standard output. */
export async function writeSynthetic(model: Model, path: string, options: SyntheticOptions): Promise<void> {
  const { time = [], dates, timeColumn, columns } = synthesize(model, options);
  await writeRows(path, [
    [timeColumn, ...columns.map(({ name }) => name)],
    ...time.map((moment, row) => [dates?.[row] ?? moment, ...columns.map(({ values }) => values[row])]),
  ]);
  if (path !== "-") note(`Wrote synthetic data to ${path}`);
}

/** Likewise around the equations' solution, from the flags of `run`. */
export function writeSolvedSynthetic(
  model: Model,
  path: string,
  flags: SolverOptions & { seed?: number; out?: string; plot?: string },
): Promise<void> {
  checkOutputs([path, flags.out, flags.plot]);
  return writeSynthetic(model, path, { ...solverOptions(flags), seed: seedFromFlags(flags) });
}
