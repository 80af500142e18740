import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { crossings } from "../../src/analysis/compare/boundary.js";
import { compare } from "../../src/analysis/compare/compare.js";
import { compareMap } from "../../src/analysis/compare/map.js";
import { sampledShare } from "../../src/analysis/compare/share.js";
import { simulate } from "../../src/chance/simulate.js";
import { trustMapFigure } from "../../src/charts/trust-map.js";
import { solve } from "../../src/solve/solve.js";
import { kermack, kermackJson, scratchFolder } from "../support/cli.js";
import { expectRelative, expectWithin } from "../support/close.js";
import { epi, fixture } from "../support/models.js";

const village = fixture("village.epi");
const expectNear = (count, chance, runs) =>
  expectWithin(count, chance, 4.5 * Math.sqrt((chance * (1 - chance)) / runs));

/** One person, who is gone by the end with the chance p = 1 − exp(−k). While p < 0.5, staying is what is described. */
const single = epi("param k = 0.1", "compartment X = 1", "X -> @ k * X", "time 0 to 1 step 1");

describe("one comparison", () => {
  test.each([
    [0.3, 0.3403498832],
    [0.7, 0.1449432594],
  ])("the village's chance of a minor outbreak at beta = %s", async (beta, chance) => {
    const result = await compare(village, { set: { beta }, method: "master" });
    expectWithin(result.minorOutbreak.probability, chance, 1e-9);
    expectWithin(result.extinction.probability, 0.1 / beta, 2e-3);
    expect(result.verdict).toMatch(/^The equations are not a fair forecast.*stays minor in/);
  });

  test.each([
    ["exact", undefined, 0.3403498832],
    ["binomial", 1, 0.2909605],
    ["double-poisson", undefined, 0.3032945],
  ])("%s runs give their own known chance", async (method, dt, chance) => {
    const { minorOutbreak } = await compare(village, { method, dt, runs: 20_000, seed: 1927, step: 100 });
    expectNear(minorOutbreak.probability, chance, 20_000);
  });

  test("its numbers are those of the same runs, counted by hand", async () => {
    const settings = { runs: 500, seed: 5, to: 100, set: { I: 3 } };
    const outcomes = [];
    const { paths } = await simulate(village, {
      ...settings,
      keepPaths: 500,
      onOutcome: (one) => void outcomes.push(one),
    });
    const smooth = solve(village, { to: 100, set: { I: 3 } });
    const isNear = ({ series }) =>
      ["S", "I", "R"].every((name) =>
        series[name].every((value, row) => Math.abs(value - smooth.series[name][row]) <= 20),
      );
    const major = outcomes.filter(({ finalSize }) => finalSize >= 0.25 * 97);
    const result = await compare(village, { ...settings, tolerance: 0.2, minor: 0.25 });
    expect(result.described.probability).toBe(paths.filter(isNear).length / 500);
    expect(result.minorOutbreak.probability).toBe((500 - major.length) / 500);
    for (const name of ["peak", "peakTime", "finalSize"])
      expectRelative(result.major[name].mean, major.reduce((sum, one) => sum + one[name], 0) / major.length, 1e-12);
    expectRelative(result.equations.peak, smooth.peak.value, 1e-8);
    expectRelative(result.equations.finalSize, smooth.finalSize, 1e-8);
  });

  test.each([
    ["SIR", []],
    ["SIRS", ["R -> S @ 0.1 * R"]],
  ])("runs and the master equation agree on %s", async (_, more) => {
    const start = ["compartment S = 20", "compartment I = 2", "compartment R = 0", "time 0 to 15 step 1"];
    const model = epi(...start, "S -> I @ 0.03 * S * I", "I -> R @ 0.25 * I", ...more);
    const options = { tolerance: 0.25, minor: 0.3 };
    const exact = await compare(model, { ...options, method: "master" });
    const runs = await compare(model, { ...options, runs: 20_000, seed: 1927 });
    expect(exact.minorOutbreak.fewerThan).toBe(6);
    for (const share of ["described", "minorOutbreak"])
      expectNear(runs[share].probability, exact[share].probability, 20_000);
    const { mean, sd } = exact.major.finalSize;
    expectWithin(
      runs.major.finalSize.mean,
      mean,
      (4.5 * sd) / Math.sqrt(20_000 * (1 - exact.minorOutbreak.probability)),
    );
  });

  test("where the equations predict no outbreak, runs that have none are described", async () => {
    const result = await compare(village, { set: { beta: 0.02, N: 1000 }, seed: 1, to: 100 });
    expect([result.described.probability, result.equations.isMajor, result.major]).toEqual([1, false, undefined]);
    expect(result.verdict).toBe("The equations are a fair forecast here: they describe 100% of runs.");
  });

  test("a model with no contagion still has a share described", async () => {
    const result = await compare(single, { method: "master", tolerance: 0.5 });
    expectRelative(result.described.probability, Math.exp(-0.1), 1e-11);
    expect(result.minorOutbreak).toBeUndefined();
    expect((await compare(single, { tolerance: 0.5, runs: 20, seed: 1 })).verdict).toMatch(/more runs/);
  });

  test("the interval is Wilson's", () => {
    // Newcombe (1998), table II.
    const ends = [
      [81, 263],
      [0, 20],
      [1, 29],
    ].map(([count, runs]) => sampledShare(count, runs));
    expect(ends.map(({ low, high }) => [low.toFixed(4), high.toFixed(4)])).toEqual([
      ["0.2553", "0.3662"],
      ["0.0000", "0.1611"],
      ["0.0061", "0.1718"],
    ]);
  });

  test.each([
    [{ tolerance: 10 }, /share between 0 and 1/],
    [{ method: "master", dt: 1 }, /no step/],
    [{ method: "mastre" }, /master/],
    [{ runs: 0 }, /number of runs/],
    [{ set: { I: 0.5 } }, /whole people/],
  ])("%j is refused", (options, message) => expect(compare(village, options)).rejects.toThrow(message));
});

describe("a map", () => {
  const options = { vary: { k: { from: 0.01, to: 0.6, count: 4 } }, tolerance: 0.5, level: 0.8 };
  const truth = -Math.log(0.8);

  test("the boundary is located between the points of a coarse grid", async () => {
    const { boundary, verdict } = await compareMap(single, { ...options, method: "master" });
    expect(boundary).toHaveLength(1);
    expectRelative(boundary[0].value, truth, 1e-4);
    expect(verdict).toBe("The equations describe at least 80% of runs where k is below 0.223.");
  });

  test("the boundary's interval holds the truth about 95 times in 100, and is no wider than it has to be", async () => {
    let [held, width] = [0, 0];
    for (let seed = 1; seed <= 30; seed++) {
      const [{ low, high }] = (await compareMap(single, { ...options, runs: 400, seed })).boundary;
      held += +(low <= truth && truth <= high);
      width += (high - low) / 30;
    }
    expect(held).toBeGreaterThanOrEqual(24);
    expectRelative(width, (2 * 1.96 * Math.sqrt((0.8 * 0.2) / 400)) / 0.8, 0.15);
  });

  test("it says so where there is no crossing", async () => {
    const map = await compareMap(single, { ...options, level: 0.3, seed: 1 });
    expect(map.boundary).toEqual([]);
    expect(map.verdict).toMatch(/does not cross 30%: the equations are a fair forecast all over/);
  });

  test("people are whole, a point is what compare gives there, and an impossible point is a gap", async () => {
    const settings = { runs: 200, seed: 3, to: 50, step: 5 };
    const map = await compareMap(village, {
      ...settings,
      vary: { N: { from: 10, to: 100, count: 3, log: true }, I: [20, 1.2, 1] },
    });
    expect(map.axes.map(({ values }) => values)).toEqual([
      [10, 32, 100],
      [1, 20],
    ]);
    expect(map.points[1]).toEqual({ values: [10, 20] });
    expect(map.warnings).toEqual([expect.stringMatching(/1 of 6 points.*N = 10, I = 20: S starts at -10/)]);
    expect((await compare(village, { ...settings, set: { N: 32, I: 20 } })).described).toMatchObject(
      map.points[3].described,
    );
  });

  test("over two names, the boundary and its drawing follow the known curve", async () => {
    const model = epi("param a = 1", "param b = 1", "compartment X = 1", "X -> @ a * b * X", "time 0 to 1 step 1");
    const range = { from: 0.3, to: 0.8, count: 6 };
    const map = await compareMap(model, {
      ...options,
      method: "master",
      vary: { a: range, b: { ...range, count: 5 } },
    });
    expect(map.boundary.length).toBeGreaterThan(3);
    for (const { value, at } of map.boundary) expectRelative(value * at, truth, 1e-4);
    const [heat, line] = trustMapFigure(model, map).panels[0].layers;
    expectRelative(heat.values[1], Math.exp(-0.4 * 0.3), 1e-9);
    const products = line.x.map((a, i) => a * line.y[i]).filter(Number.isFinite);
    expect(products.length).toBeGreaterThan(6);
    for (const product of products) expectRelative(product, truth, 0.01);
  });

  test("noise near the level makes one crossing, whose interval may run off the map", () => {
    const line = (shares) =>
      shares.map((probability, value) => ({ value, probability, low: probability - 0.125, high: probability + 0.125 }));
    const found = (shares) => crossings({ log: false }, line(shares), 0.5);
    expect(found([0.25, 0.5625, 0.4375, 0.5625, 0.75])).toEqual([
      { value: 1.5, low: 0.4, high: 3 + 1 / 3, rising: true },
    ]);
    expect(found([0.25, 0.5625, 0.25])).toEqual([]);
    expect(found([0.5625, 0.25])).toEqual([{ value: 0.2, low: null, high: 0.6, rising: false }]);
  });

  test.each([
    [{ beta: [1, 2], N: [10, 20], I: [1, 2] }, /one or two names/],
    [{ I: [1, 1.2] }, /only the value 1/],
    [{ bet: [1, 2] }, /beta/],
    [{ I: [200, 300] }, /no point of the map/],
  ])("%j is refused", (vary, message) => expect(compareMap(village, { vary })).rejects.toThrow(message));
});

describe("the command", () => {
  test.each([[["--runs", "20000"]], [["--runs", "5000", "--vary", "I=1,40"]]])(
    "the thread count changes nothing: %j",
    (flags) => {
      const [one, three] = ["1", "3"].map((threads) =>
        kermackJson(["compare", "village", ...flags, "--seed", "7", "--threads", threads]),
      );
      expect(three).toEqual(one);
      expect(one.verdict).toMatch(/fair forecast/);
    },
  );

  test("it draws the bands and histogram of the master equation, and says what is left out", () => {
    const plot = join(scratchFolder(), "plot.svg");
    const run = kermack(["compare", "village", "--set", "N=30", "--method", "master", "--plot", plot]);
    expect(run.stdout).toMatch(/leaves out the spread of the peak/);
    expect(readFileSync(plot, "utf8")).toMatch(/Final size/);
  });
});
