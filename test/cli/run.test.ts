import { spawnSync } from "node:child_process";
import { copyFileSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BIN, FIXTURES, kermack, kermackJson, scratchFolder } from "../support/cli.js";
import { expectRelative } from "../support/close.js";

test("the summary gives the peak, its time and the final size", () => {
  const { stdout, stderr } = kermack(["run", "models/school.epi"]);
  expect(stdout).toMatch(/Peak +235\.7 infected \(I\) at t = \d/);
  expect(stdout).toMatch(/Final size +\d/);
  expect(stderr).toBe("");
});

test("flags take expressions, and CSV holds the numbers of JSON with dates", () => {
  const args = [
    "run",
    "models/si.epi",
    "--step",
    "1/2",
    "--set",
    "I=2*100",
    "--calendar",
    "2020-02-28",
    "--to",
    "2020-03-01",
  ];
  const { time, series } = kermackJson(args);
  expect(time).toEqual([0, 0.5, 1, 1.5, 2]);
  expectRelative(series.I[4], 28850 / (1 + (28650 / 200) * Math.exp(-1.36)), 1e-7);
  const lines = kermack([...args, "--format", "csv"])
    .stdout.trim()
    .split("\n");
  expect(lines[0]).toBe("time,date,S,I,infection");
  expect(lines[5]).toBe(`2,2020-03-01,${series.S[4]},${series.I[4]},${series.infection[4]}`);
});

test.each([
  [["models/typo.epi"], 2, /typo\.epi:4:8.*gama[\s\S]*gamma/],
  [["models/sis.epi", "--set", "beat=1"], 2, /beat[\s\S]*beta/],
  [["models/sis.epi", "--set", "beta=0,3"], 2, /--set beta needs a number/],
  [["models/sis.epi", "--set", "I=500"], 2, /S starts at -82/],
  [["models/sis.epi", "--to", "0"], 2, /not after the start/],
  [["models/sis.epi", "--method", "rk5"], 2, /rk4/],
  [["models/sis.epi", "--series", "J"], 2, /no series called J/],
  [["models/unbalanced.mo"], 2, /\bR\b/],
  [["seri"], 2, /Did you mean s\w+\?/],
  [["missing.epi"], 2, /cannot read missing\.epi/],
  [["models/blow-up.epi"], 1, /X grows without bound at t = 2\b/],
])("run %j is refused", (args, status, message) => {
  const run = kermack(["run", ...args]);
  expect([run.status, run.stdout]).toEqual([status, ""]);
  expect(run.stderr).toMatch(message);
  expect(run.stderr).not.toMatch(/^\s+at /m);
});

test("a model file past 5 MB is refused by its size", () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "big.epi"), "#".repeat(5_000_001));
  expect(kermack(["run", "big.epi"], { cwd }).stderr).toMatch(/5 MB/);
});

test("an output never replaces an input, under any name, and a failed run leaves no file", () => {
  const cwd = scratchFolder();
  copyFileSync(join(FIXTURES, "models/blow-up.epi"), join(cwd, "model.epi"));
  symlinkSync("model.epi", join(cwd, "link.csv"));
  expect(kermack(["run", "model.epi", "--to", "1", "--out", "link.csv"], { cwd }).status).toBe(2);
  expect(kermack(["run", "model.epi", "--out", "result.csv"], { cwd }).status).toBe(1);
  expect(readFileSync(join(cwd, "model.epi"), "utf8")).toMatch(/^model BlowUp/);
  expect(readdirSync(cwd).toSorted()).toEqual(["link.csv", "model.epi"]);
});

test.skipIf(!existsSync("/dev/full"))("a closed pipe is no failure, and a full disk is a clear one", () => {
  const shell = (tail, cwd, first = "") =>
    spawnSync(
      "bash",
      ["-o", "pipefail", "-c", `${first} "$0" "$1" run sir --step 0.001 --format csv ${tail}`, process.execPath, BIN],
      { cwd, encoding: "utf8" },
    );
  expect(shell("| head -1")).toMatchObject({ status: 0, stderr: "" });
  expect(shell("--out /dev/full")).toMatchObject({ status: 1, stderr: expect.stringMatching(/disk is full/) });
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "kept.csv"), "earlier");
  expect(shell("--out kept.csv", cwd, "trap '' XFSZ; ulimit -f 100;").stderr).toMatch(/cannot write kept\.csv/);
  expect(readdirSync(cwd)).toEqual(["kept.csv"]);
  expect(readFileSync(join(cwd, "kept.csv"), "utf8")).toBe("earlier");
});
