import type { Position, Problem } from "../../base/errors.js";

/** `exportModel` turns this into an `InputError` that names the format and the file. */
export class Inexpressible extends Error {
  constructor(readonly problem: Problem) {
    super(problem.message);
  }
}

export function cannotExport(message: string, at?: Position, mend?: string): never {
  throw new Inexpressible({ message, at, mend });
}
