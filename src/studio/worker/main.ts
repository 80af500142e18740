import { failureOf } from "./failure.js";
import { JOBS, type Order } from "./jobs.js";
import type { Reply, Reporter } from "./protocol.js";

const PROGRESS_EVERY_MS = 80;

const loaded = new Map<string, unknown>();

function reporter(): Reporter<unknown> {
  let lastTold = 0;
  return {
    progress(done): void {
      if (performance.now() - lastTold < PROGRESS_EVERY_MS) return;
      lastTold = performance.now();
      postMessage({ kind: "progress", done } satisfies Reply);
    },
    partial: (output) => postMessage({ kind: "partial", output } satisfies Reply),
  };
}

self.onmessage = async ({ data: { job, input } }: MessageEvent<Order>): Promise<void> => {
  try {
    // Importing again costs a turn of the event loop, which a slider would feel.
    if (!loaded.has(job)) loaded.set(job, await JOBS[job]());
    const run = loaded.get(job) as (input: unknown, tell: Reporter<unknown>) => unknown;
    postMessage({ kind: "done", output: await run(input, reporter()) } satisfies Reply);
  } catch (error) {
    postMessage({ kind: "failed", failure: failureOf(error) } satisfies Reply);
  }
};
