/**
 * A job that splits into numbered pieces, each of which depends on the input and its number alone, so that threads,
 * workers and machines never change a result. Input and pieces are plain data: objects, arrays, typed arrays, strings
 * and numbers. A task is the default export of a `*.task.ts` file.
 */
export interface Task<Input, Piece> {
  /** The file's path under `src/`, without `.task.ts`: how another thread finds it. */
  name: string;
  /** Does the work that all pieces share, once on each thread. */
  prepare(input: Input): (index: number) => Piece;
}

export interface Job<Input, Piece> {
  task: Task<Input, Piece>;
  input: Input;
  pieces: number;
  /** About how long a piece takes, where that is known, so that a runner need not find out first. */
  pieceMs?: number;
  /** Gets every piece, in order. While a promise that it returns is pending, little work is done ahead. */
  take(piece: Piece, index: number): void | Promise<void>;
  signal?: AbortSignal;
}

/** Somewhere to do a job: this thread, other threads, or other machines. */
export interface Runner {
  run<Input, Piece>(job: Job<Input, Piece>): Promise<void>;
}

/** How long work is placed, watched and stopped. */
export interface WorkOptions {
  /** The calling thread, unless given. */
  runner?: Runner;
  signal?: AbortSignal;
  /** Told the share that is done, from 0 to 1. */
  onProgress?: (done: number) => void;
}

const LONGEST_BLOCK_MS = 50;

export const thisThread: Runner = {
  async run({ task, input, pieces, take, signal }) {
    const compute = task.prepare(input);
    let lastPause = performance.now();
    for (let index = 0; index < pieces; index++) {
      signal?.throwIfAborted();
      await take(compute(index), index);
      if (performance.now() - lastPause < LONGEST_BLOCK_MS) continue;
      // Signals and messages arrive only when the event loop turns.
      await new Promise((resolve) => setTimeout(resolve));
      lastPause = performance.now();
    }
  },
};
