import type { Task } from "./base/work.js";

/** The task of that name, for a thread or a machine that was sent only the name. */
export async function findTask(name: string): Promise<Task<unknown, unknown>> {
  const module: { default: Task<unknown, unknown> } = await import(`./${name}.task.ts`);
  return module.default;
}
