import { batch, signal } from "@preact/signals";
import type { Failure } from "../worker/failure.js";
import type { InputOf, JobName, Order, OutputOf } from "../worker/jobs.js";
import type { Reply } from "../worker/protocol.js";

export interface Result<Name extends JobName> {
  input: InputOf<Name>;
  output: OutputOf<Name>;
  /** The job had not finished when it gave this. */
  isPartial: boolean;
}

/** A job that is about to finish is worth waiting for: a new worker has to load and compile all over again. */
const PATIENCE_MS = 800;
const SLOW_MS = 300;
const NO_WORKER: Failure = {
  problems: [{ message: "the computation stopped, or its code could not be loaded", mend: "Reload the page." }],
};

/**
 * One kind of job, in a worker of its own, so that no kind waits for another. It does one at a time, in order, and of
 * those that wait only the latest; so an older answer can never replace a newer one.
 */
export class Work<Name extends JobName> {
  readonly result = signal<Result<Name>>();
  /** Of the latest job that ended. The result is then an earlier one. */
  readonly failure = signal<Failure & { input: InputOf<Name> }>();
  readonly isBusy = signal(false);
  /** Busy for long enough to say so. Quick work should not make the page flicker. */
  readonly isSlow = signal(false);
  readonly wasCancelled = signal(false);
  /** Where the job tells it. */
  readonly progress = signal<number | undefined>();
  /** The latest input that was given, whatever became of it. */
  asked?: InputOf<Name>;
  /** How long the latest job that ended took, in milliseconds. */
  took = 0;
  private worker?: Worker;
  private running?: { input: InputOf<Name>; began: number; isWanted: boolean };
  private waiting?: { input: InputOf<Name> };
  private timer?: ReturnType<typeof setTimeout>;
  private slowTimer?: ReturnType<typeof setTimeout>;

  constructor(private readonly job: Name) {}

  /** What the latest job took, or the present one has taken so far, whichever is longer. */
  get duration(): number {
    return Math.max(this.took, this.running?.isWanted ? performance.now() - this.running.began : 0);
  }

  run(input: InputOf<Name>): void {
    this.asked = input;
    this.waiting = { input };
    if (!this.running) this.startNext();
    else this.timer ??= setTimeout(() => this.abandon(), PATIENCE_MS);
  }

  cancel(): void {
    this.waiting = undefined;
    if (!this.running) return;
    this.abandon();
    this.wasCancelled.value = true;
  }

  /** Forgets everything, as when other work is opened. */
  clear(): void {
    [this.asked, this.waiting, this.took] = [undefined, undefined, 0];
    if (this.running) {
      this.running.isWanted = false;
      this.timer ??= setTimeout(() => this.abandon(), PATIENCE_MS);
    }
    batch(() => {
      this.result.value = this.failure.value = undefined;
      this.isBusy.value = this.isSlow.value = this.wasCancelled.value = false;
    });
  }

  /** Ending the worker stops a job wherever it is. */
  private abandon(): void {
    if (this.worker) this.worker.onmessage = this.worker.onerror = null;
    this.worker?.terminate();
    this.worker = undefined;
    this.startNext();
  }

  private startNext(): void {
    clearTimeout(this.timer);
    clearTimeout(this.slowTimer);
    const next = this.waiting;
    [this.timer, this.waiting] = [undefined, undefined];
    this.running = next && { input: next.input, began: performance.now(), isWanted: true };
    if (next) {
      this.worker ??= this.newWorker();
      this.worker.postMessage({ job: this.job, input: next.input } satisfies Order);
      this.slowTimer = setTimeout(() => {
        this.isSlow.value = this.isBusy.value;
      }, SLOW_MS);
    }
    batch(() => {
      this.isBusy.value = next !== undefined;
      if (!next) this.isSlow.value = false;
      this.wasCancelled.value = false;
      this.progress.value = undefined;
    });
  }

  private newWorker(): Worker {
    const worker = new Worker(new URL("../worker/main.ts", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Reply>): void => batch(() => this.receive(data));
    worker.onerror = (): void => {
      if (this.running?.isWanted) this.failure.value = { ...NO_WORKER, input: this.running.input };
      this.abandon();
    };
    return worker;
  }

  private receive(reply: Reply): void {
    if (!this.running) return;
    const { input, began, isWanted } = this.running;
    if (isWanted) this.show(reply, input);
    if (reply.kind === "progress" || reply.kind === "partial") return;
    if (isWanted) this.took = performance.now() - began;
    this.startNext();
  }

  private show(reply: Reply, input: InputOf<Name>): void {
    if (reply.kind === "progress") this.progress.value = reply.done;
    else if (reply.kind === "failed") this.failure.value = { ...reply.failure, input };
    else {
      this.result.value = { input, output: reply.output as OutputOf<Name>, isPartial: reply.kind === "partial" };
      this.failure.value = undefined;
    }
  }
}
