import { expect } from "vitest";

export function expectWithin(actual, expected, tolerance) {
  expect(Math.abs(actual - expected), `${actual} should be ${expected} ± ${tolerance}`).toBeLessThanOrEqual(tolerance);
}

export function expectRelative(actual, expected, tolerance) {
  expectWithin(actual, expected, tolerance * Math.abs(expected));
}
