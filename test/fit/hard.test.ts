import { expect, test } from "vitest";
import { prepareFit } from "../../src/fit/prepare.js";
import { expectRelative, expectWithin } from "../support/close.js";
import { epi, fixture } from "../support/models.js";
import { columns, dataFrom, fitModel, shipped, sir } from "./support.js";

const noisy = await dataFrom(sir(), "I", {}, 0.05);
const match = { I: "y" };
const plain = fitModel(sir(), noisy, { match, starts: 1 });
const INFINITY = Number.POSITIVE_INFINITY;

test.each([
  ["least-squares", 1e-9, 1e4, 4121.941483],
  ["poisson", 100, 1, 76.28907697],
  ["negbin", 1, 0.01, 60.83503],
])("%s gets home from a = %d and r = %d", async (loss, a, r, least) => {
  const options = { calendar: "1978-01-21", match: { I: "in_bed" }, set: { a, r }, loss, profiles: false };
  expectRelative(fitModel(fixture("school.epi"), await shipped("school-bmj"), options).loss, least, 1e-6);
});

test.each([
  ["start values, with S = N - I following", [], "I", { I: 3, N: 5000, beta: 0.5 }],
  ["a rate that starts at zero", ["param w = 0", "R -> S @ w * R"], "I", { w: 0.01 }],
  [
    "a value that may be negative",
    ["param c = 0", "infection: S -> I @ beta * exp(c * t) * S * I / N"],
    "I",
    { c: -0.02 },
  ],
  [
    "an event's time and effect",
    ["param T = 60", "param b = 0.3", "at T: beta = b"],
    "infection",
    { T: 15.3, b: 0.08 },
  ],
  ["the time of a move", ["param T = 60", "at T: move 3000 from S to R"], "S", { T: 15.3, beta: 0.45 }],
  [
    "a threshold that is at first never met",
    ["param x = 9000", "infection: S -> I @ (if I > x then 0.2 else beta) * S * I / N"],
    "I",
    { x: 700 },
  ],
])("exact data give back %s", async (_, lines, series, truth) => {
  const model = sir(...lines);
  const options = { match: { [series]: "y" }, estimate: Object.keys(truth), profiles: false };
  const { estimates, converged } = fitModel(model, await dataFrom(model, series, truth), options);
  for (const [name, value] of Object.entries(truth)) expectRelative(estimates[name].value, value, 1e-6);
  expect(converged).toBe(true);
});

test("a first guess at which the solution blows up does not decide the answer", async () => {
  const model = epi("param k = 5", "compartment X = 1", "-> X @ k * X^2", "time 0 to 5");
  const t = [1, 2, 3, 4, 5];
  const table = await columns({ t, X: t.map((time) => 1 / (1 - 0.1 * time)) });
  expectRelative(fitModel(model, table).estimates.k.value, 0.1, 1e-7);
  expect(() => fitModel(model, table, { starts: 1 })).toThrow(/from this start: X grows without bound at t = 0.2/);
});

test("a parameter with no effect is named, and costs the others nothing", () => {
  const { estimates, warnings, aic } = fitModel(sir("param z = 3"), noisy, { match, starts: 1 });
  expect(estimates.z).toMatchObject({ value: 3, se: INFINITY, low: 0, high: INFINITY, lowOpen: true, highOpen: true });
  expectRelative(estimates.beta.se, plain.estimates.beta.se, 1e-5);
  expectRelative(aic, plain.aic, 1e-8);
  expect(warnings).toEqual([expect.stringMatching(/z has no effect/)]);
});

test.each([
  ["c * beta", INFINITY],
  ["(c / 10 + beta)", plain.estimates.beta.high],
])("the parts of %s are confounded, yet R0 is told", (rate, high) => {
  const model = sir("param c = 2", `infection: S -> I @ ${rate} * S * I / N`);
  const { estimates, warnings, R0 } = fitModel(model, noisy, { match, starts: 1 });
  expect(warnings).toEqual([expect.stringMatching(/cannot tell beta and c apart/)]);
  expect(estimates.beta).toMatchObject({ se: INFINITY, low: 0, high: expect.closeTo(high, 5) });
  for (const key of ["se", "low", "high"]) {
    expectRelative(estimates.gamma[key], plain.estimates.gamma[key], 1e-4);
    expectRelative(R0[key], plain.R0[key], 1e-4);
  }
});

test("an estimate on a bound is that bound, and its interval is open there", () => {
  const { estimates, warnings, R0 } = fitModel(sir(), noisy, {
    match,
    estimate: ["beta"],
    ranges: { beta: [0, 0.35] },
  });
  expect(estimates.beta).toMatchObject({ value: 0.35, bound: "high", high: 0.35, highOpen: true, lowOpen: false });
  expect(warnings.join()).toMatch(/outside its range.*beta sits on its bound, 0.35/);
  expectRelative(R0.low, estimates.beta.low / 0.1, 1e-4);
  expect(R0).toMatchObject({ high: expect.closeTo(3.5, 9), highOpen: true });
});

test("a rate that the data would make negative ends on zero", async () => {
  const model = epi("param k = 1", "compartment X = 10", "-> X @ k");
  const { estimates } = fitModel(model, await columns({ t: [1, 2, 3, 4], X: [9, 11, 9, 9] }));
  expect(estimates.k).toMatchObject({ value: 0, bound: "low", low: 0, lowOpen: true, highOpen: false });
  // 30 k² + 12 k is the rise in the sum of squares, 4/3 the variance, and 3.182446 Student's t.
  expectRelative(30 * estimates.k.high ** 2 + 12 * estimates.k.high, (4 / 3) * 3.182446 ** 2, 1e-3);
});

test("a size that runs to infinity leaves the Poisson fit", async () => {
  const table = await dataFrom(sir(), "infection");
  table.columns[0].values = table.columns[0].values.map(Math.round);
  const [poisson, negbin] = ["poisson", "negbin"].map((loss) =>
    fitModel(sir(), table, { match: { infection: "y" }, loss, starts: 1 }),
  );
  expect(negbin.estimates.size).toMatchObject({ bound: "high", high: INFINITY, lowOpen: false });
  expect(negbin.warnings.join()).toMatch(/size runs to infinity/);
  expectWithin(negbin.logLikelihood, poisson.logLikelihood, 1e-6);
  expectRelative(negbin.estimates.beta.se, poisson.estimates.beta.se, 1e-3);
});

test("a profile keeps to a narrow, bent valley", async () => {
  const options = { match: { infection: "cases" }, loss: "negbin" };
  const [model, table] = [fixture("sis.epi"), await shipped("college")];
  const best = fitModel(model, table, options);
  const held = fitModel(model, table, {
    ...options,
    estimate: ["gamma"],
    set: { beta: best.estimates.beta.low },
    profiles: false,
  });
  expectWithin(2 * (held.loss - best.loss), 3.841459, 1e-3);
});

test("rounding in a start value does not hide the slope", async () => {
  const { estimates, notes } = fitModel(fixture("measles.epi"), await shipped("consett"), {
    estimate: ["eta"],
    starts: 1,
  });
  expect(estimates.eta.se).toBeLessThan(0.1);
  expect(notes.join()).toMatch(/S and R is not rounded/);
});

test("too few values are refused, and just enough give no errors", () => {
  expect(() => fitModel(sir(), noisy, { match, to: 2 })).toThrow(/2 values .* from 1 observed/);
  const { estimates, warnings } = fitModel(sir(), noisy, { match, to: 4, starts: 1 });
  expect([estimates.beta.se, estimates.beta.low]).toEqual([Number.NaN, Number.NaN]);
  expect(warnings.join()).toMatch(/as many unknowns as values/);
});

test("counts that cannot be are named by their line", async () => {
  const poisson = async (R) =>
    fitModel(sir(), await columns({ t: [0, 2, 4], R }), { loss: "poisson", estimate: ["gamma"] });
  await expect(poisson([0, -1, 5])).rejects.toThrow(/line 3: R is -1/);
  await expect(poisson([2, 3, 5])).rejects.toThrow(/R is 2 at t = 0 \(test.csv, line 2\).*poisson\(0\)/);
  expect((await poisson([0, 2.5, 7])).warnings.join()).toMatch(/not a whole number \(2.5 on line 3\)/);
});

test("steepest descent that ends in the wrong valley starts again, and says so", async () => {
  const options = { set: { a: 1 }, optimizer: "steepest", profiles: false };
  const { estimates, warnings } = fitModel(fixture("school.epi"), await shipped("school-table"), options);
  expectRelative(estimates.a.value, 0.00210444489, 1e-4);
  expect(warnings[0]).toMatch(/started again/);
});

test("a fit of many equations gives up an absurd value within a few thousand steps", async () => {
  const copies = Array.from({ length: 3000 }, (_, i) => `g${i}`);
  const model = epi("param k = 0.1", `group g = ${copies}`, "compartment X[g] = 1", "fall[a in g]: X[a] -> @ k * X[a]");
  const table = await columns({ t: [1, 2], y: [2700, 2450] });
  const { likelihood } = prepareFit(model, table, { match: { X: "y" } }).objective;
  expect(likelihood.evaluate([10])).toBeGreaterThan(-INFINITY);
  expect(likelihood.evaluate([10_000])).toBe(-INFINITY);
  expect(likelihood.whyNone()).toMatch(/too many steps/);
});
