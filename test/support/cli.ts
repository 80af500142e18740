import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { onTestFinished } from "vitest";

export const BIN = resolve("dist/kermack.js");
export const FIXTURES = resolve("test/fixtures");

/** Runs the built command, by default in the fixtures folder. */
export function kermack(args, options = {}) {
  return spawnSync(process.execPath, [BIN, ...args], {
    cwd: FIXTURES,
    encoding: "utf8",
    maxBuffer: 1 << 28,
    ...options,
  });
}

export function kermackJson(args, options = {}) {
  const run = kermack([...args, "--format", "json"], options);
  if (run.status !== 0) throw new Error(`exit ${run.status}: ${run.stderr}`);
  return JSON.parse(run.stdout);
}

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "kermack-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
