import gammaln from "@stdlib/math-base-special-gammaln";
import { expect } from "vitest";
import { Ensemble } from "../../src/chance/ensemble.js";
import { ref } from "../../src/expression/tree.js";

export const poisson = (mean) => (k) => Math.exp(k * Math.log(mean) - mean - gammaln(k + 1));

export const binomial = (n, p) => (k) =>
  k > n
    ? 0
    : Math.exp(gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1) + k * Math.log(p) + (n - k) * Math.log1p(-p));

/** Pearson's test on neighbouring values pooled to 20 expected draws. A right sampler fails once in 300,000 times. */
export function expectDistribution(draws, probability, low = 0) {
  const counts = new Map();
  for (const draw of draws) counts.set(draw, (counts.get(draw) ?? 0) + 1);
  expect([...counts.keys()].every((k) => Number.isInteger(k) && k >= low && probability(k) > 0)).toBe(true);
  const cells = [];
  let [expected, seen, expectedLeft, seenLeft] = [0, 0, draws.length, draws.length];
  for (let k = low; expectedLeft > 40; k++) {
    expected += probability(k) * draws.length;
    seen += counts.get(k) ?? 0;
    if (expectedLeft - expected < 20) break;
    if (expected < 20) continue;
    cells.push([expected, seen]);
    [expectedLeft, seenLeft, expected, seen] = [expectedLeft - expected, seenLeft - seen, 0, 0];
  }
  cells.push([expectedLeft, seenLeft]);
  const statistic = cells.reduce((total, [e, o]) => total + (o - e) ** 2 / e, 0);
  const freedom = cells.length - 1;
  const spread = 2 / (9 * freedom);
  // Wilson and Hilferty's normal approximation.
  expect((Math.cbrt(statistic / freedom) - 1 + spread) / Math.sqrt(spread)).toBeLessThan(4.5);
}

/** Within 4.5 standard errors. */
export function expectMean(draws, mean) {
  const average = draws.reduce((total, x) => total + (x - mean), 0) / draws.length;
  const variance = draws.reduce((total, x) => total + (x - mean - average) ** 2, 0) / (draws.length - 1);
  expect(Math.abs(average), `the mean ${mean + average} should be ${mean}`).toBeLessThanOrEqual(
    4.5 * Math.sqrt(variance / draws.length),
  );
}

/** Each run's outcomes, and `at(name, time)`: each run's value of a series. */
export function sample(model, names, { runs = 10_000, seed = 1, first = 0, ...options } = {}) {
  const ensemble = new Ensemble(model, { capacity: runs, readings: names.map((name) => ref(name)), ...options });
  const rows = [];
  const outcomes = ensemble.run({
    seed,
    first,
    count: runs,
    onRow: (_, columns) => rows.push(columns.map((column) => column.slice())),
  });
  return {
    ...outcomes,
    rows,
    warnings: ensemble.swarm.warnings,
    at: (name, time) => rows[ensemble.times.indexOf(time)][names.indexOf(name)],
  };
}
