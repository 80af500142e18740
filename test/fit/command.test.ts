import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { kermack, kermackJson, scratchFolder } from "../support/cli.js";
import { expectRelative } from "../support/close.js";

const SCHOOL = "fit school school-bmj --calendar 1978-01-21 --match I=in_bed --estimate a,r".split(" ");

test("the first command tells the story, draws it and saves a model that runs", () => {
  const cwd = scratchFolder();
  const { stdout } = kermack([...SCHOOL, "--plot", "fit.svg", "--save", "fitted.epi"], { cwd });
  expect(stdout).toMatch(/a +0\.002188 .*0\.002118 to 0\.002261/);
  expect(stdout).toMatch(/Peak +291\.9 .*1978-01-27/);
  expect(readFileSync(join(cwd, "fit.svg"), "utf8")).toMatch(/Profile of r/);
  const { series, dates } = kermackJson(["run", "fitted.epi"], { cwd });
  const inBed = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4];
  expect(dates[1]).toBe("1978-01-22");
  expectRelative(
    inBed.reduce((sum, value, i) => sum + (value - series.I[i + 1]) ** 2, 0),
    4121.941483,
    1e-7,
  );
});

test("steepest descent's trace goes downhill from the first guess", () => {
  const args = "fit school school-table --estimate a --set a=1 --range a=0: --optimizer steepest --trace".split(" ");
  const { trace, estimates } = kermackJson(args);
  expect(trace[0].values.a).toBe(1);
  for (let i = 1; i < trace.length; i++) expect(trace[i].loss).toBeLessThan(trace[i - 1].loss);
  expectRelative(estimates.a.value, 0.002135636219, 1e-5);
});

test.each([
  [["--match", "I="], /--match needs SERIES=COLUMN/],
  [["--range", "a=1"], /--range needs name=low:high/],
  [["--save", "fitted.txt"], /ends in \.epi/],
  [["--estimate", "infection"], /cannot be set/],
])("%j is refused", (flags, message) => {
  const { status, stderr } = kermack([...SCHOOL, ...flags]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});
