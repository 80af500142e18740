import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { BIN, kermack, kermackJson, scratchFolder } from "../support/cli.js";

function modelFile(...lines) {
  const path = join(scratchFolder(), "model.epi");
  writeFileSync(path, lines.join("\n"));
  return path;
}

test("the thread count changes no bit of a job long enough to be shared", () => {
  const run = (threads) =>
    kermack(["simulate", "sir", "--runs", "6001", "--seed", "7", "--format", "json", "--threads", threads]);
  const alone = run("1");
  expect(JSON.parse(alone.stdout).runs).toBe(6001);
  expect(run("3").stdout).toBe(alone.stdout);
});

test("the same run is blamed at any thread count, and fails again when replayed", () => {
  const path = modelFile(
    "compartment X = 0",
    "compartment Busy = 0",
    "-> Busy @ 2000",
    "-> X @ if X < 6 then 0.8 else -1",
    "time 0 to 1 step 1",
  );
  const run = (...flags) => kermack(["simulate", path, "--seed", "3", ...flags]);
  const alone = run("--runs", "60000", "--threads", "1");
  expect(alone.status).toBe(1);
  expect(run("--runs", "60000", "--threads", "3").stderr).toBe(alone.stderr);
  expect(run("--replay", alone.stderr.match(/in run (\d+)/)[1]).stderr).toBe(alone.stderr);
});

test("a chosen seed is printed, and repeats the result", () => {
  const { stdout, stderr } = kermack(["simulate", "village", "--runs", "50"]);
  expect(kermack(["simulate", "village", "--runs", "50", "--seed", stderr.match(/--seed (\d+)/)[1]]).stdout).toBe(
    stdout,
  );
});

test("paths, outcomes, summaries and a plot go to files", () => {
  const cwd = scratchFolder();
  const flags = ["simulate", "village", "--seed", "1", "--to", "20", "--step", "10", "--series", "S,I"];
  const run = kermack(
    [...flags, "--runs", "30", "--paths", "p.csv", "--outcomes", "o.csv", "--out", "s.csv", "--plot", "v.svg"],
    { cwd },
  );
  expect(run.status, run.stderr).toBe(0);
  const lines = (name) => readFileSync(join(cwd, name), "utf8").trimEnd().split("\n");
  const { mean } = kermackJson([...flags, "--replay", "30"]);
  expect([lines("p.csv")[0], lines("p.csv")[90]]).toEqual(["run,time,S,I", `30,20,${mean.S[2]},${mean.I[2]}`]);
  expect(lines("o.csv")[30].split(",")[3]).toBe(String(99 - mean.S[2]));
  expect(lines("s.csv").slice(0, 2)).toEqual([
    "time,series,mean,sd,q0.025,q0.25,q0.5,q0.75,q0.975",
    "0,S,99,0,99,99,99,99,99",
  ]);
  expect(lines("v.svg").join("")).toMatch(/Equations.*Final size/);
});

test("the flows found in Modelica equations are shown", () => {
  const { stderr, status } = kermack(["simulate", "models/sir.mo", "--runs", "5", "--seed", "1"]);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/S -> I @ .*\n.*I -> R @ /)]);
});

test.skipIf(process.platform === "win32")("Ctrl-C in one endless run exits with 130, and leaves no file", async () => {
  const cwd = scratchFolder();
  const path = modelFile("compartment X = 0", "-> X @ 1e11", "time 0 to 1 step 1");
  const child = spawn(process.execPath, [BIN, "simulate", path, "--runs", "1", "--threads", "1", "--paths", "p.csv"], {
    cwd,
  });
  const exit = once(child, "exit");
  while (readdirSync(cwd).length === 0 && child.exitCode === null) await sleep(20);
  await sleep(200);
  child.kill("SIGINT");
  expect([(await exit)[0], readdirSync(cwd)]).toEqual([130, []]);
});

test("the master equation is offered beside the methods that draw runs", () => {
  const flags = ["simulate", "models/village.epi", "--method", "master", "--to", "10"];
  expect(kermackJson(flags).mean.I[10]).toBeCloseTo(5.759598534, 6);
  expect(kermack([...flags, "--paths", "-"]).status).toBe(2);
});

test("synthetic data can be the only output", () => {
  const { stdout } = kermack(["simulate", "models/measles.epi", "--seed", "1", "--synthetic", "-"]);
  expect(stdout).toMatch(/^time,cases\n(\d+,\d+\n){42}$/);
});
