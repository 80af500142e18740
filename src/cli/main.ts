#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { ComputationError, InputError } from "../base/errors.js";
import { VERSION } from "../base/version.js";
import { discardUnfinished } from "../node/files.js";
import { note } from "./output.js";

type CommandModule = { define(command: Command): void };

const COMMANDS: Record<string, () => Promise<CommandModule>> = {
  models: () => import("./commands/models.js"),
  run: () => import("./commands/run.js"),
  analyze: () => import("./commands/analyze.js"),
  simulate: () => import("./commands/simulate.js"),
  compare: () => import("./commands/compare.js"),
  sweep: () => import("./commands/sweep.js"),
  data: () => import("./commands/data.js"),
  fit: () => import("./commands/fit.js"),
  infer: () => import("./commands/infer.js"),
  likelihood: () => import("./commands/likelihood.js"),
  studio: () => import("./commands/studio.js"),
  report: () => import("./commands/report.js"),
  export: () => import("./commands/export.js"),
  worker: () => import("./commands/worker.js"),
};

const EXAMPLES = `
Examples:
  kermack models
  kermack run sir --set beta=0.4 --plot sir.svg
  kermack compare village --runs 10000
  kermack fit school school-table --estimate a,r
  kermack studio
  kermack run --help`;

async function main(): Promise<void> {
  const program = new Command("kermack")
    .description("Write an epidemic model once; solve it, run it with chance, and fit it to data.")
    .version(VERSION)
    .addHelpText("after", EXAMPLES)
    .exitOverride();
  // Loading one command only keeps start-up short.
  const asked = process.argv[2];
  for (const name of Object.hasOwn(COMMANDS, asked) ? [asked] : Object.keys(COMMANDS))
    (await COMMANDS[name]()).define(program.command(name));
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
