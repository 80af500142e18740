import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { kermack, kermackJson, scratchFolder } from "../support/cli.js";
import { CASES, DATES, workbook } from "./support.js";

test.each([
  ["russian.csv", "Заражений", CASES],
  ["newest-first.txt", "cases", CASES],
  ["titled.csv", "Cases", CASES],
  ["long.csv --where region=West", "cases", CASES],
  ["wide.csv", "Westland", CASES],
  ["missing.csv", "cases", [7, null, null, null, 18]],
])("data %s", (args, name, values) => {
  const env = { ...process.env, TZ: "America/New_York", LC_ALL: "tr_TR.UTF-8" };
  const { dates, time, series } = kermackJson(["data", ...`tables/${args}`.split(" ")], { env });
  expect([dates, time, series[name]]).toEqual([DATES, [0, 1, 2, 3, 4], values]);
});

test("what is ambiguous exits with 2 and names the flag", () => {
  const run = kermack(["data", "tables/ambiguous.csv"]);
  expect([run.status, run.stdout]).toEqual([2, ""]);
  expect(run.stderr).toMatch(/day.*month[\s\S]*--date-format/);
});

test("a workbook on standard input keeps its dates east of Greenwich", () => {
  const input = workbook({
    A: [
      ["date", "n"],
      [{ xml: ' t="d"><v>2021-03-11T00:00:00</v>' }, 1],
      [{ date: 44267 }, 2],
    ],
  });
  const { dates } = kermackJson(["data", "-"], { input, env: { ...process.env, TZ: "Pacific/Auckland" } });
  expect(dates).toEqual(DATES.slice(0, 2));
});

test("a shipped series is found by name, and described", () => {
  const { stdout } = kermack(["data", "school-bmj"], { cwd: scratchFolder() });
  expect(stdout).toMatch(/14 rows[\s\S]*from 1978-01-22 to 1978-02-04, 1 day apart[\s\S]*in_bed +14 +0 +3 +298/);
});

test("its own CSV reads back the same, and never replaces the input", () => {
  const cwd = scratchFolder();
  const text = "Дата;n\n11.03.2021;1,204\n13.03.2021;35\n14.03.2021;0,5\n";
  writeFileSync(join(cwd, "in.csv"), text);
  expect(kermack(["data", "in.csv", "--out", "in.csv"], { cwd }).status).toBe(2);
  kermack(["data", "in.csv", "--out", "out.csv"], { cwd });
  expect(readFileSync(join(cwd, "out.csv"), "utf8")).toMatch(/^date,time,n\n2021-03-11,0,1.204\n/);
  const { time, series } = kermackJson(["data", "out.csv"], { cwd });
  expect([time, series]).toEqual([[0, 2, 3], { n: [1.204, 35, 0.5] }]);
});
