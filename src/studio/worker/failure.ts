import { ComputationError, InputError, type Problem } from "../../base/errors.js";

/** An error as plain data, which can leave a worker. */
export interface Failure {
  problems: Problem[];
}

export function failureOf(error: unknown): Failure {
  if (error instanceof InputError) return { problems: error.problems };
  const message = error instanceof Error ? error.message : String(error);
  return {
    problems: [{ message: error instanceof ComputationError ? message : `Kermack failed unexpectedly: ${message}` }],
  };
}

/** For a part of a result that may fail without the rest. */
export function isExpected(error: unknown): error is InputError | ComputationError {
  return error instanceof InputError || error instanceof ComputationError;
}
