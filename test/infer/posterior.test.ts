import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { infer } from "../../src/infer/infer.js";
import { observedData } from "../../src/infer/observed.js";
import { Posterior } from "../../src/infer/posterior.js";
import { problemOf } from "../../src/infer/problem.js";
import { csv, shipped } from "../fit/support.js";
import { expectRelative, expectWithin } from "../support/close.js";
import { epi, fixture } from "../support/models.js";
import { ARRIVALS, arrivals, example, moments, sum } from "./support.js";

/** With 2,000 effective draws, these are over four standard errors. */
function expectMoments(found, { mean, sd }) {
  expectWithin(found.mean, mean, 0.1 * sd);
  expectRelative(found.sd, sd, 0.13);
}

const normal = (x, mean, sd) => Math.exp(-0.5 * ((x - mean) / sd) ** 2);
const still = (...lines) => epi("compartment X = 1", "-> X @ 0", "time 0 to 4 step 1", ...lines);

describe.each(["metropolis", "nuts"])("%s", (sampler) => {
  test("finds conjugate posteriors", async () => {
    const model = arrivals(
      ...["param p = 0.5", "observe heads ~ binomial(10, p)", "prior p ~ beta(2, 1)"],
      ...["param m = 0", "observe z ~ normal(m, 2)", "prior m ~ normal(1, 3)"],
    );
    const table = await csv("t,y,heads,z", "1,4,1,-3", "2,7,0,", "3,2,,-1", "4,5,2,-5");
    const { posterior, converged } = await infer(model, table, { sampler, seed: 1 });
    const precision = 1 / 9 + 3 / 4;
    expectMoments(posterior.rate, { mean: 21 / 6, sd: Math.sqrt(21) / 6 });
    expectMoments(posterior.p, { mean: 5 / 33, sd: Math.sqrt((5 * 28) / 34) / 33 });
    expectMoments(posterior.m, { mean: (1 / 9 - 9 / 4) / precision, sd: precision ** -0.5 });
    expect(converged).toBe(true);
  });

  test("matches quadrature for the boarding school", async () => {
    const { posterior, warnings } = await infer(fixture("school-bayes.epi"), await shipped("school-bmj"), {
      sampler,
      seed: 1,
    });
    expectMoments(posterior.beta, { mean: 1.734929902, sd: 0.05283225654 });
    expectMoments(posterior.gamma, { mean: 0.5419708503, sd: 0.04536320591 });
    expectMoments(posterior.phi_inv, { mean: 0.1374835354, sd: 0.07480552794 });
    for (const { rhat, ess, essTail } of Object.values(posterior)) {
      expect(rhat).toBeLessThan(1.01);
      expect(Math.min(ess, essTail)).toBeGreaterThan(1500);
    }
    expect(warnings).toEqual([]);
  });
});

test("what the data do not touch keeps its prior, cut to its range", async () => {
  const model = arrivals(
    ...["param a = 1", "prior a ~ normal(0, 2)"],
    ...["param b = 2 in [1, 3]", "prior b ~ exponential(1)"],
    ...["param c = 1", "prior c ~ uniform(-1, 4)"],
    ...["param d = 1 in [0, 2]", "prior d ~ lognormal(0, 1)"],
    ...["param e = -1", "prior e ~ normal(0, 2)"],
  );
  const { posterior } = await infer(model, await csv(...ARRIVALS), { seed: 1 });
  expectMoments(
    posterior.a,
    moments((x) => normal(x, 0, 2), 0, 20),
  );
  expectMoments(
    posterior.b,
    moments((x) => Math.exp(-x), 1, 3),
  );
  expectMoments(posterior.c, { mean: 2, sd: 4 / Math.sqrt(12) });
  expectMoments(
    posterior.d,
    moments((x) => normal(Math.log(x), 0, 1) / x, 0, 2),
  );
  expectMoments(posterior.e, { mean: 0, sd: 2 });
});

test("a cut prior that uses a sampled parameter leaves that parameter's own prior alone", async () => {
  const model = arrivals("param m = 0", "param a = 1", "prior m ~ normal(0, 1)", "prior a ~ normal(m, 1)");
  const { posterior } = await infer(model, await csv(...ARRIVALS), { seed: 1 });
  // Without the changing share that is cut off, the mean would be 0.56.
  expectMoments(posterior.m, { mean: 0, sd: 1 });
});

test("the gradient is that of the density, through every transform and prior", async () => {
  const model = epi(
    ...["param beta = 1 in [0.2, 3]", "param gamma = 0.5", "param rho = 0.5", "param m = 0", "param k = 5"],
    ...["compartment S = 200 - I", "compartment I = 3", "infection: S -> I @ beta * S * I / 200", "I -> @ gamma * I"],
    ...["observe y ~ negbin(rho * infection, k)", "time 0 to 4 step 1"],
    ...["prior beta ~ normal(1 + m, 1)", "prior gamma ~ gamma(2, 3)", "prior rho ~ beta(2, 3)"],
    ...["prior m ~ normal(0, 0.5)", "prior k ~ exponential(0.1)", "prior I ~ lognormal(1, 1)"],
  );
  const posterior = new Posterior(problemOf(observedData(model, await csv(...ARRIVALS), {}), { rtol: 1e-11 }));
  const gradient = new Float64Array(6);
  fc.assert(
    fc.property(fc.array(fc.double({ min: -1, max: 1, noNaN: true }), { minLength: 6, maxLength: 6 }), (at) => {
      expectWithin(posterior.withGradient(at, gradient), posterior.logDensity(at), 1e-7);
      for (const [j, slope] of gradient.entries()) {
        const [back, ahead] = [-1e-4, 1e-4].map((step) => posterior.logDensity(at.with(j, at[j] + step)));
        expectWithin(slope, (ahead - back) / 2e-4, 1e-4);
      }
    }),
    { numRuns: 20 },
  );
});

test("values at which the equations have no solution are rejected, and reported", async () => {
  // X = 1 / (1 − a t) is infinite by t = 4 unless a < 0.25.
  const model = epi(
    ...["param a = 0.1", "compartment X = 1", "-> X @ a * X^2", "time 0 to 4 step 1"],
    ...["observe y ~ normal(min(X, 1), 1)", "prior a ~ uniform(0, 0.5)"],
  );
  const { posterior, warnings } = await infer(model, await csv(...ARRIVALS), { seed: 1, rtol: 1e-4 });
  expectMoments(posterior.a, { mean: 0.125, sd: 0.25 / Math.sqrt(12) });
  expect(warnings.join()).toMatch(/could not be run at .*% of the values tried/);
});

describe("two modes", () => {
  const model = (prior) => still("param a = 0", "observe y ~ normal(a^2, 0.2)", `prior a ~ ${prior}`);
  const table = () => csv("t,y", "1,4");

  test("Metropolis gives each its weight", async () => {
    const { draws, converged, warnings } = await infer(model("normal(0.5, 2)"), await table(), { seed: 1 });
    const { average } = moments((a) => normal(a, 0.5, 2) * normal(4, a * a, 0.2), -3, 3);
    expectWithin(
      sum(draws.a.map((a) => +(a > 0))) / draws.a.length,
      average((a) => +(a > 0)),
      0.045,
    );
    expect(converged).toBe(true);
    expect(warnings.join()).toContain("2 separate modes");
  });

  test("a mode too small to be met in warm-up keeps its weight", async () => {
    const lopsided = still(
      "param a = 0",
      "observe y ~ normal(a^2, 0.2)",
      "observe z ~ normal(a, 1)",
      "prior a ~ normal(0, 3)",
    );
    const { draws } = await infer(lopsided, await csv("t,y,z", "1,4,1.5"), { seed: 1, draws: 5000 });
    // The odds are e^-6, so about 50 of the 20,000 draws.
    expectWithin(draws.a.filter((a) => a < 0).length, 50, 35);
  });

  test("chains that stay apart are not trusted, and one in a poor mode is named", async () => {
    const lopsided = still(
      "param a = 0",
      "observe y ~ normal(a^2, 0.2)",
      "observe z ~ normal(a, 1)",
      "prior a ~ normal(0, 3)",
    );
    const options = { seed: 1, draws: 100, sampler: "nuts" };
    const { converged, warnings } = await infer(lopsided, await csv("t,y,z", "1,4,2"), options);
    expect(converged).toBe(false);
    expect(warnings.join()).toMatch(/chain \d+ is stuck in another region.*the chains disagree/);
  });

  test("no chain starts in a negligible mode, and that is said", async () => {
    const lopsided = still(
      "param a = 0",
      "observe y ~ normal(a^2, 0.02)",
      "observe z ~ normal(a, 0.5)",
      "prior a ~ normal(0, 3)",
    );
    const { notes, posterior, converged } = await infer(lopsided, await csv("t,y,z", "1,4,2"), {
      seed: 1,
      draws: 200,
    });
    expect(notes.join()).toMatch(/found another mode \(a = -2\), whose log-probability is lower by 32/);
    expectWithin(posterior.a.mean, 2, 0.002);
    expect(converged).toBe(true);
  });
});

test("derived quantities are computed draw by draw, and only those asked for are sampled", async () => {
  const options = { seed: 1, draws: 50, estimate: ["gamma"], set: { beta: 1.7 } };
  const { draws, estimated, converged } = await infer(example("school-bayes"), await shipped("school-bmj"), options);
  expect(estimated).toEqual(["gamma"]);
  expect(Object.keys(draws)).toEqual(["gamma", "days_ill", "R0"]);
  for (const [i, gamma] of draws.gamma.entries()) {
    expectRelative(draws.days_ill[i], 1 / gamma, 1e-12);
    expectRelative(draws.R0[i], 1.7 / gamma, 1e-9);
  }
  expect(converged, "200 draws are too few to trust").toBe(false);
});

test.each([
  [["param a = 1", "prior a ~ normal(a, 1)"], /test.epi:8:.*uses a itself/],
  [["param a = 1", "param b = 1", "prior a ~ normal(b, 1)", "prior b ~ normal(a, 1)"], /use each other/],
  [["param a = 1 in [0, 2]", "prior a ~ gamma(2, rate)"], /cannot both use rate.*and be cut/],
  [["param a = 1", "prior a ~ uniform(-2, -1)"], /has no weight/],
  [["param a = 1", "param s = -1", "prior a ~ normal(0, s)"], /normal\(0, -1\), which has no meaning/],
])("refuses the priors %j", async (lines, message) => {
  await expect(infer(arrivals(...lines), await csv(...ARRIVALS))).rejects.toThrow(message);
});

test("says what is missing, and which value is impossible", async () => {
  const table = await csv(...ARRIVALS);
  await expect(infer(still("param a = 1"), table)).rejects.toThrow(/no observe line.*observe y ~/s);
  await expect(infer(still("param a = 1", "observe y ~ poisson(a)"), table)).rejects.toThrow(/no prior/);
  await expect(infer(arrivals(), table, { estimate: ["X"] })).rejects.toThrow(/X has no prior/);
  await expect(
    infer(still("param p = 0.5", "observe y ~ binomial(6, p)", "prior p ~ beta(1, 1)"), table),
  ).rejects.toThrow(/no values were found.*y is 7 at t = 2 \(test.csv, line 3\)/);
});
