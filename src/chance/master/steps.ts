import type { WorkOptions } from "../../base/work.js";

/** Work that can be paused. It yields the share that is done. */
export type Steps<Result> = Generator<number, Result>;

const LONGEST_BLOCK_MS = 50;

/** The steps, with their progress fitted between two shares of a larger work. */
export function* within<Result>(steps: Steps<Result>, from: number, to: number): Steps<Result> {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    yield from + step.value * (to - from);
  }
}

/** Works through the steps on this thread, pausing now and then so that it can be watched and stopped. */
export async function runSteps<Result>(steps: Steps<Result>, { signal, onProgress }: WorkOptions): Promise<Result> {
  signal?.throwIfAborted();
  for (let step = steps.next(), lastPause = performance.now(); ; step = steps.next()) {
    if (step.done) {
      onProgress?.(1);
      return step.value;
    }
    if (performance.now() - lastPause < LONGEST_BLOCK_MS) continue;
    onProgress?.(step.value);
    await new Promise((resolve) => setTimeout(resolve));
    signal?.throwIfAborted();
    lastPause = performance.now();
  }
}
