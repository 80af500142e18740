import type { Command } from "commander";
import type { WorkOptions } from "../base/work.js";
import { type ThreadRunner, threadRunner } from "../node/threads.js";
import { countFlag } from "./model-flags.js";
import { note, warn } from "./output.js";

export interface WorkFlags {
  threads?: number;
  queue?: string;
  queueWait?: number;
}

const QUIET_MS = 1000;
const REDRAW_MS = 250;
const CLEAR_LINE = "\r\u001b[K";

export function addWorkFlags(command: Command): Command {
  return command
    .optionsGroup("Work:")
    .option(
      "--threads <count>",
      "how many threads share the work; by default, one for each core",
      countFlag("--threads"),
    );
}

/** For the commands whose work can go to other machines. */
export function addQueueFlags(command: Command): Command {
  return addWorkFlags(command)
    .option("--queue <url>", "send the work to workers through Redis, at redis://host:port")
    .option(
      "--queue-wait <seconds>",
      "how long to wait while there is no worker (default: 10)",
      countFlag("--queue-wait"),
    );
}

async function runnerFor({ threads, queue, queueWait }: WorkFlags): Promise<ThreadRunner> {
  if (queue === undefined) return threadRunner(threads);
  if (threads !== undefined) warn(["--threads does nothing with --queue; give it to the workers"]);
  const { queueRunner } = await import("../node/queue/runner.js");
  return queueRunner(queue, { waitSeconds: queueWait, onNote: note });
}

function describeDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function progressLine(done: number, seconds: number): string {
  if (done === 0) return `Working for ${describeDuration(seconds)}. Ctrl-C stops.`;
  return `${Math.floor(100 * done)}% done, about ${describeDuration((seconds * (1 - done)) / done)} left. Ctrl-C stops.`;
}

/** Does long work on threads, showing its progress on a terminal. Ctrl-C ends the program with code 130. */
export async function withWork<T>(flags: WorkFlags, work: (options: WorkOptions) => Promise<T>): Promise<T> {
  const runner = await runnerFor(flags);
  const began = performance.now();
  let [done, isShown] = [0, false];
  const clear = (): boolean => isShown && process.stderr.write(CLEAR_LINE);
  const draw = (): void => {
    const elapsed = performance.now() - began;
    if (elapsed < QUIET_MS) return;
    process.stderr.write(CLEAR_LINE + progressLine(done, elapsed / 1000));
    isShown = true;
  };
  // Leaving removes unfinished files, and ends the threads wherever they are.
  const interrupt = (): never => process.exit(130);
  const timer = process.stderr.isTTY ? setInterval(draw, REDRAW_MS) : undefined;
  process.on("SIGINT", interrupt).on("exit", clear);
  try {
    return await work({
      runner,
      onProgress(share) {
        done = share;
      },
    });
  } finally {
    clearInterval(timer);
    clear();
    process.off("SIGINT", interrupt).off("exit", clear);
    void runner.close();
  }
}
