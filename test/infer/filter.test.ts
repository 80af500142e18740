import fc from "fast-check";
import { expect, test } from "vitest";
import { varianceOf } from "../../src/base/statistics.js";
import { Filter } from "../../src/infer/filter.js";
import { infer } from "../../src/infer/infer.js";
import { likelihood } from "../../src/infer/likelihood.js";
import { observedData } from "../../src/infer/observed.js";
import { chooseParents } from "../../src/infer/weights.js";
import { csv, shipped } from "../fit/support.js";
import { expectRelative, expectWithin } from "../support/close.js";
import { epi, fixture } from "../support/models.js";
import { binomial, deaths, forward, moments, poisson, sum, upTo } from "./support.js";

const TABLE = ["t,y", "1,6", "1.5,4", "3,", "4.25,3", "6,1"];
const seen = (y) => (left) => (y === undefined ? 1 : binomial(y, left, 0.6));
const exactly = (mu) =>
  forward([[1, 6], [0.5, 4], [1.5], [1.25, 3], [1.75, 1]].map(([gap, y]) => [Math.exp(-mu * gap), seen(y)]));

function expectLikelihood({ logLikelihood, se }, exact) {
  expect(se).toBeLessThan(0.02);
  expectWithin(logLikelihood, Math.log(exact), 0.04);
}

// For deaths alone, binomial steps of any length are exact.
test.each([{ method: "exact" }, { method: "binomial", dt: 0.25 }])(
  "%j gives the exact likelihood, with uneven times and a gap",
  async (method) => {
    const result = await likelihood(deaths(), await csv(...TABLE), { ...method, seed: 1, particles: 4000 });
    expectLikelihood(result, exactly(0.3).likelihood);
    expectWithin(result.filtered.X.mean.at(-1), exactly(0.3).mean, 0.04);
    expectWithin(sum(result.conditional), result.logLikelihood, 1e-10);
    expect(result.time).toEqual([1, 1.5, 3, 4.25, 6]);
    expect([result.conditional[2], result.ess[2]]).toEqual([0, 4000]);
  },
);

test("flows are counted since the row before, and events act on every particle", async () => {
  const model = deaths("observe y ~ poisson(death)", "observe z ~ binomial(X, 0.6)", "at 2.5: mu = 0.8");
  const result = await likelihood(model, await csv("t,y,z", "1,3,5", "2,,", "3,4,", "4,1,1"), {
    seed: 1,
    particles: 4000,
  });
  const exact = forward([
    [Math.exp(-0.3), (left, died) => poisson(3, died) * seen(5)(left)],
    [Math.exp(-0.3), () => 1],
    [Math.exp(-0.55), (_, died) => poisson(4, died)],
    [Math.exp(-0.8), (left, died) => poisson(1, died) * seen(1)(left)],
  ]);
  expectLikelihood(result, exact.likelihood);
});

test("an observation sees a parameter as events have left it", async () => {
  const model = deaths("param p = 0.1", "param half = p / 2", "at 0.5: p = 0.6", "observe y ~ binomial(X, 2 * half)");
  expectLikelihood(await likelihood(model, await csv(...TABLE), { seed: 1, particles: 4000 }), exactly(0.3).likelihood);
});

test("a running total follows its particle through resampling", async () => {
  const model = deaths("observe y ~ binomial(12 - cumulative(death), 0.6)");
  expectLikelihood(await likelihood(model, await csv(...TABLE), { seed: 1, particles: 4000 }), exactly(0.3).likelihood);
});

test("the double-Poisson scheme gives its exact likelihood", async () => {
  const model = epi("compartment X = 0", "-> X @ 2", "observe y ~ binomial(X, 0.5)", "time 0 to 3 step 1");
  // Step m has ended by t = 3 if a Poisson(m) is at most 3.
  const ended = (m) => sum(upTo(3).map((k) => poisson(k, m)));
  const exact = sum(upTo(40).map((m) => (ended(m) - ended(m + 1)) * poisson(4, m)));
  expectLikelihood(
    await likelihood(model, await csv("t,y", "1,", "2,", "3,4"), { method: "double-poisson", seed: 1 }),
    exact,
  );
});

test("the likelihood is unbiased even with three particles", async () => {
  const filter = new Filter(observedData(deaths(), await csv(...TABLE), {}), { particles: 3 });
  const estimates = Array.from({ length: 30_000 }, (_, i) => Math.exp(filter.run(1, i)));
  const error = Math.sqrt(varianceOf(estimates) / estimates.length);
  expect(error).toBeLessThan(0.01 * exactly(0.3).likelihood);
  expectWithin(sum(estimates) / estimates.length, exactly(0.3).likelihood, 4 * error);
});

test("the Monte Carlo error is the scatter between seeds", async () => {
  const table = await csv(...TABLE);
  const results = await Promise.all(
    upTo(59).map((seed) => likelihood(deaths(), table, { seed, particles: 100, series: [] })),
  );
  expectRelative(
    sum(results.map(({ se }) => se ** 2)) / 60,
    varianceOf(results.map(({ logLikelihood }) => logLikelihood)),
    0.6,
  );
});

test("systematic resampling gives each particle its share of places, within one, and leaves it its own", () => {
  const weight = fc.oneof(fc.constant(0), fc.double({ min: 1e-9, max: 1, noNaN: true }));
  fc.assert(
    fc.property(
      fc.array(weight, { minLength: 1, maxLength: 30 }),
      fc.double({ min: 1e-16, max: 1 - 1e-16, noNaN: true }),
      (weights, u) => {
        fc.pre(sum(weights) > 0);
        const parents = new Int32Array(weights.length);
        chooseParents(Float64Array.from(weights), sum(weights), u, parents, parents.slice());
        for (const [i, one] of weights.entries()) {
          const places = parents.filter((parent) => parent === i).length;
          expectWithin(places, (weights.length * one) / sum(weights), one > 0 ? 1 + 1e-9 : 0);
          expect(parents[parents[i]]).toBe(parents[i]);
        }
      },
    ),
  );
});

test("names the observation at which all particles fail", async () => {
  await expect(likelihood(deaths(), await csv("t,y", "1,6", "2,13"), { seed: 1, particles: 50 })).rejects.toThrow(
    /none of the 50 particles can give y = 13 at t = 2 \(test.csv, line 3\): they have binomial\(\d+ to \d+, 0.6\)/,
  );
});

test("measles in Consett has pomp's published likelihood", async () => {
  const options = { method: "binomial", dt: 1 / 7, seed: 1, particles: 2000 };
  expectWithin(
    (await likelihood(fixture("measles.epi"), await shipped("consett"), options)).logLikelihood,
    -104.272,
    0.35,
  );
});

test("particle MCMC finds the exact posterior, and forecasts from the filtered state", async () => {
  const result = await infer(deaths("prior mu ~ gamma(2, 4)"), await csv(...TABLE), {
    method: "exact",
    seed: 1,
    forecast: 1.25,
    series: ["X"],
  });
  const exact = moments((mu) => mu * Math.exp(-4 * mu) * exactly(mu).likelihood, 0, 1.5, 60);
  expectWithin(result.posterior.mu.mean, exact.mean, 0.13 * exact.sd);
  expectRelative(result.posterior.mu.sd, exact.sd, 0.13);
  expect(result.converged).toBe(true);
  const { time, origin, series } = result.forecast;
  const ahead = time[origin + 1] - time[origin];
  expectWithin(
    series.X.mean[origin],
    exact.average((mu) => exactly(mu).mean),
    0.12,
  );
  expectWithin(
    series.X.mean[origin + 1],
    exact.average((mu) => exactly(mu).mean * Math.exp(-mu * ahead)),
    0.12,
  );
});

test("particle MCMC takes as many particles as bring the variance near 1", async () => {
  const model = epi(
    "param a = 40",
    "compartment X = 0",
    "arrival: -> X @ a",
    "observe y ~ binomial(arrival, 1)",
    "prior a ~ gamma(40, 1)",
    "time 0 to 12 step 1",
  );
  const table = await csv("t,y", ...[35, 44, 40, 47].map((y, i) => `${i + 1},${y}`));
  const { sampling } = await infer(model, table, { method: "binomial", seed: 1, draws: 20, chains: 2 });
  // A particle hits each count with a chance of about 0.045, so the variance is about 4 × 21 / particles.
  expect(sampling.particles).toBeGreaterThan(64);
  expect(sampling.particles).toBeLessThan(300);
});
