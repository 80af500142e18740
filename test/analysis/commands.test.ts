import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parseVariations } from "../../src/cli/vary-flag.js";
import { kermack, kermackJson, scratchFolder } from "../support/cli.js";
import { expectRelative } from "../support/close.js";
import { catalogued } from "./models.js";

describe("kermack analyze", () => {
  test("prints JSON, with null and a reason for what has no meaning", () => {
    const found = kermackJson(["analyze", "models/vaccination.epi", "--critical", "P"]);
    expectRelative(found.R0, 2.857142857, 1e-9);
    expect(found).toMatchObject({ critical: { P: { value: 0.825 } }, endemic: { S: 8750 } });
    expect(kermackJson(["analyze", "threshold"])).toMatchObject({ R0: null, reasons: { R0: expect.any(String) } });
  });

  test("prints a table for people, and draws R over time", () => {
    const plot = join(scratchFolder(), "r.svg");
    expect(kermack(["analyze", "sirs", "--plot", plot]).stdout).toMatch(
      /R0 +3 = beta \/ gamma[\s\S]*stable, with waves/,
    );
    expect(readFileSync(plot, "utf8")).toContain("Effective reproduction number");
  });
});

describe("kermack sweep", () => {
  test("reads every form of --vary", () => {
    expect(parseVariations(catalogued("ages"), ["q=1/100:0.1:5:log,sigma=0.1, 0.2,C[child,adult]=1:2,gamma"])).toEqual({
      q: { from: 0.01, to: 0.1, count: 5, log: true },
      sigma: [0.1, 0.2],
      "C[child,adult]": { from: 1, to: 2, log: false },
      gamma: { from: 0, to: 1 },
    });
    for (const text of ["q=0,1:0,5:9", "q=1:2:3:4", "=1", "q=1:2,q=3", "I[child]"])
      expect(() => parseVariations(catalogued("ages"), [text])).toThrow(/cannot read|twice|no range/);
  });

  test("streams the same rows in order on any number of threads, as CSV and as JSON", () => {
    const args = ["sweep", "sir", "--vary", "beta=0.1:0.5:20001", "--measure", "final(R),at(I,30)"];
    const [one, two] = ["1", "2"].map((threads) => kermack([...args, "--threads", threads]).stdout);
    expect(two).toBe(one);
    const [header, ...lines] = one.trim().split("\n");
    expect(header).toBe('beta,final(R),"at(I,30)"');
    expect(lines[10_000]).toMatch(/^0\.3,9405\.16/);
    expect(kermackJson(args).rows.map(String)).toEqual(lines);
  });

  test("fails, and leaves no file, only when every point does", () => {
    const out = join(scratchFolder(), "rows.csv");
    const all = kermack(["sweep", "sir", "--vary", "I=2e4,3e4", "--out", out]);
    expect([all.status, existsSync(out)]).toEqual([1, false]);
    expect(all.stderr).toMatch(/S starts at/);
    const some = kermack(["sweep", "sir", "--vary", "I=1,3e4", "--out", out]);
    expect(some.status).toBe(0);
    expect(readFileSync(out, "utf8")).toMatch(/\n30000,,,\n$/);
  });

  test.each([
    [["--vary", "beta=0.1:1:9", "--vary", "gamma=0.1,0.2"], "gamma = 0.2"],
    [["--vary", "beta=0.1:1:9", "--vary", "gamma=0.1:0.2:9", "--measure", "peak"], "Peak of infected"],
    [["--vary", "beta=0.2:1,gamma=0.1:0.2", "--indices", "--samples", "64"], "Share of the variance"],
    [["--scenario", "маски: beta=0.2"], "маски (−15%)"],
  ])("draws %j", (flags, text) => {
    const plot = join(scratchFolder(), "plot.svg");
    expect(kermack(["sweep", "sir", ...flags, "--plot", plot]).status).toBe(0);
    expect(readFileSync(plot, "utf8")).toContain(text);
  });
});

test("analyze refuses an output that cannot be written before any work", () => {
  const folder = scratchFolder();
  const run = kermack(["analyze", "sir", "--out", join(folder, "none", "a.csv"), "--plot", join(folder, "a.svg")]);
  expect([run.status, existsSync(join(folder, "a.svg"))]).toEqual([2, false]);
});
