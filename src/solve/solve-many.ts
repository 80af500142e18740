import { ComputationError, InputError } from "../base/errors.js";
import { ref } from "../expression/tree.js";
import type { Model } from "../model/model.js";
import { configure } from "../model/settings.js";
import { checkedStart } from "../model/start.js";
import type { SolveOptions } from "./solve.js";
import { Solver } from "./solver.js";
import type { Trajectory } from "./trajectory.js";

/** Valid only while it is being visited: the arrays are the kernel's own, and the next solve overwrites them. */
export interface SolutionView {
  time: readonly number[];
  series: Record<string, Float64Array>;
}

function checkedCount(sets: Record<string, ArrayLike<number>>): number {
  const columns = Object.entries(sets);
  const count = columns[0]?.[1].length ?? 0;
  for (const [name, values] of columns) {
    if (values.length !== count)
      throw new InputError(`${name} has ${values.length} values, but ${columns[0][0]} has ${count}`);
    for (let i = 0; i < count; i++)
      if (!Number.isFinite(values[i])) throw new InputError(`value ${i} of ${name} is ${values[i]}`);
  }
  return count;
}

/**
 * Solves a model for many sets of values, side by side in SIMD lanes and in constant memory. `sets` holds one list for
 * each varied parameter or start value, all of one length. The series are the compartments, unless chosen.
 */
export function solveMany(
  source: Model,
  sets: Record<string, ArrayLike<number>>,
  visit: (solution: SolutionView, index: number) => void,
  options: SolveOptions = {},
): void {
  const count = checkedCount(sets);
  const model = configure(source, options);
  checkedStart(model);
  const [vary, columns] = [Object.keys(sets), Object.values(sets)];
  const names = options.series ?? model.compartments.map(({ name }) => name);
  const solver = new Solver(model, { ...options, vary, readings: names.map((name) => ref(name)) });
  const set = new Float64Array(vary.length);
  const views = new Map<Trajectory, SolutionView>();
  const viewOf = ({ values, rows, stoppedAt }: Trajectory): SolutionView => ({
    time: stoppedAt === undefined ? solver.times : solver.times.slice(0, rows).with(rows - 1, stoppedAt),
    series: Object.fromEntries(names.map((name, i) => [name, values[i].subarray(0, rows)])),
  });
  solver.solveMany(
    count,
    (index) => {
      for (let j = 0; j < columns.length; j++) set[j] = columns[j][index];
      return set;
    },
    (index, result) => {
      if (result instanceof ComputationError) {
        throw new ComputationError(
          `with ${vary.map((name, j) => `${name} = ${columns[j][index]}`).join(", ")}: ${result.message}`,
        );
      }
      const view = (result.stoppedAt === undefined && views.get(result)) || viewOf(result);
      if (result.stoppedAt === undefined) views.set(result, view);
      visit(view, index);
    },
  );
}
