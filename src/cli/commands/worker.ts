import { availableParallelism } from "node:os";
import type { Command } from "commander";
import { VERSION } from "../../base/version.js";
import { startWorker } from "../../node/queue/worker.js";
import { note } from "../output.js";
import { addWorkFlags, type WorkFlags } from "../work-flags.js";

const EXAMPLES = `
Examples:
  kermack worker --queue redis://localhost:6379
  KERMACK_REDIS_PASSWORD=… kermack worker --queue rediss://queue.example.org --threads 8`;

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

async function work({ queue, threads = availableParallelism() }: WorkFlags & { queue: string }): Promise<void> {
  const worker = await startWorker(queue, threads, note);
  // With no handler left, a second signal ends the process at once.
  const leave = (): void => {
    for (const signal of SIGNALS) process.off(signal, leave);
    note("Finishing the work in hand.");
    void worker.close().finally(() => process.exit());
  };
  for (const signal of SIGNALS) process.on(signal, leave);
  note(
    `Kermack ${VERSION} is taking work from ${worker.place} on ${threads} ${threads === 1 ? "thread" : "threads"}. Ctrl-C stops.`,
  );
}

export function define(command: Command): void {
  command.description("do work that other machines put on a queue");
  addWorkFlags(command).requiredOption("--queue <url>", "the Redis server, as redis://host:port");
  command.addHelpText("after", EXAMPLES).action(work);
}
