import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

/** For the studio's tests and its benchmark. */
export interface RunningStudio {
  url: string;
  stop(): Promise<void>;
}

const QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];

/** The CHROMIUM setting, or else the one on the PATH. */
export function findChromium(): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = ["chromium", "chromium-browser"].flatMap((name) => folders.map((folder) => join(folder, name)));
  return process.env.CHROMIUM || candidates.find((path) => existsSync(path));
}

export function launchChromium(flags: readonly string[] = []): Promise<Browser> {
  const executablePath = findChromium();
  if (!executablePath) throw new Error("Chromium was not found: put it on the PATH, or name it in CHROMIUM.");
  return chromium.launch({ executablePath, args: [...QUIET, ...flags] });
}

/** Starts the built `kermack studio` on a free port. */
export async function startStudio(): Promise<RunningStudio> {
  const server = spawn(process.execPath, ["dist/kermack.js", "studio", "--port", "0", "--no-open"]);
  const ended = once(server, "exit");
  const [line] = await Promise.race([once(server.stdout, "data"), ended]);
  const url = /http:\S+/.exec(String(line))?.[0];
  if (!url) throw new Error(`the studio did not start: ${server.stderr.read()}`);
  return {
    url,
    async stop(): Promise<void> {
      server.kill();
      await ended;
    },
  };
}
