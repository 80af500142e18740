import { spawn } from "node:child_process";
import type { Command } from "commander";
import { InputError } from "../../base/errors.js";
import { serveStudio } from "../../node/serve-studio.js";
import { note } from "../output.js";

/** A browser keeps work by address, so the port should be the same each day. This is the year of Kermack and McKendrick. */
const USUAL_PORT = 1927;

const EXAMPLES = `
Examples:
  kermack studio
  kermack studio --port 8000 --no-open

Only this machine can reach the studio. The browser keeps your work for each port apart.`;

function portFlag(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InputError(`--port needs a whole number from 0 to 65535, not "${text}"`);
}

function openBrowser(url: string): void {
  const openers: Partial<Record<NodeJS.Platform, string>> = { darwin: "open", win32: "explorer.exe" };
  spawn(openers[process.platform] ?? "xdg-open", [url], { stdio: "ignore", detached: true })
    .on("error", () => note("No browser could be started. Open that address in one."))
    .unref();
}

async function run({ port, open }: { port: number; open: boolean }): Promise<void> {
  const { url, close } = await serveStudio(port);
  process.stdout.write(`The studio is at ${url}\n`);
  note("Ctrl-C stops it.");
  if (open) openBrowser(url);
  await new Promise((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve));
  await close();
}

export function define(command: Command): void {
  command
    .description("open the workbench in a browser")
    .option("--port <number>", "where to listen; 0 is any free port", portFlag, USUAL_PORT)
    .option("--no-open", "do not start a browser")
    .addHelpText("after", EXAMPLES)
    .action(run);
}
