import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { BIN, kermack, scratchFolder } from "../support/cli.js";

const CAPPED = { ...process.env, NODE_OPTIONS: "--max-old-space-size=256" };
const nested = (depth) => `${"(".repeat(depth)}1${")".repeat(depth)}`;
const DEEP_XML = `<sbml level="3" version="2"><model>${"<notes>".repeat(50_000)}${"</notes>".repeat(50_000)}</model></sbml>`;

test.each([
  ["a model file", "run m.epi", { "m.epi": 5_000_001 }, /5 MB/],
  ["nesting in .epi", "run m.epi", { "m.epi": `compartment X = ${nested(100_000)}` }, /200/],
  ["nesting in Modelica", "run m.mo", { "m.mo": `model M Real x = ${nested(100_000)}; end M;` }, /200/],
  ["nesting in SBML", "run m.xml", { "m.xml": DEEP_XML }, /200/],
  ["compartments", "run m.epi", { "m.epi": "group g = 1..1000\ncompartment X[g, g, g] = 1" }, /100,000/],
  ["a data file", "data d.csv", { "d.csv": 200_000_001 }, /200 MB/],
  ["values of a solution", "run sir --step 1e-6", {}, /100 million/],
  ["values of an ensemble", "simulate village --step 1e-6 --seed 1", {}, /100 million/],
  ["states of the master equation", "simulate sir --method master", {}, /5 million/],
])("the limit on %s is named, in little memory", (_, command, files, message) => {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(cwd, name), typeof content === "string" ? content : "");
    if (typeof content === "number") truncateSync(join(cwd, name), content);
  }
  const { status, stderr } = kermack(command.split(" "), { cwd, env: CAPPED });
  expect([status, stderr.slice(0, 2000)]).toEqual([2, expect.stringMatching(message)]);
});

test
  .skipIf(process.platform === "win32")
  .each(["sweep sir --vary beta=0.1:1:100000000 --out rows.csv", "run sir --step 0.0001 --out rows.csv"])(
  "Ctrl-C while %s is writing leaves no file",
  async (command) => {
    const cwd = scratchFolder();
    const child = spawn(process.execPath, [BIN, ...command.split(" ")], { cwd });
    const ended = once(child, "close");
    while (readdirSync(cwd).length === 0 && child.exitCode === null) await sleep(5);
    child.kill("SIGINT");
    expect((await ended)[0]).toBe(130);
    expect(readdirSync(cwd)).toEqual([]);
  },
);
