import { failureOf } from "./failure.js";
import { JOBS, type Order } from "./jobs.js";
import type { Reply, Reporter } from "./protocol.js";

const PROGRESS_EVERY_MS = 80;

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
    const run = (await JOBS[job]()) as (input: unknown, tell: Reporter<unknown>) => unknown;
    postMessage({ kind: "done", output: await run(input, reporter()) } satisfies Reply);
  } catch (error) {
    postMessage({ kind: "failed", failure: failureOf(error) } satisfies Reply);
  }
};
