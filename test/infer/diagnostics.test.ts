import fc from "fast-check";
import { expect, test } from "vitest";
import { meanAutocovariance } from "../../src/infer/autocovariance.js";
import { mixingOf } from "../../src/infer/diagnostics.js";
import { Random } from "../../src/kernel/random/random.js";
import { expectRelative, expectWithin } from "../support/close.js";
import { sum } from "./support.js";

/** Four stationary chains with a variance of 1, whose correlation at lag k is φ^k. */
function autoregressive(phi, length) {
  const random = new Random(1);
  let x = 0;
  return Float64Array.from({ length: 4 * length }, (_, i) => {
    x = i % length === 0 ? random.normal() : phi * x + Math.sqrt(1 - phi * phi) * random.normal();
    return x;
  });
}

test("autocovariances are those of their definition", () => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.integer({ min: -9, max: 9 }), fc.integer({ min: -9, max: 9 })), {
        minLength: 2,
        maxLength: 40,
      }),
      (pairs) => {
        const chains = [0, 1].map((i) => Float64Array.from(pairs, (pair) => pair[i]));
        const centred = chains.map((chain) => chain.map((x) => x - sum(chain) / chain.length));
        for (const [lag, found] of meanAutocovariance(chains).entries()) {
          const products = centred.map((chain) => sum(chain.slice(lag).map((x, i) => x * chain[i])));
          expectWithin(found, sum(products) / (2 * pairs.length), 1e-10);
        }
      },
    ),
  );
});

test.each([0, 0.5, 0.9, -0.4])("a correlation of %d gives an effective size of n (1 − φ) / (1 + φ)", (phi) => {
  const { ess, rhat } = mixingOf(autoregressive(phi, 10_001), 4);
  expectRelative(ess, (40_000 * (1 - phi)) / (1 + phi), 0.15);
  expect(rhat).toBeLessThan(1.01);
});

test("the tail's effective size is that of a quantile's indicator", () => {
  // A chain that is drawn afresh with a chance of a quarter: every function of it has the correlation 0.75^k.
  const random = new Random(1);
  let x = 0;
  const draws = Float64Array.from({ length: 40_000 }, () => {
    if (random.uniform() < 0.25) x = random.normal();
    return x;
  });
  expectRelative(mixingOf(draws, 4).essTail, 40_000 / 7, 0.2);
});

test("ranks make the effective sizes blind to any rising transform", () => {
  const draws = autoregressive(0.5, 1000);
  const [plain, heavy] = [draws, draws.map((x) => Math.sinh(5 * x))].map((values) => mixingOf(values, 4));
  expect([heavy.ess, heavy.essTail]).toEqual([plain.ess, plain.essTail]);
});

test.each([
  ["a shifted chain", (x, i) => x + +(i < 1000)],
  ["a narrow chain", (x, i) => (i < 1000 ? x / 3 : x)],
  ["a drift that all chains share", (x, i) => x + (i % 1000) / 700],
  ["a shifted chain with no variance", (x, i) => Math.tan(Math.PI * ((x * 1e4) % 1)) + 2 * +(i < 1000)],
])("R-hat finds %s", (_, spoil) => {
  expect(mixingOf(autoregressive(0, 1000).map(spoil), 4).rhat).toBeGreaterThan(1.03);
});

test("chains that never move have no diagnostics", () => {
  expect(mixingOf(new Float64Array(400).fill(2), 4)).toEqual({
    rhat: Number.NaN,
    ess: Number.NaN,
    essTail: Number.NaN,
  });
});

test("agrees with ArviZ 0.23", () => {
  let x = 0;
  const draws = Float64Array.from({ length: 800 }, (_, i) => {
    x = 0.7 * x + ((i * i * 7919) % 1009) / 1009;
    return x + 0.05 * Math.floor(i / 200);
  });
  const { rhat, ess, essTail } = mixingOf(draws, 4);
  expectRelative(rhat, 1.05084571, 1e-7);
  expectRelative(ess, 120.837587, 1e-7);
  expectRelative(essTail, 391.433093, 1e-7);
});
