import { existsSync, readFileSync, statSync } from "node:fs";
import { InputError } from "../base/errors.js";
import type { InferOptions } from "../infer/options.js";
import { writeOutput } from "../node/files.js";

const SECONDS_APART = 2;
/** Writing may take no more than this share of the time. */
const MOST_SHARE = 0.02;
const MOST_BYTES = 500_000_000;

/** The file is written again as the run goes on, so it does not count as an input. */
function readSaved(path: string): string | undefined {
  if (!existsSync(path)) return undefined;
  const stats = statSync(path);
  if (!stats.isFile() || stats.size > MOST_BYTES) throw new InputError(`${path} is not a checkpoint`);
  try {
    return readFileSync(path, "utf8");
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${(error as Error).message}`);
  }
}

/** Options that keep a run's state in a file, and carry on from it if it is there. */
export function checkpointOptions(path?: string): Pick<InferOptions, "resume" | "onCheckpoint"> {
  if (path === undefined) return {};
  let due = 0;
  return {
    resume: readSaved(path),
    onCheckpoint(text, isLast) {
      const began = performance.now();
      if (began < due && !isLast) return;
      writeOutput(path, text());
      due = began + Math.max(1000 * SECONDS_APART, (performance.now() - began) / MOST_SHARE);
    },
  };
}
