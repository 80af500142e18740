import { InputError } from "./base/errors.js";
import type { Task } from "./base/work.js";

const TASKS: Record<string, () => Promise<{ default: unknown }>> = {
  "analysis/compare/master": () => import("./analysis/compare/master.task.js"),
  "analysis/compare/runs": () => import("./analysis/compare/runs.task.js"),
  "analysis/sweep/sweep": () => import("./analysis/sweep/sweep.task.js"),
  "chance/simulate": () => import("./chance/simulate.task.js"),
  "infer/chains": () => import("./infer/chains.task.js"),
  "infer/filters": () => import("./infer/filters.task.js"),
  "infer/modes": () => import("./infer/modes.task.js"),
  "infer/paths": () => import("./infer/paths.task.js"),
};

/** The task of that name, for a thread or a machine that was sent only the name. */
export async function findTask(name: string): Promise<Task<unknown, unknown>> {
  if (!Object.hasOwn(TASKS, name)) throw new InputError(`there is no task called ${name}`);
  return (await TASKS[name]()).default as Task<unknown, unknown>;
}
