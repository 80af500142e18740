import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { ComputationError, InputError } from "../base/errors.js";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EBUSY: "another program has it open",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
  ENAMETOOLONG: "the name is too long",
};

function fileError(action: "read" | "write", path: string, error: unknown): Error {
  const { code = "", message } = error as NodeJS.ErrnoException;
  const text = `cannot ${action} ${path}: ${REASONS[code] ?? message}`;
  return code === "ENOSPC" ? new ComputationError(text) : new InputError(text);
}

/** Device and inode, which links and other spellings of a path share. */
function identity(path: string): string | undefined {
  const stats = existsSync(path) ? statSync(path, { bigint: true }) : undefined;
  return stats?.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
}

const inputs = new Set<string | undefined>();
const unfinished = new Set<string>();

export interface SizeLimit {
  bytes: number;
  /** As in "a model file". */
  what: string;
}

export function checkFileSize(path: string, size: number, limit: SizeLimit): void {
  if (size <= limit.bytes) return;
  throw new InputError(`${path} is too large: the limit for ${limit.what} is ${limit.bytes / 1e6} MB`);
}

/** Reads a file, and remembers it so that no output replaces it. */
export function readInput(path: string, limit: SizeLimit): Uint8Array {
  try {
    checkFileSize(path, statSync(path).size, limit);
    const bytes = readFileSync(path);
    checkFileSize(path, bytes.length, limit);
    inputs.add(identity(path));
    return bytes;
  } catch (error) {
    throw error instanceof InputError ? error : fileError("read", path, error);
  }
}

/** Refuses a path that cannot take an output. Call it before long work, once the inputs are read. */
export function checkOutputPath(path: string): void {
  const existing = identity(path);
  if (existing !== undefined && inputs.has(existing)) {
    throw new InputError({
      message: `${path} is an input of this command, and would be lost`,
      mend: "Choose another name for the output.",
    });
  }
  if (!existsSync(dirname(path))) throw new InputError(`cannot write ${path}: there is no folder ${dirname(path)}`);
  if (existsSync(path) && statSync(path).isDirectory()) throw new InputError(`cannot write ${path}: it is a folder`);
}

/** Removes what was written of outputs that were never finished. */
export function discardUnfinished(): void {
  for (const path of unfinished) rmSync(path, { force: true });
  unfinished.clear();
}

const ENDING_SIGNALS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

function exitOnSignal(signal: keyof typeof ENDING_SIGNALS): void {
  discardUnfinished();
  process.exit(ENDING_SIGNALS[signal]);
}

/** Signals are caught only while there is a draft to remove: a handler cannot interrupt a long computation. */
function watchSignals(): void {
  for (const signal of Object.keys(ENDING_SIGNALS)) {
    process.off(signal, exitOnSignal);
    if (unfinished.size > 0) process.on(signal, exitOnSignal);
  }
}

let drafts = 0;

/** Its name does not grow from the target's, which may be as long as a name can be. */
function draftFor(target: string): string {
  return join(dirname(target), `.kermack-${process.pid}-${drafts++}.part`);
}

/** A file that appears under its name whole, at `finish`, or not at all. */
export class OutputFile {
  private readonly descriptor: number;
  private readonly target: string;
  /** None for a device or a pipe, which is written to as it is. */
  private readonly draft?: string;

  constructor(private readonly path: string) {
    checkOutputPath(path);
    const isDevice = existsSync(path) && identity(path) === undefined;
    this.target = existsSync(path) && !isDevice ? realpathSync(path) : path;
    this.draft = isDevice ? undefined : draftFor(this.target);
    if (this.draft) unfinished.add(this.draft);
    watchSignals();
    this.descriptor = this.guarded(() => {
      // The draft will stand in for an earlier file, so it must be as private as that, and no easier to write.
      const mode = this.draft && existsSync(path) ? statSync(path).mode & 0o777 : undefined;
      if (mode !== undefined) accessSync(path, constants.W_OK);
      return openSync(this.draft ?? path, "w", mode);
    });
  }

  write(data: string | Uint8Array): void {
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    this.guarded(() => {
      for (let written = 0; written < bytes.length; ) written += writeSync(this.descriptor, bytes, written);
    });
  }

  finish(): void {
    this.guarded(() => {
      if (this.draft) fsyncSync(this.descriptor);
      closeSync(this.descriptor);
      if (!this.draft) return;
      renameSync(this.draft, this.target);
      unfinished.delete(this.draft);
      watchSignals();
    });
  }

  private guarded<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (this.draft && unfinished.delete(this.draft) && existsSync(this.draft)) rmSync(this.draft, { force: true });
      throw fileError("write", this.path, error);
    }
  }
}

export function writeOutput(path: string, data: string | Uint8Array): void {
  const file = new OutputFile(path);
  file.write(data);
  file.finish();
}
