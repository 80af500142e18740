import type { Failure } from "./failure.js";

/** How a job shows the page that it is getting on. */
export interface Reporter<Output> {
  /** The share that is done, from 0 to 1. */
  progress(done: number): void;
  /** A result to show until a better one comes. */
  partial(output: Output): void;
}

export type Reply =
  | { kind: "progress"; done: number }
  | { kind: "partial" | "done"; output: unknown }
  | { kind: "failed"; failure: Failure };
