import { describePlace, InputError, type Position, type Problem, type SourceText } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { Problems } from "../problems.js";

export function refuse(message: string, at: Position | undefined, mend?: string): never {
  throw new InputError({ message, at, mend });
}

export function unsupported(construct: string, at: Position, mend?: string): never {
  return refuse(`${construct} is not supported`, at, mend);
}

/** More than a file of the largest size needs without loops, arrays or functions. */
const MOST_STEPS = 6_000_000;
/** An expression of the greatest depth may still call a function that holds another. */
const MOST_LEVELS = 4 * LIMITS.nesting;

/** Gathers faults, so that the user sees several at a time, and keeps the work of expanding a model in bounds. */
export class Findings {
  readonly warnings = new Set<string>();
  private readonly problems: Problems;
  private steps = 0;
  private levels = 0;

  constructor(private readonly source: SourceText) {
    this.problems = new Problems(source);
  }

  warn(message: string, at: Position): void {
    this.warnings.add(`${describePlace(this.source, at)}: ${message}`);
  }

  report(problem: Problem): void {
    this.problems.add(problem);
  }

  /** Notes a refusal and carries on. */
  attempt(work: () => void): void {
    const { levels } = this;
    try {
      work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.levels = levels;
      for (const problem of error.problems) this.report(problem);
      if (this.steps > MOST_STEPS) this.stopIfFaulty();
    }
  }

  stopIfFaulty(): void {
    this.problems.throwIfAny();
  }

  spend(steps: number, at: Position): void {
    this.steps += steps;
    if (this.steps > MOST_STEPS)
      refuse("the model is too large: its arrays, loops and functions expand to over 6 million operations", at);
  }

  deeper<T>(at: Position, work: () => T): T {
    if (++this.levels > MOST_LEVELS) refuse(`definitions are nested too deeply; the limit is ${LIMITS.nesting}`, at);
    const result = work();
    this.levels--;
    return result;
  }
}
