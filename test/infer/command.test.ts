import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test, vi } from "vitest";
import { BIN, kermack, kermackJson, scratchFolder } from "../support/cli.js";
import { expectWithin } from "../support/close.js";

const SCHOOL = resolve("examples/school-bayes.epi");
// Tight tolerances make a run long enough to be shared among threads.
const INFER = ["infer", SCHOOL, "school-bmj", "--rtol", "1e-12"];

test("a killed run resumes to the draws of an unbroken one, on any number of threads", async () => {
  const cwd = scratchFolder();
  const text = (name) => readFileSync(join(cwd, name), "utf8");
  const args = [...INFER, "--checkpoint", "run.checkpoint", "--save-draws", "resumed.csv"];
  const child = spawn(process.execPath, [BIN, ...args, "--seed", "3", "--threads", "1"], { cwd, stdio: "ignore" });
  await vi.waitUntil(() => existsSync(join(cwd, "run.checkpoint")), { timeout: 60_000, interval: 2 });
  child.kill("SIGKILL");
  await once(child, "close");
  expect(text("run.checkpoint")).toContain('"isDone":false');
  expect(kermack([...args, "--threads", "3"], { cwd }).stderr).toContain("Resuming from run.checkpoint");
  kermack([...INFER, "--seed", "3", "--threads", "1", "--save-draws", "whole.csv"], { cwd });
  expect(text("resumed.csv")).toBe(text("whole.csv"));
  const lines = text("whole.csv").trimEnd().split("\n");
  expect(lines[0]).toBe(".chain,.iteration,.draw,beta,gamma,phi_inv,days_ill,R0,lp__");
  expect([lines[1001], lines.at(-1)].map((line) => line.split(",", 3).join())).toEqual(["2,1,1001", "4,1000,4000"]);
});

test("a file that is no checkpoint is left alone", () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "notes.txt"), "mine");
  expect(kermack([...INFER, "--checkpoint", "notes.txt"], { cwd }).status).toBe(2);
  expect(readFileSync(join(cwd, "notes.txt"), "utf8")).toBe("mine");
});

test("synthetic data are read back, forecast and drawn", () => {
  const cwd = scratchFolder();
  kermack(["run", SCHOOL, "--set", "beta=1.5,phi_inv=0.01", "--seed", "1", "--synthetic", "made.csv"], { cwd });
  const forecast = ["--holdout", "2", "--scenario", "shut: beta=0, gamma=max(gamma, 1)", "--hub", "hub.csv"];
  const plots = ["--plot", "fan.svg", "--trace-plot", "trace.svg", "--pair-plot", "pairs.svg"];
  const result = kermackJson(["infer", SCHOOL, "made.csv", "--seed", "1", "--draws", "200", ...forecast, ...plots], {
    cwd,
  });
  expectWithin(result.posterior.beta.mean, 1.5, 4 * result.posterior.beta.sd);
  expect(result.forecast.scenarios.shut.set).toEqual({ beta: "0", gamma: "max(gamma, 1)" });
  for (const [name, part] of [
    ["hub.csv", "1978-02-02,in_bed,2,1978-02-04,shut,quantile,0.99,"],
    ["fan.svg", "Held out"],
    ["trace.svg", "Chain 4"],
    ["pairs.svg", "phi_inv"],
  ])
    expect(readFileSync(join(cwd, name), "utf8")).toContain(part);
});

test("likelihood prints its estimate, and exits with 1 where all particles fail", () => {
  const args = [
    "likelihood",
    "models/measles.epi",
    "consett",
    "--method",
    "binomial",
    "--dt",
    "1/7",
    "--particles",
    "200",
  ];
  expect(kermack(args).stdout).toMatch(/Log-likelihood: -10\d\.\d+, with a Monte Carlo error of/);
  const { status, stderr } = kermack([...args, "--set", "rho=0"]);
  expect(status).toBe(1);
  expect(stderr).toContain("cases = 2 at t = 3 (consett, line 4)");
});
