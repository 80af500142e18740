import { InputError, type Position, type Problem, type SourceText } from "../base/errors.js";

const MOST_PROBLEMS = 20;

/** Abandons one statement. It has no problem where it only follows from one that is already reported. */
class Fault {
  constructor(readonly problem?: Problem) {}
}

export function fail(message: string, at?: Position, mend?: string): never {
  throw new Fault({ message, mend, at });
}

export function failQuietly(): never {
  throw new Fault();
}

/** Gathers a text's faults, so that a user sees several at a time. */
export class Problems {
  private readonly found = new Map<string, Problem>();

  constructor(private readonly source?: SourceText) {}

  /** Keeps one problem for each place, and gives up once there are as many as can be shown. */
  add(problem: Problem): void {
    const key = problem.at ? `${problem.at.line}:${problem.at.column}` : problem.message;
    if (!this.found.has(key)) this.found.set(key, problem);
    if (this.found.size >= MOST_PROBLEMS) this.throwIfAny();
  }

  /** The result of the work, or undefined where it called `fail`. */
  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      if (error.problem) this.add(error.problem);
      return undefined;
    }
  }

  /** For a fault after which reading on would be slow or pointless. */
  giveUp(problem: Problem): never {
    throw new InputError(problem, this.source);
  }

  throwIfAny(): void {
    if (this.found.size === 0) return;
    const inOrder = [...this.found.values()].sort(
      (a, b) => (a.at?.line ?? 0) - (b.at?.line ?? 0) || (a.at?.column ?? 0) - (b.at?.column ?? 0),
    );
    throw new InputError(inOrder, this.source);
  }
}
