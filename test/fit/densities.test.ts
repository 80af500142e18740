import fc from "fast-check";
import { expect, test } from "vitest";
import { DENSITIES, Derivatives } from "../../src/fit/densities.js";
import { expectRelative, expectWithin } from "../support/close.js";

const logDensity = (family, y, a, b, into) => DENSITIES[family].constant(y) + DENSITIES[family].variable(y, a, b, into);
const between = (min, max) => fc.double({ min, max, noNaN: true });

test.each([
  ["negbin", 7, 4.2, 2.5, -2.8542138048011627],
  ["negbin", 120, 100, 45, -4.52301823205763],
  ["poisson", 7, 4.2, 0, -2.679569684040156],
  ["binomial", 7, 40, 0.3, -3.4570714441492765],
  ["normal", 7, 4.2, 2.5, -2.4624292650788275],
])("%s of %d is as SciPy has it", (family, y, a, b, expected) => {
  expectRelative(logDensity(family, y, a, b), expected, 1e-12);
});

test.each([
  ["poisson", 6.5, 0, 6.5],
  ["negbin", 6.5, 1.7, 6.5],
  ["negbin", 6.5, 300, 6.5],
  ["binomial", 60, 0.25, 15],
])("%s(%d, %d) sums to 1, with its mean and variance", (family, a, b, mean) => {
  const chances = Array.from({ length: 300 }, (_, y) => Math.exp(logDensity(family, y, a, b)));
  const expectation = (of) => chances.reduce((sum, chance, y) => sum + chance * of(y), 0);
  expectRelative(
    expectation(() => 1),
    1,
    1e-12,
  );
  expectRelative(
    expectation((y) => y),
    mean,
    1e-12,
  );
  expectRelative(
    expectation((y) => (y - mean) ** 2),
    DENSITIES[family].variance(a, b),
    1e-11,
  );
});

test.each([
  ["normal", between(1, 50), between(0.5, 20)],
  ["poisson", between(0.1, 50), fc.constant(1)],
  ["negbin", between(0.1, 50), between(0.1, 200)],
  ["binomial", between(41, 500), between(0.01, 0.99)],
])("the derivatives of %s match differences", (family, first, second) => {
  fc.assert(
    fc.property(fc.nat(40), first, second, (y, a, b) => {
      const found = new Derivatives();
      logDensity(family, y, a, b, found);
      const at = (byA, byB) => logDensity(family, y, a * (1 + byA), b * (1 + byB));
      expectWithin(found.byA * a, (at(1e-6, 0) - at(-1e-6, 0)) / 2e-6, 1e-5 * (1 + Math.abs(found.byA * a)));
      expectWithin(found.byB * b, (at(0, 1e-6) - at(0, -1e-6)) / 2e-6, 1e-5 * (1 + Math.abs(found.byB * b)));
    }),
  );
});

test("a huge size keeps its digits on the way to Poisson", () => {
  const found = new Derivatives();
  const excess = ((30 - 20) ** 2 - 30) / 2;
  expectRelative(logDensity("negbin", 30, 20, 1e9, found) - logDensity("poisson", 30, 20), excess / 1e9, 1e-4);
  expectRelative(found.byB, -excess / 1e18, 1e-5);
  expect(logDensity("negbin", 30, 20, Number.POSITIVE_INFINITY)).toBe(logDensity("poisson", 30, 20));
});

test("only zero can be seen where the mean is zero", () => {
  for (const [family, a, b] of [
    ["poisson", 0],
    ["poisson", -1e-14],
    ["negbin", 0, 3],
    ["binomial", 9, 0],
    ["binomial", 0, 0.5],
  ]) {
    expectWithin(logDensity(family, 0, a, b), 0, 0);
    expect(logDensity(family, 1, a, b)).toBe(Number.NEGATIVE_INFINITY);
  }
});
