import { ComputationError, InputError, type Problem } from "../base/errors.js";

/** To a thread: a job to prepare, then pieces of it to do. */
export type Order = { task: string; input: unknown } | { index: number };

/** An error as plain data, since its class does not survive the way between threads or machines. */
export interface Failure {
  name: string;
  message: string;
  problems?: Problem[];
}

export type Answer = { index: number; piece?: unknown; failure?: Failure };

export function packFailure(error: unknown): Failure {
  if (error instanceof InputError) return { name: error.name, message: error.message, problems: error.problems };
  return error instanceof Error
    ? { name: error.name, message: error.message }
    : { name: "Error", message: String(error) };
}

export function unpackFailure({ name, message, problems }: Failure): Error {
  if (name === "InputError") return Object.assign(new InputError(problems ?? message), { message });
  return name === "ComputationError" ? new ComputationError(message) : new Error(message);
}
