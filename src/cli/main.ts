#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { ComputationError, InputError } from "../base/errors.js";
import { VERSION } from "../base/version.js";
import { discardUnfinished } from "../node/files.js";
import { note } from "./output.js";

type CommandModule = { define(command: Command): void };

const NAMES = [
  "models",
  "run",
  "simulate",
  "compare",
  "data",
  "fit",
  "analyze",
  "sweep",
  "likelihood",
  "infer",
  "studio",
  "report",
  "export",
  "worker",
];
const load = (name: string): Promise<CommandModule> => import(`./commands/${name}.ts`);

const EXAMPLES = `
Examples:
  kermack models
  kermack run sir --set beta=0.4 --plot sir.svg
  kermack run --help`;

async function main(): Promise<void> {
  const program = new Command("kermack")
    .description("Write an epidemic model once; solve it, run it with chance, and fit it to data.")
    .version(VERSION)
    .addHelpText("after", EXAMPLES)
    .exitOverride();
  // Loading one command only keeps start-up short.
  const asked = process.argv[2];
  for (const name of NAMES.includes(asked) ? [asked] : NAMES) {
    const module = name === asked ? await load(name) : await (async () => load(name))().catch(() => undefined);
    module?.define(program.command(name));
  }
  if (asked === undefined) program.outputHelp();
  else await program.parseAsync();
}

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  const expected = error instanceof InputError || error instanceof ComputationError;
  const message = error instanceof Error ? error.message : String(error);
  note(expected ? `error: ${message}` : `error: Kermack failed unexpectedly: ${message}`);
  if (!expected && process.env.KERMACK_DEBUG) console.error(error);
  process.exitCode = error instanceof InputError ? 2 : 1;
}

process.on("exit", discardUnfinished);
process.on("uncaughtException", (error) => {
  fail(error);
  process.exit();
});
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, like head, is no failure.
  if (error.code !== "EPIPE") fail(new ComputationError(`cannot write the result: ${error.message}`));
  process.exit();
});

await main().catch(fail);
