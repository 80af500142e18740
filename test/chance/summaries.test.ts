import fc from "fast-check";
import { expect, test } from "vitest";
import { Digester } from "../../src/chance/digest.js";
import { simulate } from "../../src/chance/simulate.js";
import { mergeDigest, Spread } from "../../src/chance/spread.js";
import { expectWithin } from "../support/close.js";
import { epi, fixture } from "../support/models.js";

function spreadOf(pieces, bins) {
  const spread = new Spread(bins, pieces.flat().length);
  const digester = new Digester({ columns: 1, bins });
  for (const piece of pieces) {
    digester.add(Float64Array.from(piece), piece.length);
    mergeDigest([spread], digester.finish(piece.length));
  }
  return spread;
}

test("merged pieces give the mean, sd and quantiles of all their values, within the stated error", () => {
  const kinds = [
    fc.nat(3),
    fc.nat(50),
    fc.integer({ min: -1e6, max: 1e6 }),
    fc.nat(900).map((n) => n / 7),
    fc.constant(2.5),
    fc.nat(40).map((n) => 2 ** n),
  ];
  const piece = fc.oneof(...kinds.map((kind) => fc.array(kind, { minLength: 1, maxLength: 30 })));
  fc.assert(
    fc.property(fc.array(piece, { minLength: 1, maxLength: 5 }), fc.constantFrom(0, 64, 4096), (pieces, bins) => {
      const spread = spreadOf(pieces, bins);
      const all = pieces.flat().sort((a, b) => a - b);
      const [mean, range] = [all.reduce((a, b) => a + b) / all.length, all.at(-1) - all[0]];
      const sd = Math.sqrt(all.reduce((total, x) => total + (x - mean) ** 2, 0) / Math.max(1, all.length - 1));
      const rounding = 1e-13 * (range + Math.abs(mean));
      expectWithin(spread.mean, mean, rounding);
      expectWithin(spread.sd, sd, rounding);
      for (const [i, value] of all.entries()) expectWithin(spread.quantile((i + 1) / all.length), value, spread.error);
      const isExact = bins === 0 || (all.every(Number.isInteger) && range <= bins - 2);
      expect(spread.error).toBeLessThanOrEqual(isExact ? 0 : range / (bins - 2));
      expect(spread.frequencies().reduce((total, [, runs]) => total + runs, 0)).toBe(all.length);
    }),
    { numRuns: 1000 },
  );
});

test("a small spread about a huge mean keeps its digits", () => {
  const spread = spreadOf([[1e15, 1e15 + 1], [1e15 + 2], [1e15 + 3, 1e15 + 4]], 4096);
  expect([spread.mean, spread.quantile(0.5), spread.error]).toEqual([1e15 + 2, 1e15 + 2, 0]);
  expectWithin(spread.sd, Math.sqrt(2.5), 1e-12);
});

test("summaries agree with the paths and outcomes that are streamed, for every kind of series", async () => {
  const model = epi(
    "compartment S = 60",
    "compartment I = 3",
    "infection: S -> I @ S * I / 100",
    "I -> @ 0.3 * I",
    "let share = I / 63",
    "let ever = cumulative(infection)",
    "time 0 to 8 step 2",
  );
  const [paths, outcomes] = [[], []];
  const result = await simulate(model, {
    runs: 1500,
    seed: 4,
    onPath: (path) => void paths.push(path),
    onOutcome: (outcome) => void outcomes.push(outcome),
  });
  expect(paths.map(({ run }) => run)).toEqual(Array.from({ length: 1500 }, (_, i) => i + 1));
  expect(
    paths.every(({ series }, i) => series.ever[4] === 60 - series.S[4] && series.ever[4] === outcomes[i].finalSize),
  ).toBe(true);
  for (const name of ["S", "infection", "share", "ever"]) {
    const values = paths.map(({ series }) => series[name][3]).sort((a, b) => a - b);
    expectWithin(result.mean[name][3], values.reduce((a, b) => a + b) / 1500, 1e-11);
    expectWithin(result.quantiles["0.25"][name][3], values[374], result.quantileError[name]);
  }
  expect(result.quantileError.S).toBe(0);
  expect(result.outcomes.ended).toBe(outcomes.filter(({ infected }) => infected === 0).length / 1500);
  const replay = await simulate(model, { seed: 4, firstRun: 1234, runs: 1 });
  expect(replay.mean).toEqual(paths[1233].series);
});

test("a series with no value in some runs is left blank, with a warning", async () => {
  const result = await simulate(epi("compartment X = 1", "X -> @ X", "let inverse = 1 / X", "time 0 to 1 step 1"), {
    seed: 1,
  });
  expect([...result.mean.inverse, result.sd.inverse[1], result.quantiles["0.5"].inverse[1]]).toEqual([
    1,
    NaN,
    NaN,
    NaN,
  ]);
  expect(result.warnings).toEqual([expect.stringMatching(/inverse had no finite value/)]);
});

test.each([
  [{ set: { I: 1.5 } }, /I starts at 1.5, but chance needs whole people[\s\S]*round/],
  [{ runs: 0 }, /number of runs/],
  [{ seed: -1 }, /seed/],
  [{ dt: 1 }, /no step to choose/],
  [{ method: "binomial", dt: 0 }, /positive/],
  [{ series: ["i"] }, /Did you mean I/],
  [{ quantiles: [50] }, /from 0 to 1/],
  [{ step: 1e-4 }, /limit is 100 million/],
])("%j is refused", async (options, message) => {
  await expect(simulate(fixture("village.epi"), options)).rejects.toThrow(message);
});

test("shares are refused with a mend, but rounding errors in start values are not", async () => {
  await expect(simulate(fixture("seir-shares.epi"))).rejects.toThrow(/whole people[\s\S]*shares/);
  expect((await simulate(epi("compartment X = 0.07 * 100", "time 0 to 1"), { runs: 1 })).mean.X[0]).toBe(7);
});
