import { once } from "node:events";
import { extname } from "node:path";
import { type Command, Option } from "commander";
import { type Cell, csvRow } from "../base/csv.js";
import { OutputFile } from "../node/files.js";

export type Format = "table" | "csv" | "json";

export interface OutputFlags {
  format?: Format;
  out?: string;
}

export function addOutputFlags(command: Command): Command {
  return command
    .optionsGroup("Output:")
    .addOption(
      new Option("--format <format>", "how to print the result; by default table, or what --out ends in").choices([
        "table",
        "csv",
        "json",
      ]),
    )
    .option("--out <file>", "write the result to a file instead of standard output");
}

export function chosenFormat({ format, out }: OutputFlags): Format {
  if (format || !out) return format ?? "table";
  const ending = extname(out).toLowerCase();
  if (ending === ".txt") return "table";
  return ending === ".json" ? "json" : "csv";
}

/** Control characters in users' text would be commands to a terminal. */
export function plainText(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, " ");
}

export function warn(messages: readonly string[]): void {
  for (const message of messages) process.stderr.write(`warning: ${plainText(message)}\n`);
}

export function note(message: string): void {
  process.stderr.write(`${plainText(message)}\n`);
}

/** Where results go: a file that appears whole at `finish`, or standard output. */
export interface Destination {
  write(data: string | Uint8Array): void | Promise<void>;
  finish(): void;
}

export function openDestination(path?: string): Destination {
  if (path !== undefined && path !== "-") {
    const file = new OutputFile(path);
    return {
      write(data) {
        file.write(data);
        // Ctrl-C is heard only when the event loop turns.
        return new Promise((resolve) => setImmediate(resolve));
      },
      finish: () => file.finish(),
    };
  }
  return {
    async write(data) {
      if (!process.stdout.write(data)) await once(process.stdout, "drain");
    },
    finish() {},
  };
}

/** JSON in pieces, since a large result does not fit in one string. What is not finite becomes null. */
function* jsonPieces(value: unknown): Generator<string> {
  if (ArrayBuffer.isView(value)) {
    const numbers = value as Float64Array;
    yield "[";
    for (let i = 0; i < numbers.length; i += 4096) {
      yield (i > 0 ? "," : "") + JSON.stringify(Array.from(numbers.subarray(i, i + 4096))).slice(1, -1);
    }
    yield "]";
  } else if (typeof value === "object" && value !== null) {
    const isList = Array.isArray(value);
    let separator = "";
    yield isList ? "[" : "{";
    for (const [key, item] of isList ? value.entries() : Object.entries(value)) {
      if (item === undefined && !isList) continue;
      yield isList ? separator : `${separator}${JSON.stringify(key)}:`;
      yield* jsonPieces(item);
      separator = ",";
    }
    yield isList ? "]" : "}";
  } else {
    yield JSON.stringify(value ?? null);
  }
}

/** One result in each format; only the chosen one is made. */
export interface Printable {
  /** For people, without a last line end. */
  table(): string;
  /** The header, then the rows. */
  csv(): Iterable<readonly Cell[]>;
  json(): object;
}

function* piecesOf(result: Printable, format: Format): Generator<string> {
  if (format === "csv") for (const row of result.csv()) yield csvRow(row);
  else if (format === "json") yield* jsonPieces(result.json());
  else yield plainText(result.table());
  if (format !== "csv") yield "\n";
}

export async function printResult(flags: OutputFlags, result: Printable): Promise<void> {
  const destination = openDestination(flags.out);
  let pending = "";
  for (const piece of piecesOf(result, chosenFormat(flags))) {
    pending += piece;
    if (pending.length < 1 << 16) continue;
    await destination.write(pending);
    pending = "";
  }
  await destination.write(pending);
  destination.finish();
}

interface Warned {
  warnings: readonly string[];
}

/** For JSON, whose reader may not see standard error: the result, with its inputs' warnings before its own. */
export function withWarningsOf<Result extends Warned>(inputs: readonly Warned[], result: Result): Result {
  return { ...result, warnings: [...inputs, result].flatMap(({ warnings }) => warnings) };
}
