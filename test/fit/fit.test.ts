import fc from "fast-check";
import { expect, test } from "vitest";
import { expectRelative, expectWithin } from "../support/close.js";
import { epi, fixture } from "../support/models.js";
import { columns, dataFrom, fitModel, shipped, sir } from "./support.js";

const school = fixture("school.epi");
const [table, bmj] = [await shipped("school-table"), await shipped("school-bmj")];
const IN_BED = { calendar: "1978-01-21", match: { I: "in_bed" }, estimate: ["a", "r"], starts: 1 };

// Values from SciPy.
test.each([
  [{}, 0.002135636219],
  [{ set: { a: 1 } }, 0.002135636219],
  [{ method: "euler", dt: 0.1 }, 0.002190657446],
  [{ method: "stiff", starts: 1 }, 0.002135636219],
])("the school table with %j", (options, a) => {
  const { estimates, warnings } = fitModel(school, table, { estimate: ["a"], profiles: false, ...options });
  expectRelative(estimates.a.value, a, 1e-6);
  expect(warnings.join()).toMatch(/573 at t = 5, 695 at t = 6, 618 at t = 7 and 743 at t = 8;/);
});

test("without a list, the rates are estimated", () => {
  const { estimates, notes } = fitModel(school, table);
  expect(notes).toEqual([expect.stringMatching(/^Estimating a and r/)]);
  expectRelative(estimates.r.value, 0.40389065, 1e-6);
  expectRelative(estimates.a.se, 2.932620262e-5, 1e-4);
  expectRelative(estimates.r.se, 0.02120709432, 1e-4);
});

test("profile intervals, also of R0, are those of nested searches in SciPy", () => {
  const result = fitModel(school, bmj, IN_BED);
  const { estimates, R0, loss, warnings } = result;
  expectRelative(loss, 4121.941483, 1e-7);
  expectRelative(estimates.a.low, 0.0021176486, 1e-5);
  expectRelative(estimates.a.high, 0.002260731, 1e-5);
  expectRelative(R0.low, 3.50807, 1e-5);
  expectRelative(R0.high, 4.036711, 1e-5);
  expect(warnings).toEqual([]);
  expect(structuredClone(result)).toEqual(result);
});

test("Poisson counts", () => {
  const { estimates, logLikelihood, warnings } = fitModel(school, bmj, { ...IN_BED, loss: "poisson" });
  expectRelative(estimates.a.value, 0.002214200015, 1e-6);
  expectWithin(logLikelihood, -76.28907697, 1e-6);
  expect(warnings.join()).toMatch(/try --loss negbin/);
});

test("negative binomial counts, by the loss or by an observe line", () => {
  const { estimates, logLikelihood, aic } = fitModel(school, bmj, { ...IN_BED, loss: "negbin" });
  expectWithin(logLikelihood, -60.8350137, 1e-6);
  expectWithin(aic, 2 * 60.8350137 + 6, 1e-5);
  expectRelative(estimates.size.value, 11.97395, 1e-5);
  expectRelative(estimates.size.se, 6.561648, 1e-4);
  expectRelative(estimates.r.se, 0.03728103, 1e-4);
  const observed = fitModel(fixture("school-bayes.epi"), bmj, { starts: 1 });
  expectWithin(observed.logLikelihood, logLikelihood, 1e-6);
  expectRelative(1 / observed.estimates.phi_inv.low, estimates.size.high, 1e-3);
});

test("prevalence over accumulated cases is fitted, with a warning", async () => {
  const options = { match: { I: "cumulative(cases)" }, starts: 1 };
  const { estimates, loss, warnings } = fitModel(fixture("sis.epi"), await shipped("college"), options);
  expectRelative(estimates.beta.value, 0.2691141888, 1e-5);
  expectRelative(loss, 4878.863903, 1e-7);
  expect(warnings).toEqual([expect.stringMatching(/those ill now.*those ever ill/)]);
});

test("a row that is absent among new cases is pointed out", async () => {
  const cases = await columns({ t: [1, 2, 3, 5, 6, 7], infection: [5, 6, 8, 27, 20, 28] });
  expect(fitModel(sir(), cases, { estimate: ["beta"], starts: 1 }).warnings).toEqual([
    expect.stringMatching(/absent before t = 5,/),
  ]);
});

test("a straight line has the textbook's errors, intervals and band", async () => {
  const [t, X] = [
    [1, 2, 4, 7, 11],
    [5.2, 6.7, 11.4, 16.5, 25.3],
  ];
  const result = fitModel(epi("param k = 1", "compartment X = 1", "-> X @ k"), await columns({ t, X }), {
    estimate: ["k", "X"],
  });
  const [meanTime, spread, student] = [5, 66, 3.182446305];
  const slope = t.reduce((sum, time, i) => sum + (time - meanTime) * X[i], 0) / spread;
  const line = (time) => 13.02 + slope * (time - meanTime);
  const sigma = Math.sqrt(t.reduce((sum, time, i) => sum + (X[i] - line(time)) ** 2, 0) / 3);
  const { k } = result.estimates;
  expectRelative(k.value, slope, 1e-6);
  expectRelative(k.se, sigma / Math.sqrt(spread), 1e-6);
  expectRelative(k.high - k.value, student * k.se, 1e-3);
  expectRelative(k.value - k.low, student * k.se, 1e-3);
  expectRelative(result.correlations.k.X, -meanTime / Math.sqrt(spread / 5 + meanTime ** 2), 1e-6);
  const [{ curve, residuals }] = result.series;
  expectWithin(residuals[2], X[2] - line(4), 1e-5);
  expectRelative(curve.high.at(-1), line(11) + student * sigma * Math.sqrt(1 / 5 + 36 / spread), 1e-6);
});

test("a reporting chance is the share that was reported", async () => {
  const model = epi("param p = 0 in [0, 1]", "compartment X = 0", "new: -> X @ 10", "observe y ~ binomial(new, p)");
  const { p } = fitModel(model, await columns({ t: [1, 2, 5], y: [3, 1, 11] })).estimates;
  expectRelative(p.value, 15 / 50, 1e-5);
  expectRelative(p.se, Math.sqrt((0.3 * 0.7) / 50), 1e-4);
});

test("exact data give back the rates, from any guess within a hundredfold", async () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const check = async (beta, gamma, [up, down]) => {
    const data = await dataFrom(sir(), "I", { beta, gamma });
    const set = { beta: beta * 10 ** up, gamma: gamma * 10 ** down };
    const { estimates } = fitModel(sir(), data, { match: { I: "y" }, set, profiles: false });
    expectRelative(estimates.beta.value, beta, 1e-6);
    expectRelative(estimates.gamma.value, gamma, 1e-6);
  };
  const guess = fc.tuple(between(-2, 2), between(-2, 2));
  await fc.assert(fc.asyncProperty(between(0.3, 1), between(0.05, 0.25), guess, check), { numRuns: 5 });
});
