import { availableParallelism } from "node:os";
import { createContext, Script } from "node:vm";
import { Worker } from "node:worker_threads";
import { ComputationError, InputError } from "../base/errors.js";
import type { Job, Runner } from "../base/work.js";
import { type Answer, type Order, packFailure, unpackFailure } from "./thread-messages.js";

/** Others are started only for a job that has at least this long to go: about twice what starting one takes. */
const WORTH_SHARING_MS = 120;
/** A piece that holds the calling thread for longer is moved to another, so that Ctrl-C and timers are heard. */
const LONGEST_PIECE_MS = 400;
/** Pieces in each thread's queue, and pieces done ahead of the one that is due, for each thread. */
const QUEUED = 3;
const AHEAD = 6;
const MOST_THREADS = 256;

let watchdog: { script: Script; context: { action?: () => unknown } } | undefined;

/** The action's result, or undefined if it had to be cut off. Only a script can be, even in the midst of a kernel. */
function withinTime<T>(action: () => T): { value: T } | undefined {
  watchdog ??= { script: new Script("action()"), context: createContext({}) };
  watchdog.context.action = action;
  try {
    return { value: watchdog.script.runInContext(watchdog.context, { timeout: LONGEST_PIECE_MS }) };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return undefined;
    throw error;
  } finally {
    watchdog.context.action = undefined;
  }
}

interface Helper {
  worker: Worker;
  queued: number;
  hasAnswered: boolean;
}

/** One job under way. The calling thread begins it alone; others join if it proves long. */
class SharedJob<Input, Piece> {
  private readonly helpers: Helper[] = [];
  private readonly answers = new Map<number, Answer>();
  private compute?: (index: number) => Piece;
  private handedOut = 0;
  private taken = 0;
  private crash?: Error;
  private wake = (): void => {};

  constructor(
    private readonly job: Job<Input, Piece>,
    private readonly threads: number,
    /** Threads with nothing to do, kept between jobs. */
    private readonly idle: Worker[],
  ) {}

  async run(): Promise<void> {
    const { job } = this;
    const wake = (): void => this.wake();
    job.signal?.addEventListener("abort", wake);
    try {
      const { pieceMs = 0 } = job;
      if (pieceMs <= LONGEST_PIECE_MS) this.compute = job.task.prepare(job.input);
      if (!this.compute || pieceMs * (job.pieces - 1) > WORTH_SHARING_MS) this.recruit();
      const began = performance.now();
      while (this.taken < job.pieces) {
        job.signal?.throwIfAborted();
        if (this.crash) throw this.crash;
        if (this.isWorthSharing(performance.now() - began)) this.recruit();
        await this.step();
      }
    } finally {
      job.signal?.removeEventListener("abort", wake);
      this.dismiss();
    }
  }

  /** The first piece is slow while the code warms up, so it counts only if it was long. */
  private isWorthSharing(elapsed: number): boolean {
    const { handedOut, job, idle } = this;
    const left = (elapsed / handedOut) * (job.pieces - handedOut);
    return handedOut > (elapsed > WORTH_SHARING_MS ? 0 : 1) && left > WORTH_SHARING_MS / (idle.length > 0 ? 10 : 1);
  }

  /** Passes on the piece that is due; or else does one; or else waits. */
  private async step(): Promise<void> {
    this.handOut();
    const answer = this.answers.get(this.taken);
    if (answer) {
      if (answer.failure) throw unpackFailure(answer.failure);
      this.answers.delete(this.taken);
      await this.job.take(answer.piece as Piece, this.taken++);
    } else if (this.compute && this.mayHandOut()) {
      this.computeHere(this.compute, this.handedOut++);
      await new Promise(setImmediate);
    } else {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }

  private mayHandOut(): boolean {
    return this.handedOut < Math.min(this.job.pieces, this.taken + AHEAD * this.threads);
  }

  private computeHere(compute: (index: number) => Piece, index: number): void {
    try {
      const done = withinTime(() => compute(index));
      if (done) {
        this.answers.set(index, { index, piece: done.value });
        return;
      }
      this.compute = undefined;
      this.send(this.addHelper(), index);
      this.recruit();
    } catch (error) {
      if (!(error instanceof InputError || error instanceof ComputationError)) throw error;
      this.answers.set(index, { index, failure: packFailure(error) });
    }
  }

  /** Queues stay short near the end, and for a thread that is still starting, so that all finish together. */
  private handOut(): void {
    for (let depth = 0; depth < QUEUED; depth++) {
      for (const helper of this.helpers) {
        const isWorthQueueing = helper.hasAnswered && this.job.pieces - this.handedOut > depth * this.threads;
        if (helper.queued === depth && (depth === 0 || isWorthQueueing) && this.mayHandOut())
          this.send(helper, this.handedOut++);
      }
    }
  }

  private send(helper: Helper, index: number): void {
    helper.queued++;
    helper.worker.postMessage({ index } satisfies Order);
  }

  private recruit(): void {
    const wanted = this.threads - (this.compute ? 1 : 0) - this.helpers.length;
    for (let i = Math.min(wanted, this.job.pieces - this.handedOut); i > 0; i--) this.addHelper();
  }

  private addHelper(): Helper {
    const worker = this.idle.pop() ?? new Worker(new URL("./thread.js", import.meta.url), { execArgv: [] });
    const helper = { worker, queued: 0, hasAnswered: false };
    worker.ref();
    worker.on("message", (answer: Answer) => {
      this.answers.set(answer.index, answer);
      helper.queued--;
      helper.hasAnswered = true;
      this.handOut();
      this.wake();
    });
    worker.on("error", (error) => {
      this.crash = new ComputationError(`a thread failed: ${error.message}`);
      this.wake();
    });
    worker.postMessage({ task: this.job.task.name, input: this.job.input } satisfies Order);
    this.helpers.push(helper);
    return helper;
  }

  private dismiss(): void {
    for (const { worker, queued } of this.helpers) {
      worker.removeAllListeners("message").removeAllListeners("error");
      worker.on("error", () => {}).unref();
      if (queued > 0 || this.crash) void worker.terminate();
      else this.idle.push(worker);
    }
  }
}

export interface ThreadRunner extends Runner {
  /** Frees the threads that are kept between jobs. They never keep a program from ending. */
  close(): Promise<void>;
}

/** Shares work among so many threads, the calling one included; by default, one for each core. */
export function threadRunner(threads: number = availableParallelism()): ThreadRunner {
  if (!Number.isInteger(threads) || threads < 1 || threads > MOST_THREADS)
    throw new InputError(`the number of threads must be a whole number from 1 to ${MOST_THREADS}, not ${threads}`);
  const idle: Worker[] = [];
  return {
    run: (job) => new SharedJob(job, threads, idle).run(),
    async close() {
      await Promise.all(idle.splice(0).map((worker) => worker.terminate()));
    },
  };
}
